remap_kernels = files('remap/kernel-avx2.c', 'remap/kernel-neon.c',
  'remap/kernel.c')

lib_sources += remap_kernels + files(
  'adapt.c',
  'camera.c',
  'check.c',
  'intrinsics.c',
  'lens.c',
  'orientation.c',
  'rectify.c',
  'remap/remap.c',
  'sharpness.c',
)
