lib_sources += files(
  'error.c',
  'log.c',
  'raw.c',
  'simd.c',
  'workers.c',
)
