project('gst-fiducial', 'c', 'cpp',
  version : '0.1.0',
  license : 'MIT',
  meson_version : '>= 0.61',
  default_options : [
    'buildtype=debugoptimized',
    'optimization=3',
    'warning_level=2',
    'c_std=c11',
    'cpp_std=c++17',
  ])

api_version = '1.0'
cc = meson.get_compiler('c')
cxx = meson.get_compiler('cpp')

add_project_arguments(
  '-D_GNU_SOURCE',
  # GLib warns of calls that are newer than our floor, and .ci/lint refuses them.
  '-DGLIB_VERSION_MIN_REQUIRED=GLIB_VERSION_2_72',
  '-DGLIB_VERSION_MAX_ALLOWED=GLIB_VERSION_2_72',
  '-Wno-unused-parameter',
  '-Wno-missing-field-initializers',
  '-fno-math-errno',
  '-fvisibility=hidden',
  language : ['c', 'cpp'])
# GCC 12 passes small vectors of doubles through memory to pair them up, which
# makes a projection three times slower.
if cc.get_id() == 'gcc'
  add_project_arguments('-fno-tree-slp-vectorize', language : 'c')
endif
add_project_arguments('-Wmissing-prototypes', '-Wshadow', language : 'c')

m_dep = cc.find_library('m')
glib_dep = dependency('glib-2.0', version : '>= 2.72')
gio_dep = dependency('gio-2.0')
json_dep = dependency('json-glib-1.0')
yaml_dep = dependency('yaml-0.1')
lapacke_dep = dependency('lapacke')
cairo_dep = dependency('cairo')
gst_dep = dependency('gstreamer-1.0', version : '>= 1.20')
gst_app_dep = dependency('gstreamer-app-1.0')
gst_base_dep = dependency('gstreamer-base-1.0')
gst_video_dep = dependency('gstreamer-video-1.0')

config = configuration_data()
config.set_quoted('PACKAGE', meson.project_name())
config.set_quoted('VERSION', meson.project_version())
plugin_dir = get_option('libdir') / 'gstreamer-1.0'
config.set_quoted('PLUGIN_FILE', get_option('prefix') / plugin_dir / 'libgstfiducial.so')
config.set_quoted('ROS_PLUGIN_FILE',
  get_option('prefix') / plugin_dir / 'libgstfiducialros.so')
configure_file(output : 'config.h', configuration : config)
root_inc = include_directories('.')

# What `meson devenv` and the tests add to the environment.
devenv = environment()

subdir('lib')
subdir('gst')
subdir('examples')
meson.add_devenv(devenv)

if get_option('tests').allowed()
  subdir('tests')
endif
