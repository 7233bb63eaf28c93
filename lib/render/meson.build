lib_sources += files(
  'canvas.c',
  'renderer.c',
  'scene.c',
  'subject.c',
  'trajectory.c',
)
