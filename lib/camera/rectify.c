#include "lib/camera/rectify.h"

/* A pinhole's picture grows without bound toward 90 degrees. */
#define WIDEST_RAY 3.732 /* tan 75 degrees */
#define LONGEST_RAY 1e3
#define REACH_GROWTH 1.01
#define SIDE_PROBES 64

/* Of rays: low x, high x, low y and high y. */
typedef struct
{
  gdouble sides[4];
} Box;

static gdouble
find_reach (const FidCamera *lens)
{
  gdouble reach = 0.01;

  while (reach < LONGEST_RAY &&
      fid_camera_covers_ray (lens, fid_vec2 (reach * REACH_GROWTH, 0)))
    reach *= REACH_GROWTH;
  return reach;
}

/* Where the picture goes on past the usable rays, the last one toward it. */
static FidVec2
usable_ray (const FidRectifier *self, FidVec2 pixel)
{
  const FidCamera *lens = &self->lens;
  gdouble limit = MIN (self->reach, WIDEST_RAY);
  FidVec2 ray = { (pixel.x - lens->cx) / lens->fx,
    (pixel.y - lens->cy) / lens->fy };

  if (fid_camera_pixel_to_ray (lens, pixel, &ray) &&
      fid_vec2_length (ray) <= limit)
    return ray;
  return fid_vec2_scale (ray, limit / MAX (fid_vec2_length (ray), 1e-9));
}

/* The boxes inside and around the rays of the picture's outline. */
static void
find_boxes (const FidRectifier *self, Box *inner, Box *outer)
{
  gdouble right = self->lens.width - 1, bottom = self->lens.height - 1;

  for (gint side = 0; side < 4; side++) {
    gdouble low = INFINITY, high = -INFINITY, end = side % 2;

    for (gint i = 0; i <= SIDE_PROBES; i++) {
      gdouble along = (gdouble) i / SIDE_PROBES;
      gdouble at = side < 2
          ? usable_ray (self, fid_vec2 (end * right, along * bottom)).x
          : usable_ray (self, fid_vec2 (along * right, end * bottom)).y;

      low = MIN (low, at);
      high = MAX (high, at);
    }
    inner->sides[side] = side % 2 ? low : high;
    outer->sides[side] = side % 2 ? high : low;
  }
}

/* The camera whose picture just fits into @box, or just holds it. */
static FidCamera
frame_box (const FidCamera *lens, const Box *box, gboolean within)
{
  const gdouble *sides = box->sides;
  gdouble right = lens->width - 1, bottom = lens->height - 1;
  gdouble across = right / (lens->fx * (sides[1] - sides[0]));
  gdouble down = bottom / (lens->fy * (sides[3] - sides[2]));
  gdouble zoom = within ? fmax (across, down) : fmin (across, down);
  FidCamera ideal = { .width = lens->width, .height = lens->height };

  /* A picture of one row or column has no extent to fit. */
  if (!(isfinite (zoom) && zoom > 0))
    zoom = 1;
  ideal.fx = zoom * lens->fx;
  ideal.fy = zoom * lens->fy;
  ideal.cx = 0.5 * (right - ideal.fx * (sides[0] + sides[1]));
  ideal.cy = 0.5 * (bottom - ideal.fy * (sides[2] + sides[3]));
  return ideal;
}

FidRectifier
fid_rectifier (const FidCamera *lens, gdouble alpha)
{
  FidRectifier self = { *lens, *lens, find_reach (lens) };
  FidCamera wide;
  Box inner, outer;

  if (!fid_camera_has_distortion (lens) && lens->skew == 0)
    return self;

  find_boxes (&self, &inner, &outer);
  self.ideal = frame_box (lens, &inner, TRUE);
  wide = frame_box (lens, &outer, FALSE);
  self.ideal.fx += alpha * (wide.fx - self.ideal.fx);
  self.ideal.fy += alpha * (wide.fy - self.ideal.fy);
  self.ideal.cx += alpha * (wide.cx - self.ideal.cx);
  self.ideal.cy += alpha * (wide.cy - self.ideal.cy);
  return self;
}

gboolean
fid_rectifier_to_ideal (const FidRectifier *rectifier, FidVec2 pixel,
    FidVec2 *ideal, gdouble jacobian[4])
{
  const FidCamera *camera = &rectifier->ideal;
  gdouble j[4], determinant;
  FidVec2 ray;

  if (!fid_camera_pixel_to_ray (&rectifier->lens, pixel, &ray))
    return FALSE;
  fid_camera_ray_to_pixel (&rectifier->lens, ray, j);
  determinant = j[0] * j[3] - j[1] * j[2];
  if (!isnormal (determinant))
    return FALSE;

  *ideal = fid_camera_ray_to_pixel (camera, ray, NULL);
  if (jacobian) {
    jacobian[0] = camera->fx * j[3] / determinant;
    jacobian[1] = -camera->fx * j[1] / determinant;
    jacobian[2] = -camera->fy * j[2] / determinant;
    jacobian[3] = camera->fy * j[0] / determinant;
  }
  return TRUE;
}

gboolean
fid_rectifier_to_lens (const FidRectifier *rectifier, FidVec2 ideal,
    FidVec2 *pixel)
{
  const FidCamera *camera = &rectifier->ideal;
  FidVec2 ray = { (ideal.x - camera->cx) / camera->fx,
    (ideal.y - camera->cy) / camera->fy };

  if (!(fid_vec2_dot (ray, ray) <= fid_square (rectifier->reach)))
    return FALSE;
  *pixel = fid_camera_ray_to_pixel (&rectifier->lens, ray, NULL);
  return TRUE;
}
