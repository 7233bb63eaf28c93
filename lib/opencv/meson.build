opencv = dependency('opencv5', 'opencv4', version : '>= 4.5.4',
  include_type : 'system')

opencv_modules = ['core', 'imgproc']
if opencv.version().version_compare('>= 5')
  # objdetect has the chessboard finders; the tests need the rest of calib3d.
  opencv_modules += ['objdetect', 'calib', 'geometry', 'stereo']
elif opencv.version().version_compare('>= 4.7')
  opencv_modules += ['objdetect', 'calib3d']
else
  opencv_modules += ['aruco', 'calib3d']
endif

# pkg-config would link every OpenCV module, so take only its headers.
opencv_libs = [opencv.partial_dependency(compile_args : true, includes : true)]
foreach module : opencv_modules
  opencv_libs += cxx.find_library('opencv_' + module,
    dirs : opencv.get_variable('libdir'))
endforeach
opencv_dep = declare_dependency(dependencies : opencv_libs)

lib_deps += opencv_dep
lib_sources += files(
  'aruco.cpp',
  'chessboard.cpp',
  'dft.cpp',
  'dictionaries.c',
)
