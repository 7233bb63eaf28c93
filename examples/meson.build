read_metas = executable('read-metas', 'read-metas.c',
  dependencies : [meta_dep, gst_app_dep])
