/* A marker seen in a picture. */
#pragma once

#include "lib/base/name.h"
#include "lib/math/vector.h"

G_BEGIN_DECLS

/* The noise of corners that come with no covariance. */
#define FID_ASSUMED_CORNER_SIGMA 0.3 /* pixels */

typedef struct
{
  gint id;
  gchar dictionary[FID_NAME_SIZE];
  FidVec2 corners[4]; /* top-left, top-right, bottom-right, bottom-left */

  gboolean has_covariance;
  gdouble covariance[8 * 8]; /* of x0, y0, x1 ... y3, in square pixels */

  /* How far a rolling shutter has moved each corner from where it was at the
   * frame's time, in pixels for a second of readout. */
  gboolean has_skew;
  FidVec2 skew[4];

  /* Part of it is covered or out of the picture, where corners are inferred. */
  gboolean partial;
  gdouble visible; /* the share of its area that was seen, if so */

  guint corrected_bits;
  gdouble confidence; /* 0 to 1 */
  guint track; /* the same for as long as it stays in view; 0 if unknown */

  /* What the pose solver made of it. */
  gchar target[FID_NAME_SIZE]; /* empty if it belongs to none */
  FidVec3 model[4]; /* its corners in that target's frame */
  gboolean rejected; /* left out of the pose: it disagrees with the others */
} FidMarker;

/* Where a global shutter would have shown corner number @corner. */
static inline FidVec2
fid_marker_deskew (const FidMarker *marker, gint corner, gdouble readout)
{
  return fid_vec2_sub (marker->corners[corner],
      fid_vec2_scale (marker->skew[corner], readout));
}

/* Moves the corners to @corners. @jacobians, one 2x2 a corner, are those of the
 * map that took them there, and carry the covariance and the skew along. */
void fid_marker_move (FidMarker *marker, const FidVec2 corners[4],
    const gdouble jacobians[4 * 4]);

/* Follows a resizing of the picture by the given factors. */
void fid_marker_scale (FidMarker *marker, gdouble across, gdouble down);

G_END_DECLS
