# pkg-config would link every OpenCV module, so take only its headers.
opencv = dependency('opencv4', version : '>= 4.6', include_type : 'system')
opencv_libs = [opencv.partial_dependency(compile_args : true, includes : true)]
foreach module : [
  'core',
  'imgproc',
  'calib3d',
  opencv.version().version_compare('>= 4.7') ? 'objdetect' : 'aruco',
]
  opencv_libs += cxx.find_library('opencv_' + module,
    dirs : opencv.get_variable('libdir'))
endforeach
opencv_dep = declare_dependency(dependencies : opencv_libs)

lib_deps += opencv_dep
lib_sources += files(
  'aruco.cpp',
  'chessboard.cpp',
  'dictionaries.c',
)
