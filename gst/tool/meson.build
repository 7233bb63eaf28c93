tool_sources = files(
  '../elements/common/brightness.c',
  '../elements/common/format.c',
  '../elements/common/frame.c',
  '../elements/common/modes.c',
  '../elements/common/records.c',
  'calibrate-report.c',
  'calibrate.c',
  'camera.c',
  'chain.c',
  'input-camera.c',
  'input-errors.c',
  'input-mjpeg.c',
  'input-pictures.c',
  'input.c',
  'main.c',
  'measure-camera.c',
  'measure-lag.c',
  'measure-learn.c',
  'measure-options.c',
  'measure-poses.c',
  'measure-records.c',
  'measure-report.c',
  'measure.c',
  'packages.c',
  'picture-gif.c',
  'picture-list.c',
  'picture-reader.c',
  'picture-tiff.c',
  'print-options.c',
  'print.c',
  'source-options.c',
  'source-upright.c',
  'source-video.c',
  'source.c',
  'tool.c',
  'window.c',
)

gif_dep = cc.find_library('gif', has_headers : 'gif_lib.h')
tiff_dep = dependency('libtiff-4')
subdir('map')

tool = executable('fiducial', tool_sources,
  dependencies : [lib_dep, meta_dep, gst_app_dep, gst_base_dep, gst_video_dep,
    dependency('libexif'), gif_dep, tiff_dep],
  install : true,
  install_rpath : get_option('prefix') / get_option('libdir'))

devenv.prepend('PATH', meson.current_build_dir())
install_man('../../docs/fiducial.1')
