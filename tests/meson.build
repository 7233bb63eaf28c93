gst_check_dep = dependency('gstreamer-check-1.0', required : get_option('tests'))
if not gst_check_dep.found()
  subdir_done()
endif

test_env = devenv
test_env.set('G_TEST_SRCDIR', meson.current_source_dir())
test_env.set('G_TEST_BUILDDIR', meson.current_build_dir())
test_env.set('GST_REGISTRY', meson.current_build_dir() / 'registry.bin')
test_env.set('G_DEBUG', 'fatal-criticals')
test_env.set('G_SLICE', 'always-malloc')
# DDS would send multicast by default. This keeps every test on loopback.
test_env.set('CYCLONEDDS_URI', meson.current_source_dir() / 'network/cyclonedds.xml')
test_env.set('FASTRTPS_DEFAULT_PROFILES_FILE', meson.current_source_dir() / 'network/fastdds.xml')
test_env.set('ROS_DOMAIN_ID', '100')
foreach name : ['ROS_AUTOMATIC_DISCOVERY_RANGE', 'ROS_DISCOVERY_SERVER',
                'ROS_LOCALHOST_ONLY', 'ROS_STATIC_PEERS']
  test_env.set(name, '')
endforeach
test_options = {'env' : test_env, 'protocol' : 'tap', 'timeout' : 300}

# For the tests that start Cyclone DDS.
bind_loopback = shared_module('bind-loopback', 'support/bind-loopback.c',
  override_options : ['b_sanitize=none'])
dds_env = test_env
dds_env.append('LD_PRELOAD', bind_loopback.full_path())
dds_test_options = test_options + {'env' : dds_env}

# An independent reader of AprilTags.
apriltag_dep = dependency('apriltag', required : false, include_type : 'system')

subdir('support')
subdir('unit')
subdir('kernels')
subdir('elements')
subdir('pipelines')
subdir('tool')
subdir('hardware')
subdir('network')
subdir('python')
subdir('serve')
subdir('fuzz')
subdir('stress')
subdir('bench')
