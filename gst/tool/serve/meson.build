guard_sources = files('http/address.c', 'http/guard.c')
history_sources = files('history.c')
tool_sources += guard_sources

soup_dep = dependency('libsoup-3.0', required : get_option('serve'),
  include_type : 'system')
if not soup_dep.found()
  tool_sources += files('absent.c')
  subdir_done()
endif

preview_sources = files('feed.c', 'focus.c', 'preview.c')
tool_sources += history_sources + preview_sources + files(
  'download.c',
  'http/clients.c',
  'http/server.c',
  'serve.c',
  'site.c',
  'state.c',
  'tuning.c',
)
tool_sources += import('gnome').compile_resources('page',
  'page/page.gresource.xml', source_dir : 'page')
