plugin_sources = files(
  'common/frame.c',
  'common/gstfiducialcalibrated.c',
  'common/log.c',
  'common/records.c',
  'ekfangvel/gstekfangvel.c',
  'ekfangvel/messages.c',
  'ekfangvel/settings.c',
  'ekfangvel/time.c',
  'gstarucodetect.c',
  'gstmarkertestsrc.c',
  'gstplanarpose.c',
  'gstposeexport.c',
  'gstposeimport.c',
  'gstposeoverlay.c',
  'planarcalibrate/gstplanarcalibrate.c',
  'planarcalibrate/messages.c',
  'planarcalibrate/settings.c',
  'plugin.c',
  'undistort/gstundistort.c',
  'undistort/metas.c',
  'undistort/picture.c',
)

plugin = shared_library('gstfiducial', plugin_sources,
  dependencies : [lib_dep, meta_dep, gst_base_dep, gst_video_dep],
  install : true,
  install_dir : plugin_dir,
  install_rpath : '$ORIGIN/..')

devenv.prepend('GST_PLUGIN_PATH', meson.current_build_dir())
