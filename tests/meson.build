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
test_options = {'env' : test_env, 'protocol' : 'tap', 'timeout' : 300}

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
subdir('fuzz')
subdir('stress')
subdir('bench')
