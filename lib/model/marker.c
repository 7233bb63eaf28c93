#include "lib/model/marker.h"

#include "lib/math/matrix.h"

#include <string.h>

void
fid_marker_move (FidMarker *marker, const FidVec2 corners[4],
    const gdouble jacobians[4 * 4])
{
  gdouble whole[8 * 8] = { 0 }, moved[8 * 8];

  memcpy (marker->corners, corners, sizeof (marker->corners));
  for (gsize i = 0; i < 4; i++) {
    const gdouble *j = &jacobians[4 * i];
    FidVec2 skew = marker->skew[i];

    marker->skew[i] =
        fid_vec2 (j[0] * skew.x + j[1] * skew.y, j[2] * skew.x + j[3] * skew.y);
  }
  if (!marker->has_covariance)
    return;

  for (gint row = 0; row < 8; row++)
    for (gint i = 0; i < 2; i++)
      whole[row * 8 + row / 2 * 2 + i] = jacobians[row * 2 + i];

  fid_matrix_propagate (whole, marker->covariance, 8, 8, moved);
  fid_matrix_symmetrize (moved, 8);
  memcpy (marker->covariance, moved, sizeof (moved));
}

void
fid_marker_scale (FidMarker *marker, gdouble across, gdouble down)
{
  FidVec2 corners[4];
  gdouble jacobians[4 * 4] = { 0 };

  for (gint i = 0; i < 4; i++) {
    /* The picture's edge, which scaling keeps in place, is at -0.5. */
    corners[i] = fid_vec2 ((marker->corners[i].x + 0.5) * across - 0.5,
        (marker->corners[i].y + 0.5) * down - 0.5);
    jacobians[4 * i] = across;
    jacobians[4 * i + 3] = down;
  }
  fid_marker_move (marker, corners, jacobians);
}
