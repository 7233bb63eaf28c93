# fiducial measure --serve: its parts, its server, and its page in Chromium.
foreach name, sources : {
  'guard' : guard_sources,
  'history' : history_sources,
  'sharpness' : [],
}
  test('serve-' + name,
    executable(name, name + '.c', sources, dependencies : support_dep),
    suite : 'unit', kwargs : test_options)
endforeach

if not soup_dep.found()
  subdir_done()
endif

foreach name, suite : {'server' : 'network', 'page' : 'unsanitized'}
  test('serve-' + name, python, args : ['-B', files(name + '.py')],
    suite : ['serve', suite], depends : [plugin, tool], kwargs : test_options)
endforeach
