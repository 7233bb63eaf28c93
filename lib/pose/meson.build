lib_sources += files(
  'history.c',
  'lone-targets.c',
  'observation.c',
  'solver.c',
  'solvers/algebraic.c',
  'solvers/chessboard.c',
  'solvers/consensus.c',
  'solvers/fit.c',
  'solvers/initialisation.c',
  'solvers/plane.c',
  'tracker.c',
)
