lib_sources += files(
  'camera.c',
  'lens.c',
)
