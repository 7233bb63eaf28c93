lib_sources += files(
  'bundle-sigmas.c',
  'bundle.c',
  'calibrate.c',
  'corner.c',
  'coverage.c',
  'equations.c',
  'initialisation.c',
  'keyframes.c',
  'pattern.c',
  'validation.c',
  'velocity.c',
  'view.c',
)
