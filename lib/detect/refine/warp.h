/* The map from a marker's cells to the picture's pixels. Positions in cells are
 * about the marker's centre: u right, v down. */
#pragma once

#include "lib/camera/camera.h"
#include "lib/detect/refine/flow.h"

G_BEGIN_DECLS

/* A moving marker, and the shutter that it is seen through. */
typedef struct
{
  FidFlow flow;
  FidVec2 delay; /* seconds from a pixel to the next, by x and by y */
  gboolean guessed; /* the delay's scale is fitted, in place of the bend */
  gdouble exposure, exposure_sigma; /* seconds */
} FidMarkerMotion;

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

  /* The homography and the flow hold when the pixel @origin is read. */
  FidMarkerMotion motion;
  FidVec2 origin;
} FidWarp;

typedef struct
{
  FidVec2 pixel;
  FidVec2 by_u, by_v, by_bend; /* its derivatives */
  FidVec2 velocity; /* pixels a second; only where time matters */
} FidWarpPoint;

/* FALSE unless @corners are a convex quadrilateral that the lens can see. */
gboolean fid_warp_init (FidWarp *warp, const FidCamera *camera, gint width,
    gint height, gint cells, const FidVec2 corners[4]);

/* Sets a new warp in motion. Its @corners stay where they are in the picture.
 */
gboolean fid_warp_set_motion (FidWarp *warp, const FidMarkerMotion *motion,
    const FidVec2 corners[4]);

/* Adds @change to whatever by_bend is the derivative by. */
void fid_warp_bend (FidWarp *warp, gdouble change);

/* Makes the warp show at each position what it showed at @change's image of
 * it. */
gboolean fid_warp_correct (FidWarp *warp, FidMat3 change);

/* Where the picture shows @position: each row has its own time. */
FidWarpPoint fid_warp_at (const FidWarp *warp, FidVec2 position);

/* The pixel and the velocity of @position, @time after the origin was read. */
FidWarpPoint fid_warp_at_time (const FidWarp *warp, FidVec2 position,
    gdouble time);

static inline gboolean
fid_warp_is_rolling (const FidWarp *warp)
{
  return warp->motion.delay.x != 0 || warp->motion.delay.y != 0;
}

/* How long after the origin @pixel is read. */
static inline gdouble
fid_warp_delay (const FidWarp *warp, FidVec2 pixel)
{
  return fid_vec2_dot (warp->motion.delay, fid_vec2_sub (pixel, warp->origin));
}

/* The position of the marker's corner number @corner. */
FidVec2 fid_warp_corner (const FidWarp *warp, gint corner);

G_END_DECLS
