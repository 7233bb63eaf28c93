/* A corner of a ChArUco board's chessboard, seen in a picture. */
#pragma once

#include "lib/base/name.h"
#include "lib/math/vector.h"

G_BEGIN_DECLS

typedef struct
{
  /* It is known by a white square that it belongs to, and that by its marker.
   * This holds whatever the board is named, and however it is measured. */
  gint marker;
  gchar dictionary[FID_NAME_SIZE];
  guint corner; /* of that square, in a FidMarker's order */

  FidVec2 position;
  gdouble covariance[2 * 2]; /* square pixels */
  FidVec2 skew; /* as a FidMarker's; 0 if there is none */

  /* What the pose solver made of it. */
  gchar target[FID_NAME_SIZE]; /* empty if it belongs to none */
  FidVec3 model; /* in that target's frame */
  gboolean rejected;
} FidChessboardCorner;

/* Where a global shutter would have shown it. */
static inline FidVec2
fid_chessboard_corner_deskew (const FidChessboardCorner *corner,
    gdouble readout)
{
  return fid_vec2_sub (corner->position,
      fid_vec2_scale (corner->skew, readout));
}

/* As fid_marker_move() and fid_marker_scale(). */
void fid_chessboard_corner_move (FidChessboardCorner *corner, FidVec2 position,
    const gdouble jacobian[2 * 2]);
void fid_chessboard_corner_scale (FidChessboardCorner *corner, gdouble across,
    gdouble down);

G_END_DECLS
