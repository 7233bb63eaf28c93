# Tests of lib/, with no GStreamer.
foreach name : [
  'base-workers',
  'calibrate-pattern',
  'calibrate-solve',
  'camera-adapt',
  'camera-intrinsics',
  'camera-model',
  'camera-remap',
  'detect-dictionary',
  'detect-flow',
  'detect-light',
  'detect-refine',
  'detect-search',
  'detect-stream',
  'io-board-file',
  'io-calibration-file',
  'io-calibration-formats',
  'io-dictionary-file',
  'io-document',
  'io-records',
  'map-learn',
  'math',
  'math-dlt',
  'math-schur',
  'motion-auto',
  'motion-camera-error',
  'motion-kalman',
  'motion-noise',
  'motion-summary',
  'motion-tracks',
  'pose-methods',
  'pose-relative',
  'pose-targets',
  'pose-uncertainty',
  'render',
  'track-recovery',
  'track-trajectory',
]
  test(name, executable(name, name + '.c', dependencies : support_dep),
    suite : 'unit', kwargs : test_options)
endforeach

if apriltag_dep.found()
  test('detect-families',
    executable('detect-families', 'detect-families.c',
      dependencies : [support_dep, apriltag_dep]),
    suite : 'unit', kwargs : test_options)
endif
