plugin_sources = files(
  'calibration-messages.c',
  'ekfangvel-messages.c',
  'ekfangvel-settings.c',
  'ekfangvel-time.c',
  'frame.c',
  'gstarucodetect.c',
  'gstekfangvel.c',
  'gstfiducialcalibrated.c',
  'gstmarkertestsrc.c',
  'gstplanarcalibrate.c',
  'gstplanarpose.c',
  'gstposeexport.c',
  'gstposeimport.c',
  'gstposeoverlay.c',
  'gstundistort.c',
  'planarcalibrate-settings.c',
  'plugin.c',
  'records.c',
  'undistort-metas.c',
  'undistort-picture.c',
)

plugin = shared_library('gstfiducial', plugin_sources,
  dependencies : [lib_dep, meta_dep, gst_base_dep, gst_video_dep],
  install : true,
  install_dir : plugin_dir,
  install_rpath : '$ORIGIN/..')

devenv.prepend('GST_PLUGIN_PATH', meson.current_build_dir())
