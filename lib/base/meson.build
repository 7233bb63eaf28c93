lib_sources += files(
  'error.c',
  'simd.c',
  'workers.c',
)
