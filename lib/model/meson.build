lib_sources += files(
  'board.c',
  'chessboard-corner.c',
  'codes/apriltag.c',
  'codes/mip.c',
  'dictionary.c',
  'id-list.c',
  'layout.c',
  'marker.c',
  'pose.c',
  'record.c',
  'sizes.c',
)
