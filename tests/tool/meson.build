# Tests of the command, run as a user runs it.
foreach name : [
  'calibrate',
  'map',
  'measure',
  'measure-camera',
  'measure-spectrum',
  'measure-live',
  'measure-mavlink',
  'measure-mcap',
  'print',
]
  test(name, executable(name, name + '.c', dependencies : gst_support_dep),
    suite : 'tool', depends : [plugin, tool], kwargs : test_options)
endforeach

test('measure-videos',
  executable('measure-videos', 'measure-videos.c',
    dependencies : [gst_support_dep, gif_dep, tiff_dep]),
  suite : 'tool', depends : [plugin, tool], kwargs : test_options)
