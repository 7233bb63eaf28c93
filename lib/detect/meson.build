lib_sources += files(
  'dictionary.c',
  'marker.c',
  'refine-fit.c',
  'refine-sample.c',
  'refine-warp.c',
  'refine.c',
)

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
