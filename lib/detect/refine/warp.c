#include "lib/detect/refine/warp.h"

#include "lib/math/homography.h"

#define MAX_TIME_STEPS 5
#define STRAIGHT_PATH \
  0.5 /* pixels: a point's path is straight over so many \
       */

static gboolean
is_convex (const FidVec2 corners[4])
{
  gint left = 0, right = 0;

  for (gint i = 0; i < 4; i++) {
    gdouble turn =
        fid_vec2_cross (fid_vec2_sub (corners[(i + 1) % 4], corners[i]),
            fid_vec2_sub (corners[(i + 2) % 4], corners[i]));

    left += turn < 0;
    right += turn > 0;
  }
  return left == 4 || right == 4;
}

gboolean
fid_warp_init (FidWarp *warp, const FidCamera *camera, gint width, gint height,
    gint cells, const FidVec2 corners[4])
{
  FidMat3 from_square,
      to_square = { { { 1.0 / cells, 0, 0.5 }, { 0, 1.0 / cells, 0.5 },
          { 0, 0, 1 } } };
  FidVec2 straight[4];

  for (gint i = 0; i < 4; i++) {
    straight[i] = corners[i];
    if (camera && !fid_camera_pixel_to_ray (camera, corners[i], &straight[i]))
      return FALSE;
  }
  if (!is_convex (straight) ||
      !fid_homography_from_square (straight, &from_square))
    return FALSE;

  *warp = (FidWarp){
    .cells = cells,
    .camera = camera,
    .homography = fid_mat3_multiply (from_square, to_square),
    .picture_centre = { 0.5 * (width - 1), 0.5 * (height - 1) },
    .per_square_unit = 4 / (fid_square (width) + fid_square (height)),
    .marker_centre = fid_homography_apply (&from_square, fid_vec2 (0.5, 0.5)),
  };
  return TRUE;
}

static FidVec2
transform (const gdouble matrix[4], FidVec2 a)
{
  return fid_vec2 (matrix[0] * a.x + matrix[1] * a.y,
      matrix[2] * a.x + matrix[3] * a.y);
}

/* Of the radial term x |x|^2, the homography can stand in for all but
 * x |x - marker's centre|^2, which hardly moves the marker as a whole. */
static FidVec2
bend_point (const FidWarp *warp, FidVec2 point, FidVec2 *by_bend, gdouble j[4])
{
  FidVec2 x = fid_vec2_scale (fid_vec2_sub (point, warp->picture_centre),
      warp->per_square_unit);
  FidVec2 d = fid_vec2_sub (point, warp->marker_centre);
  gdouble square = fid_vec2_dot (d, d), twice = 2 * warp->bend;

  j[0] = j[3] = 1 + warp->bend * square * warp->per_square_unit;
  j[0] += twice * x.x * d.x;
  j[1] = twice * x.x * d.y;
  j[2] = twice * x.y * d.x;
  j[3] += twice * x.y * d.y;
  *by_bend = fid_vec2_scale (x, square);
  return fid_vec2_add (point, fid_vec2_scale (*by_bend, warp->bend));
}

/* A point of the plane before the lens, and what its derivatives need. */
typedef struct
{
  FidVec2 flat;
  gdouble nearness, lens[4];
} Projection;

static inline FidWarpPoint
project (const FidWarp *warp, FidVec3 position, Projection *projection)
{
  FidVec3 image = fid_mat3_apply (warp->homography, position);
  FidWarpPoint point = { 0 };

  projection->nearness = 1 / image.z;
  projection->flat =
      fid_vec2_scale (fid_vec2 (image.x, image.y), projection->nearness);
  point.pixel = warp->camera
      ? fid_camera_ray_to_pixel (warp->camera, projection->flat,
            projection->lens)
      : bend_point (warp, projection->flat, &point.by_bend, projection->lens);
  return point;
}

/* The pixel's derivative, for a derivative of the homography's image. */
static inline FidVec2
differentiate (const Projection *projection, FidVec3 image)
{
  FidVec2 flat = { image.x - projection->flat.x * image.z,
    image.y - projection->flat.y * image.z };

  return fid_vec2_scale (transform (projection->lens, flat),
      projection->nearness);
}

/* Homogeneous cells as the flow's half sides, and back. */
static FidVec3
to_flow (const FidWarp *warp, FidVec2 position)
{
  return fid_vec3 (position.x, position.y, 0.5 * warp->cells);
}

static FidVec3
from_flow (const FidWarp *warp, FidVec3 point)
{
  return fid_vec3 (point.x, point.y, point.z * 2 / warp->cells);
}

static inline FidWarpPoint
project_at_time (const FidWarp *warp, FidVec2 position, gdouble time,
    Projection *projection)
{
  const FidFlow *flow = &warp->motion.flow;
  FidVec3 carried = fid_flow_carry (flow, to_flow (warp, position), time);
  FidWarpPoint point = project (warp, from_flow (warp, carried), projection);

  point.velocity = differentiate (projection,
      fid_mat3_apply (warp->homography,
          from_flow (warp, fid_flow_rate (flow, carried, time))));
  return point;
}

FidWarpPoint
fid_warp_at_time (const FidWarp *warp, FidVec2 position, gdouble time)
{
  Projection projection;

  return project_at_time (warp, position, time, &projection);
}

