guard_sources = files('http/address.c', 'http/guard.c')
history_sources = files('history.c')
tool_sources += guard_sources

soup_dep = dependency('libsoup-3.0', required : get_option('serve'),
  include_type : 'system')
if not soup_dep.found()
  tool_sources += files('absent.c')
  subdir_done()
endif

tool_sources += history_sources + files(
  'download.c',
  'feed.c',
  'focus.c',
  'http/clients.c',
  'http/server.c',
  'preview.c',
  'serve.c',
  'site.c',
  'state.c',
  'tuning.c',
)
tool_sources += import('gnome').compile_resources('page',
  'page/page.gresource.xml', source_dir : 'page')
