/* The map from a marker's cells to the picture's pixels. Positions in cells are
 * about the marker's centre: u right, v down. */
#pragma once

#include "lib/camera/camera.h"

G_BEGIN_DECLS

typedef struct
{
  gint cells; /* a side, with the border */
  const FidCamera *camera; /* or NULL */
  FidMat3 homography; /* to rays if there is a camera, else to pixels */

  /* An unknown lens is taken to have one radial term, about the picture's
   * centre, with half the diagonal as its unit. */
  gdouble bend;
  FidVec2 picture_centre;
  gdouble per_square_unit;
  FidVec2 marker_centre;
} FidWarp;

typedef struct
{
  FidVec2 pixel;
  FidVec2 by_u, by_v, by_bend; /* its derivatives */
} FidWarpPoint;

/* FALSE unless @corners are a convex quadrilateral that the lens can see. */
gboolean fid_warp_init (FidWarp *warp, const FidCamera *camera, gint width,
    gint height, gint cells, const FidVec2 corners[4]);

FidWarpPoint fid_warp_at (const FidWarp *warp, FidVec2 position);

/* The position of the marker's corner number @corner. */
FidVec2 fid_warp_corner (const FidWarp *warp, gint corner);

G_END_DECLS
