# Tests with servers of their own, all on loopback.
rtsp_server_dep = dependency('gstreamer-rtsp-server-1.0',
  required : get_option('tests'), disabler : true)
rtsp_server = executable('rtsp-server', 'rtsp-server.c',
  dependencies : rtsp_server_dep)

foreach name : ['mjpeg', 'records', 'rtsp']
  test(name, executable(name, name + '.c', dependencies : gst_support_dep),
    suite : 'network', depends : [plugin, tool, rtsp_server],
    kwargs : test_options)
endforeach
