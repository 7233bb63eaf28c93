python_package += shared_module('_native', native_sources,
  name_prefix : '',
  name_suffix : 'abi3.so',
  c_args : native_args,
  dependencies : [lib_dep, meta_dep, gst_base_dep, gst_video_dep,
    python_dep.partial_dependency(compile_args : true, includes : true)],
  install : true,
  install_dir : package_dir,
  install_rpath : native_rpath)

# In the build folder too, the modules must lie beside the extension.
foreach file : [
  '__init__.py',
  '_arguments.py',
  '_calibration.py',
  '_errors.py',
  '_measure.py',
  '_native.pyi',
  '_paths.py',
  '_properties.py',
  '_records.py',
  '_tracker.py',
  'py.typed',
]
  python_package += custom_target(input : file, output : file,
    command : ['cp', '@INPUT@', '@OUTPUT@'],
    install : true,
    install_dir : package_dir)
endforeach
