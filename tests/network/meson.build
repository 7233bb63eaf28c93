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

# The subscriber is slow to compile, so builds with a sanitizer leave it out.
fastddsgen = find_program('fastddsgen', required : false)
fastdds_deps = [
  cxx.find_library('fastrtps', required : false,
    has_headers : 'fastdds/dds/domain/DomainParticipant.hpp'),
  cxx.find_library('fastcdr', required : false),
]
if (cyclonedds_dep.found() and fastddsgen.found() and fastdds_deps[0].found()
    and get_option('b_sanitize') == 'none')
  ros_types = custom_target('ros-types', input : 'ros.idl',
    output : ['ros.cxx', 'ros.h', 'rosPubSubTypes.cxx', 'rosPubSubTypes.h'],
    command : [fastddsgen, '-cs', '-replace', '-d', '@OUTDIR@', '@INPUT@'])
  ros_subscriber = executable('ros-subscriber', 'ros-subscriber.cpp', ros_types,
    cpp_args : '-w', override_options : ['optimization=0', 'debug=false'],
    dependencies : [fastdds_deps, dependency('threads')])
  test('ros', executable('ros', 'ros.c', dependencies : gst_support_dep),
    suite : ['network', 'unsanitized'],
    depends : [plugin, ros_plugin, tool, ros_subscriber, bind_loopback],
    kwargs : dds_test_options)
endif
