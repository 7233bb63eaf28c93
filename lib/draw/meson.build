lib_deps += [cairo_dep, dependency('zlib')]
lib_sources += files(
  'advice.c',
  'annotate.c',
  'panel.c',
  'picture.c',
  'placement.c',
  'plots/chart.c',
  'plots/history.c',
  'plots/map-plot.c',
  'plots/plot.c',
  'plots/residuals.c',
  'plots/spectrum-chart.c',
  'projection.c',
  'sheet.c',
  'style.c',
)
