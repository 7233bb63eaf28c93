tool_sources += files(
  'detection.c',
  'footage.c',
  'map.c',
  'options.c',
  'records.c',
  'report.c',
)
