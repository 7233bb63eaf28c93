#include "lib/model/chessboard-corner.h"

#include "lib/math/matrix.h"

#include <string.h>

void
fid_chessboard_corner_move (FidChessboardCorner *corner, FidVec2 position,
    const gdouble jacobian[2 * 2])
{
  const gdouble *j = jacobian;
  FidVec2 skew = corner->skew;
  gdouble moved[2 * 2];

  corner->position = position;
  corner->skew =
      fid_vec2 (j[0] * skew.x + j[1] * skew.y, j[2] * skew.x + j[3] * skew.y);
  fid_matrix_propagate (jacobian, corner->covariance, 2, 2, moved);
  fid_matrix_symmetrize (moved, 2);
  memcpy (corner->covariance, moved, sizeof (moved));
}

void
fid_chessboard_corner_scale (FidChessboardCorner *corner, gdouble across,
    gdouble down)
{
  /* The picture's edge, which scaling keeps in place, is at -0.5. */
  fid_chessboard_corner_move (corner,
      fid_vec2 ((corner->position.x + 0.5) * across - 0.5,
          (corner->position.y + 0.5) * down - 0.5),
      (const gdouble[]){ across, 0, 0, down });
}
