remap_kernels = files('remap/kernel-avx2.c', 'remap/kernel-neon.c',
  'remap/kernel.c')

lib_sources += remap_kernels + files(
  'camera.c',
  'check.c',
  'intrinsics.c',
  'lens.c',
  'rectify.c',
  'remap/remap.c',
)
