# Each target runs on the files in seeds/NAME: as a test, or under libFuzzer.
fuzz_lib = static_library('fuzz', 'fuzz.c', 'libfuzzer.c',
  dependencies : lib_dep)

foreach name : [
  'document',
  'calibration',
  'board',
  'properties',
  'records',
  'detector',
]
  target = {
    'sources' : name + '.c',
    'c_args' : '-DBUILT_PLUGIN="@0@"'.format(plugin.full_path()),
    'dependencies' : [lib_dep, meta_dep],
  }
  if get_option('libfuzzer')
    executable('fuzz-' + name, link_whole : fuzz_lib, link_depends : plugin,
      link_args : '-fsanitize=fuzzer', kwargs : target)
  else
    test('seeds-' + name,
      executable('replay-' + name, 'replay.c', link_with : fuzz_lib,
        kwargs : target),
      args : meson.current_source_dir() / 'seeds' / name,
      suite : 'fuzz', depends : plugin, kwargs : test_options)
  endif
endforeach
