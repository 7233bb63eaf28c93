guard_sources = files('http/address.c', 'http/guard.c')
history_sources = files('history.c')
tool_sources += guard_sources

soup_dep = dependency('libsoup-3.0', required : get_option('serve'),
  include_type : 'system')
# It is declared in every build, so that the linter knows how to compile it.
absent = static_library('serve-absent', 'absent.c',
  dependencies : [lib_dep, meta_dep, gst_video_dep], build_by_default : false)
if not soup_dep.found()
  serve_dep = declare_dependency(link_with : absent)
  subdir_done()
endif

serve_dep = soup_dep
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
