lib_sources += files(
  'pose.c',
)
