# Each folder adds its files to lib_sources, and to lib_deps what they need.
lib_sources = []
lib_deps = [m_dep, glib_dep, gio_dep, json_dep, yaml_dep, lapacke_dep]

subdir('base')
subdir('math')
subdir('camera')
subdir('model')
subdir('opencv')
subdir('detect')
subdir('pose')
subdir('motion')
subdir('calibrate')
subdir('track')
subdir('map')
subdir('io')
subdir('render')
subdir('draw')

# All that the meta library takes, so that reading metas does not load OpenCV.
lib_core_sources = files(
  'base/error.c',
  'camera/camera.c',
  'camera/intrinsics.c',
  'camera/lens.c',
  'math/matrix.c',
  'model/chessboard-corner.c',
  'model/marker.c',
)

lib = static_library('fid', lib_sources,
  include_directories : root_inc,
  dependencies : lib_deps,
  pic : true)

lib_dep = declare_dependency(link_with : lib,
  include_directories : root_inc,
  dependencies : lib_deps)
