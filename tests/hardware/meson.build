# The elements and the command on stand-ins for cameras and hardware decoders.
stand_ins = shared_module('gststandins', 'stand-ins.c',
  dependencies : [gst_base_dep, gst_video_dep])

test('inputs', executable('inputs', 'inputs.c', dependencies : gst_support_dep),
  suite : 'tool', depends : [plugin, tool, stand_ins], kwargs : test_options)
test('modes', executable('modes', 'modes.c',
    dependencies : [gst_support_dep, gst_base_dep]),
  suite : 'pipelines', depends : plugin, kwargs : test_options)
