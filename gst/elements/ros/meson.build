# A plugin of its own, so that the others do not need Cyclone DDS. The interface
# for serialised data changes between its series.
cyclonedds_dep = dependency('CycloneDDS', version : ['>= 0.10', '< 0.11'],
  required : get_option('ros'), include_type : 'system', disabler : true)

ros_discovery_source = files('discovery.c')
ros_plugin = shared_library('gstfiducialros',
  '../common/properties.c',
  '../common/records.c',
  '../common/wall-clock.c',
  'gstrosposesink.c',
  'publisher.c',
  'sender.c',
  'sertype.c',
  ros_discovery_source,
  c_args : '-DPACKAGE_ORIGIN="@0@"'.format(get_option('package-origin')),
  dependencies : [lib_dep, meta_dep, gst_base_dep, gst_video_dep, cyclonedds_dep],
  override_options : ['c_std=gnu11'], # Cyclone's headers use asm
  install : true,
  install_dir : plugin_dir,
  install_rpath : '$ORIGIN/..')
