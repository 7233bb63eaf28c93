# Tests of whole pipelines.
foreach name : [
  'boards',
  'capture-time',
  'following',
  'learning',
  'metas',
  'misfits',
  'motion',
  'replay',
  'shared-calibration',
  'spine',
  'refine-footage',
  'undistort-poses',
]
  test(name, executable(name, name + '.c', dependencies : gst_support_dep),
    suite : 'pipelines', depends : plugin, kwargs : test_options)
endforeach
