lib_sources += files(
  'adjustment.c',
  'exposure.c',
  'follow.c',
  'keyframe.c',
  'learner.c',
  'posterior.c',
  'tracker.c',
  'trajectory.c',
)
