lib_sources += files(
  'bitmap.c',
  'cells.c',
  'code-index.c',
  'codebook.c',
  'decode.c',
  'detector.c',
  'dictionary.c',
  'edges.c',
  'glance.c',
  'id-list.c',
  'marker.c',
  'native.c',
  'outline.c',
  'probe.c',
  'pyramid.c',
  'quad.c',
  'reading.c',
  'reference.c',
  'refine-fit.c',
  'refine-sample.c',
  'refine-warp.c',
  'refine.c',
  'search.c',
  'shape.c',
  'survey.c',
  'threshold.c',
  'tracks.c',
)

search_kernels = files(
  'search-kernel-avx2.c',
  'search-kernel-neon.c',
  'search-kernel.c',
)
lib_sources += search_kernels

# The refinement's kernel is one source, built for each width of vector.
refine_kernel = files('refine-kernel.c')
refine_variants = {'baseline' : []}
if host_machine.cpu_family() == 'x86_64'
  refine_variants += {
    'avx2' : ['-mavx2', '-mfma', '-DFID_FIT_AVX2'],
    'avx512' : ['-mavx512f', '-DFID_FIT_AVX512'],
  }
endif
foreach name, arguments : refine_variants
  lib_deps += declare_dependency(
    link_with : static_library('refine-' + name, refine_kernel,
      c_args : arguments + ['-ffp-contract=fast'],
      include_directories : root_inc,
      pic : true))
endforeach
