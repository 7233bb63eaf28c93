lib_deps += [cairo_dep, dependency('zlib')]
lib_sources += files(
  'advice.c',
  'annotate.c',
  'chart.c',
  'history.c',
  'map-plot.c',
  'panel.c',
  'picture.c',
  'placement.c',
  'plot.c',
  'projection.c',
  'residuals.c',
  'sheet.c',
  'spectrum-chart.c',
  'style.c',
)
