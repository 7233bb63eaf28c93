lib_sources += files(
  'block.c',
  'decompose.c',
  'dlt.c',
  'homography.c',
  'matrix.c',
  'random.c',
  'rotation.c',
  'statistics.c',
)
