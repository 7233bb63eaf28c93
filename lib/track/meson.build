lib_sources += files(
  'adjustment.c',
  'capture-clock.c',
  'duplicate-frames.c',
  'exposure.c',
  'follow.c',
  'keyframe.c',
  'learner.c',
  'posterior.c',
  'recovery.c',
  'tracker.c',
  'trajectory.c',
)
