lib_sources += files(
  'candidates/bitmap.c',
  'candidates/blob.c',
  'candidates/contour.c',
  'candidates/edges.c',
  'candidates/pyramid.c',
  'candidates/search.c',
  'candidates/threshold.c',
  'decode/cells.c',
  'decode/code-index.c',
  'decode/codebook.c',
  'decode/decoder.c',
  'decode/decoding.c',
  'decode/grid.c',
  'decode/lighting.c',
  'detector.c',
  'dictionary-statistics.c',
  'frame-statistics.c',
  'native.c',
  'quad.c',
  'reference.c',
  'refine/attempts.c',
  'refine/control-points.c',
  'refine/fit.c',
  'refine/flow.c',
  'refine/levelling.c',
  'refine/occlusion.c',
  'refine/probes.c',
  'refine/refine.c',
  'refine/stages.c',
  'refine/sample.c',
  'refine/warp.c',
  'sampler.c',
  'schedule.c',
  'tracks.c',
)

search_kernels = files(
  'candidates/kernel-avx2.c',
  'candidates/kernel-neon.c',
  'candidates/kernel.c',
)
lib_sources += search_kernels

# The refinement's kernel is one source, built for each width of vector.
refine_kernel = files('refine/kernel.c')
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
