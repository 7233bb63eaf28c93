lib_sources += files(
  'error.c',
  'log.c',
  'simd.c',
  'workers.c',
)
