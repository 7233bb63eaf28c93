# Each benchmark is an executable named bench-NAME that prints a table.
executable('bench-pose', 'pose.c', dependencies : support_dep,
  build_by_default : false)
executable('bench-calibrate', 'calibrate.c', dependencies : support_dep,
  build_by_default : false)
executable('bench-undistort', 'undistort.c', dependencies : gst_support_dep,
  build_by_default : false)
executable('bench-refine', 'refine.c', dependencies : support_dep,
  build_by_default : false)
