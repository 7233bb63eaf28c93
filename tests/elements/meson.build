# Tests of one element at a time, through its pads.
foreach name : [
  'ekfangvel',
  'ekfangvel-flips',
  'ekfangvel-time',
  'arucodetect',
  'arucodetect-formats',
  'logging',
  'markertestsrc',
  'messages',
  'meta-transforms',
  'planarcalibrate',
  'planarpose',
  'planarpose-relative',
  'poseexport',
  'poseimport',
  'properties',
  'undistort',
  'poseoverlay',
  'poseoverlay-camera',
]
  test(name, executable(name, name + '.c', dependencies : gst_support_dep),
    suite : 'elements', depends : [plugin, tool], kwargs : test_options)
endforeach

test('rosposesink',
  executable('rosposesink', 'rosposesink.c', ros_discovery_source,
    dependencies : gst_support_dep),
  suite : 'elements', depends : [plugin, ros_plugin, tool, bind_loopback],
  kwargs : dds_test_options)
