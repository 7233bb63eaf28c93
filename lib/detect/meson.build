lib_sources += files(
  'marker.c',
)
