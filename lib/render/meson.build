lib_sources += files(
  'canvas.c',
  'renderer.c',
  'subject.c',
  'trajectory.c',
)
