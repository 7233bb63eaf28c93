lib_sources += files(
  'decompose.c',
  'homography.c',
  'matrix.c',
  'random.c',
  'rotation.c',
  'statistics.c',
)
