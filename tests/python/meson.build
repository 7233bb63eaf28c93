# Debian's bindings belong to the system's Python, which may not be on PATH.
python = find_program('/usr/bin/python3', 'python3')
xvfb_run = find_program('xvfb-run', required : false)

if python_package.length() > 0
  test('python-tracker', python, args : ['-B', files('tracker.py')],
    suite : 'python', depends : [plugin, python_package], kwargs : test_options)
  test('python-tables', python, args : ['-B', files('tables.py')],
    suite : ['python', 'unsanitized'], depends : [plugin, tool, python_package],
    kwargs : test_options)
endif

if not gir_scanner.found()
  subdir_done()
endif

foreach name : ['bindings', 'interface', 'manual', 'stored']
  test(name, python, args : ['-B', files(name + '.py')],
    suite : name == 'manual' ? ['python', 'unsanitized'] : 'python',
    depends : [plugin, tool, typelib, python_package], kwargs : test_options)
endforeach

if xvfb_run.found()
  test('examples', xvfb_run,
    args : ['-a', '-s', '-screen 0 1024x768x24', 'env', 'NO_AT_BRIDGE=1',
      python.full_path(), '-B', files('examples.py')],
    suite : 'python', depends : [plugin, tool, typelib, read_metas],
    kwargs : test_options)
endif
