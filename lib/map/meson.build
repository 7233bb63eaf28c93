lib_sources += files(
  'flat.c',
  'growth.c',
  'intrinsics.c',
  'keyframes.c',
  'localisation.c',
  'map.c',
  'mapper.c',
  'placement.c',
  'uncertainty.c',
  'validation.c',
)
