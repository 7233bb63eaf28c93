lib_sources += files(
  'bundle.c',
  'calibrate.c',
  'corner.c',
  'coverage.c',
  'pattern.c',
  'picker.c',
  'start.c',
  'verdict.c',
  'view.c',
)
