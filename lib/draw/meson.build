lib_deps += [cairo_dep, dependency('zlib')]
lib_sources += files(
  'annotate.c',
  'chart.c',
  'history.c',
  'picture.c',
  'plot.c',
  'residuals.c',
  'sheet.c',
  'style.c',
)
