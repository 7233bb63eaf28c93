lib_sources += files(
  'chessboard.c',
  'guide.c',
  'predictor.c',
)
