lib_sources += files(
  'association.c',
  'block.c',
  'decompose.c',
  'dlt.c',
  'homography.c',
  'matrix.c',
  'random.c',
  'rotation.c',
  'schur.c',
  'skyline.c',
  'statistics.c',
)
