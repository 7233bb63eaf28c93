lib_sources += files(
  'bundle.c',
  'calibrate.c',
  'corner.c',
  'coverage.c',
  'initialisation.c',
  'keyframes.c',
  'pattern.c',
  'validation.c',
  'velocity.c',
  'view.c',
)