/* A step along @axis leads to another row, which is read at another time. */
static FidVec2
differentiate_rolling (const FidWarp *warp, const Projection *projection,
    FidVec3 axis, gdouble time, FidVec2 drift)
{
  FidVec2 still = differentiate (projection,
      fid_mat3_apply (warp->homography,
          from_flow (warp, fid_flow_carry (&warp->motion.flow, axis, time))));

  return fid_vec2_add (still,
      fid_vec2_scale (drift, fid_vec2_dot (warp->motion.delay, still)));
}

/* Newton's method finds the time at which the shutter meets the point. */
static FidWarpPoint
meet_shutter (const FidWarp *warp, FidVec2 position)
{
  Projection projection;
  FidWarpPoint point;
  FidVec2 drift, shift;
  gdouble time = 0;

  for (gint i = 0; i < MAX_TIME_STEPS; i++) {
    gdouble gain, step;

    point = project_at_time (warp, position, time, &projection);
    gain = 1 / (1 - fid_vec2_dot (warp->motion.delay, point.velocity));
    step = gain * (fid_warp_delay (warp, point.pixel) - time);
    drift = fid_vec2_scale (point.velocity, gain);
    shift = fid_vec2_scale (point.velocity, step);
    time += step;
    if (fid_vec2_dot (shift, shift) < fid_square (STRAIGHT_PATH))
      break;
  }
  point.pixel = fid_vec2_add (point.pixel, shift);
  if (warp->motion.guessed)
    point.by_bend = fid_vec2_scale (drift, time);
  point.by_u = differentiate_rolling (warp, &projection, fid_vec3 (1, 0, 0),
      time, drift);
  point.by_v = differentiate_rolling (warp, &projection, fid_vec3 (0, 1, 0),
      time, drift);
  return point;
}

FidWarpPoint
fid_warp_at (const FidWarp *warp, FidVec2 position)
{
  Projection projection;
  FidWarpPoint point;

  if (fid_warp_is_rolling (warp))
    return meet_shutter (warp, position);

  point = project (warp, fid_vec3 (position.x, position.y, 1), &projection);
  point.by_u =
      differentiate (&projection, fid_mat3_column (warp->homography, 0));
  point.by_v =
      differentiate (&projection, fid_mat3_column (warp->homography, 1));
  return point;
}

static FidVec2
carry (const FidWarp *warp, FidVec2 position, gdouble time)
{
  FidVec3 point = from_flow (warp,
      fid_flow_carry (&warp->motion.flow, to_flow (warp, position), time));

  return fid_vec2 (point.x / point.z, point.y / point.z);
}

/* Sets the homography that has each corner, at its time, where the present one
 * has the corner's entry in @positions. */
static gboolean
place_corners (FidWarp *warp, const FidVec2 positions[4],
    const gdouble times[4])
{
  FidVec2 carried[4];
  FidMat3 from, to;

  for (gint i = 0; i < 4; i++)
    carried[i] = carry (warp, fid_warp_corner (warp, i), times[i]);
  if (!is_convex (carried) || !fid_homography_from_square (carried, &from) ||
      !fid_mat3_invert (from, &from) ||
      !fid_homography_from_square (positions, &to))
    return FALSE;

  warp->homography =
      fid_mat3_multiply (warp->homography, fid_mat3_multiply (to, from));
  return TRUE;
}

gboolean
fid_warp_set_motion (FidWarp *warp, const FidMarkerMotion *motion,
    const FidVec2 corners[4])
{
  FidVec2 positions[4];
  gdouble times[4];

  warp->motion = *motion;
  warp->origin = fid_vec2 (0, 0);
  for (gint i = 0; i < 4; i++)
    warp->origin =
        fid_vec2_add (warp->origin, fid_vec2_scale (corners[i], 0.25));
  if (!fid_warp_is_rolling (warp))
    return TRUE;

  for (gint i = 0; i < 4; i++) {
    positions[i] = fid_warp_corner (warp, i);
    times[i] = fid_warp_delay (warp, corners[i]);
  }
  return place_corners (warp, positions, times);
}

void
fid_warp_bend (FidWarp *warp, gdouble change)
{
  if (warp->motion.guessed)
    warp->motion.delay = fid_vec2_scale (warp->motion.delay, 1 + change);
  else
    warp->bend += change;
}

gboolean
fid_warp_correct (FidWarp *warp, FidMat3 change)
{
  FidVec2 positions[4];
  gdouble times[4];

  if (!fid_warp_is_rolling (warp)) {
    warp->homography = fid_mat3_multiply (warp->homography, change);
    return TRUE;
  }
  for (gint i = 0; i < 4; i++) {
    FidVec2 position =
        fid_homography_apply (&change, fid_warp_corner (warp, i));

    times[i] = fid_warp_delay (warp, meet_shutter (warp, position).pixel);
    positions[i] = carry (warp, position, times[i]);
  }
  return place_corners (warp, positions, times);
}

FidVec2
fid_warp_corner (const FidWarp *warp, gint corner)
{
  gdouble half = 0.5 * warp->cells;

  return fid_vec2 (corner == 1 || corner == 2 ? half : -half,
      corner >= 2 ? half : -half);
}
