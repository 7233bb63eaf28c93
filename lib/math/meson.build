lib_sources += files(
  'decompose.c',
  'dlt.c',
  'homography.c',
  'matrix.c',
  'random.c',
  'rotation.c',
  'statistics.c',
)
