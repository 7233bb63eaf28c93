support_lib = static_library('support',
  'corners.c',
  'motion.c',
  'opencv-calibration.cpp',
  'opencv-camera.cpp',
  'opencv-pose.cpp',
  'opencv-remap.cpp',
  'pen.c',
  'poses.c',
  'process.c',
  'shot.c',
  'stage.c',
  'support.c',
  'views.c',
  'walk.c',
  'watch.c',
  dependencies : lib_dep)
support_dep = declare_dependency(link_with : support_lib,
  # The compiler does not know that a failed assertion ends a test.
  compile_args : cc.get_supported_arguments('-Wno-maybe-uninitialized'),
  dependencies : lib_dep)

gst_test_deps = [support_dep, meta_dep, gst_video_dep, gst_check_dep]
gst_support_lib = static_library('gst-support',
  'motion-harness.c',
  'pipeline.c',
  dependencies : gst_test_deps)
gst_support_dep = declare_dependency(link_with : gst_support_lib,
  dependencies : gst_test_deps)
