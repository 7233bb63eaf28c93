# Tests of one element at a time, through its pads.
foreach name : [
  'ekfangvel',
  'ekfangvel-time',
  'arucodetect',
  'markertestsrc',
  'messages',
  'planarcalibrate',
  'planarpose',
  'poseexport',
  'poseimport',
  'undistort',
  'poseoverlay',
]
  test(name, executable(name, name + '.c', dependencies : gst_support_dep),
    suite : 'elements', depends : plugin, kwargs : test_options)
endforeach
