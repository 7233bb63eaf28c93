meta_headers = files(
  'include/gst/fiducial/camera-meta.h',
  'include/gst/fiducial/fiducial.h',
  'include/gst/fiducial/marker-meta.h',
  'include/gst/fiducial/motion-meta.h',
  'include/gst/fiducial/pose-meta.h',
  'include/gst/fiducial/prelude.h',
)
meta_sources = files(
  'camera-meta.c',
  'marker-meta.c',
  'marker.c',
  'motion-meta.c',
  'motion.c',
  'pose-meta.c',
  'pose.c',
)
meta_inc = include_directories('include')
install_headers(meta_headers, subdir : 'gstreamer-1.0/gst/fiducial')

meta_lib = shared_library('gstfiducial-' + api_version, meta_sources, 'common.c',
  lib_core_sources,
  include_directories : [root_inc, meta_inc],
  dependencies : [gst_dep, gst_video_dep, m_dep],
  version : '0.0.0',
  install : true)

meta_dep = declare_dependency(link_with : meta_lib,
  include_directories : meta_inc,
  dependencies : gst_dep)

import('pkgconfig').generate(meta_lib,
  name : 'GStreamer fiducial library',
  description : 'Marker, pose, motion and camera metas',
  filebase : 'gstreamer-fiducial-' + api_version,
  subdirs : 'gstreamer-1.0',
  requires : gst_dep)

devenv.prepend('LD_LIBRARY_PATH', meson.current_build_dir())

gir_scanner = find_program('g-ir-scanner', required : get_option('introspection'))
if gir_scanner.found()
  typelib = import('gnome').generate_gir(meta_lib,
    sources : meta_headers + meta_sources,
    namespace : 'GstFiducial',
    nsversion : api_version,
    identifier_prefix : 'GstFiducial',
    symbol_prefix : ['gst_fiducial', 'gst'],
    export_packages : 'gstreamer-fiducial-' + api_version,
    header : 'gst/fiducial/fiducial.h',
    includes : 'Gst-1.0',
    include_directories : [root_inc, meta_inc],
    dependencies : [gst_dep, gst_video_dep],
    extra_args : [
      '--quiet',
      # The scanner calls the metas' get_type functions, which need GStreamer.
      '--add-init-section=extern void gst_init (gint *, gchar ***);'
      + 'g_setenv ("GST_REGISTRY_DISABLE", "yes", TRUE); gst_init (NULL, NULL);',
    ],
    fatal_warnings : true,
    install : true)
  devenv.prepend('GI_TYPELIB_PATH', meson.current_build_dir())
endif

gi_docgen = find_program('gi-docgen', required : get_option('reference').require(
  gir_scanner.found(), error_message : 'the reference is made from the GIR file'))
if gi_docgen.found()
  reference = custom_target('reference',
    input : typelib[0],
    output : 'GstFiducial-' + api_version,
    command : [gi_docgen, 'generate', '--quiet', '--fatal-warnings',
      '--no-namespace-dir', '--output-dir=@OUTPUT@', '--config',
      configure_file(input : 'reference.toml.in', output : 'reference.toml',
        configuration : {'VERSION' : meson.project_version()}),
      '@INPUT@'],
    install : true,
    install_dir : get_option('datadir') / 'doc' / meson.project_name())
endif
