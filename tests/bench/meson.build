# Each benchmark is an executable named bench-NAME that prints a table.
executable('bench-pose', 'pose.c', dependencies : support_dep,
  build_by_default : false)
executable('bench-calibrate', 'calibrate.c', dependencies : support_dep,
  build_by_default : false)
executable('bench-undistort', 'undistort.c', dependencies : gst_support_dep,
  build_by_default : false)
executable('bench-refine', 'refine.c', dependencies : support_dep,
  build_by_default : false)
executable('bench-filters', 'filters.c',
  c_args : '-DSOURCE_ROOT="@0@"'.format(meson.project_source_root()),
  dependencies : [gst_support_dep, cairo_dep],
  build_by_default : false)
foreach name : ['endurance', 'streams']
  executable('bench-' + name, name + '.c', 'feed.c', 'memory.c',
    dependencies : [lib_dep, meta_dep, gst_app_dep],
    build_by_default : false)
endforeach
executable('bench-learning', 'learning.c', 'memory.c',
  dependencies : support_dep, build_by_default : false)
executable('bench-detect-memory', 'detect-memory.c', dependencies : support_dep,
  build_by_default : false)
executable('bench-detect', 'detect.c', dependencies : [support_dep, apriltag_dep],
  build_by_default : false)
executable('bench-map', 'map.c', dependencies : support_dep,
  build_by_default : false)
executable('bench-models', 'models.c', 'motion-family.c',
  dependencies : support_dep, build_by_default : false)
if soup_dep.found()
  executable('bench-serve', 'serve.c',
    objects : tool.extract_objects(preview_sources, history_sources,
      'chain.c', 'packages.c', 'tool.c', '../elements/common/brightness.c',
      '../elements/common/records.c'),
    dependencies : [lib_dep, meta_dep, gst_app_dep, gst_video_dep],
    build_by_default : false)
endif
