# Tests of lib/, with no GStreamer.
foreach name : [
  'base-workers',
  'calibrate-pattern',
  'calibrate-solve',
  'camera-model',
  'camera-remap',
  'detect-dictionary',
  'detect-refine',
  'io-board-file',
  'io-calibration-file',
  'io-document',
  'io-records',
  'math',
  'math-dlt',
  'motion-auto',
  'motion-kalman',
  'motion-noise',
  'motion-summary',
  'motion-tracks',
  'pose-methods',
  'pose-targets',
  'pose-uncertainty',
  'render',
]
  test(name, executable(name, name + '.c', dependencies : support_dep),
    suite : 'unit', kwargs : test_options)
endforeach
