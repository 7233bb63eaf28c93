tool_sources = files(
  '../elements/common/brightness.c',
  '../elements/common/frame.c',
  '../elements/common/modes.c',
  'calibrate-exif.c',
  'calibrate-report.c',
  'calibrate.c',
  'camera.c',
  'chain.c',
  'input-camera.c',
  'input-errors.c',
  'input-mjpeg.c',
  'input.c',
  'main.c',
  'measure-camera.c',
  'measure-lag.c',
  'measure-learn.c',
  'measure-options.c',
  'measure-report.c',
  'measure.c',
  'packages.c',
  'print-options.c',
  'print.c',
  'source.c',
  'tool.c',
  'window.c',
)

tool = executable('fiducial', tool_sources,
  dependencies : [lib_dep, meta_dep, gst_app_dep, gst_base_dep, gst_video_dep,
    dependency('libexif')],
  install : true,
  install_rpath : get_option('prefix') / get_option('libdir'))

devenv.prepend('PATH', meson.current_build_dir())
install_man('../../docs/fiducial.1')
