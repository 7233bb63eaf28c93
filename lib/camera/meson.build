remap_kernels = files('remap-avx2.c', 'remap-kernel.c', 'remap-neon.c')

lib_sources += remap_kernels + files(
  'camera.c',
  'lens.c',
  'rectify.c',
  'remap.c',
)
