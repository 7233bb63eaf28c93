# Debian's packages belong to the system's Python, which may not be on PATH.
python = find_program('/usr/bin/python3', 'python3', required : get_option('python'))
python_dep = dependency('python3', version : '>= 3.10', include_type : 'system',
  required : get_option('python'))

python_package = []
if not python.found() or not python_dep.found()
  subdir_done()
endif

# The package finds the rest by relative paths, so the prefix can be moved.
layout = run_command(python, files('layout.py'), get_option('prefix'),
  get_option('python-dir'), get_option('libdir'), plugin_dir, get_option('bindir'),
  check : true).stdout().split('\n')
package_dir = layout[0]
native_rpath = '$ORIGIN' / layout[1]
native_args = [
  '-DPLUGIN_DIR="@0@"'.format(layout[2]),
  '-DCOMMAND_DIR="@0@"'.format(layout[3]),
]
native_sources = files(
  '../elements/common/records.c',
  'chain.c',
  'channel.c',
  'frame.c',
  'module.c',
  'pack.c',
  'properties.c',
  'record.c',
)

subdir('gstfiducial')
devenv.prepend('PYTHONPATH', meson.current_build_dir())
