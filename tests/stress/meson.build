# Always compiled, so that it is linted.
glib_locks = static_library('glib-locks', 'glib-locks.c', dependencies : glib_dep)
stress = {
  'dependencies' : [gst_support_dep, gst_base_dep],
  'link_whole' : get_option('b_sanitize') == 'thread' ? [glib_locks] : [],
}

test('stress', executable('stress', 'elements.c', 'meddler.c', kwargs : stress),
  suite : 'stress', depends : plugin, kwargs : test_options)
executable('planted', 'planted.c', kwargs : stress)
