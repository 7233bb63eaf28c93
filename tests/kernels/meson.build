# Tests that compare SIMD kernels with their plain C twins. They use no GLib, so
# that they cross-compile; each lists the sources that it needs on AArch64.
kernel_tests = {
  'refine' : refine_kernel,
  'remap' : remap_kernels,
  'search' : search_kernels,
}

emulate = find_program('emulate-aarch64')
foreach name, kernels : kernel_tests
  test('kernel-' + name,
    executable('kernel-' + name, name + '.c', dependencies : lib_dep),
    suite : 'kernels', timeout : 300)
  if host_machine.cpu_family() != 'aarch64'
    test('kernel-' + name + '-aarch64', emulate,
      args : ['-I' + meson.project_source_root(), kernels,
        files(name + '.c', '../../lib/base/simd.c')],
      suite : ['kernels', 'unsanitized'], timeout : 300)
  endif
endforeach
