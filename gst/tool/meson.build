tool_sources = files(
  'calibrate-exif.c',
  'calibrate-report.c',
  'calibrate.c',
  'camera.c',
  'chain.c',
  'input.c',
  'main.c',
  'source.c',
  'tool.c',
)

tool = executable('fiducial', tool_sources,
  dependencies : [lib_dep, meta_dep, gst_app_dep, gst_video_dep, cairo_dep,
    dependency('libexif')],
  install : true,
  install_rpath : get_option('prefix') / get_option('libdir'))

devenv.prepend('PATH', meson.current_build_dir())
