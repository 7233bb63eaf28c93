#include "lib/camera/rectify.h"

#include "lib/camera/intrinsics.h"
#include "lib/math/matrix.h"

#include <string.h>

/* A pinhole's picture grows without bound toward 90 degrees. */
#define WIDEST_RAY 3.732 /* tan 75 degrees */
#define LONGEST_RAY 1e3
#define REACH_GROWTH 1.01
#define SIDE_PROBES 64

#define N FID_N_INTRINSICS
#define N_LENS FID_N_LENS_INTRINSICS
#define GRID 8 /* points a side, to which a camera is fitted */
#define FIT_STEPS 3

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
  fid_intrinsics_take_shutter (&self.ideal, lens);
  return self;
}

gboolean
fid_rectifier_to_ideal (const FidRectifier *rectifier, FidVec2 pixel,
    FidVec2 *ideal, gdouble jacobian[4])
{
  const FidCamera *camera = &rectifier->ideal;
  gdouble j[4], k[4], determinant;
  FidVec2 ray;

  if (!fid_camera_pixel_to_ray (&rectifier->lens, pixel, &ray))
    return FALSE;
  fid_camera_ray_to_pixel (&rectifier->lens, ray, j);
  determinant = j[0] * j[3] - j[1] * j[2];
  if (!isnormal (determinant) ||
      (fid_camera_has_distortion (camera) &&
          !fid_camera_covers_ray (camera, ray)))
    return FALSE;

  *ideal = fid_camera_ray_to_pixel (camera, ray, k);
  for (gint i = 0; jacobian && i < 4; i += 2) {
    jacobian[i] = (k[i] * j[3] - k[i + 1] * j[2]) / determinant;
    jacobian[i + 1] = (k[i + 1] * j[0] - k[i] * j[1]) / determinant;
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

/* Normal equations for the rectified picture's intrinsics. The right-hand sides
 * are for its residuals, and for a change of each of the lens's intrinsics. */
typedef struct
{
  gdouble information[N_LENS * N_LENS];
  gdouble step[N];
  gdouble slopes[N][N];
} Equations;

static void
add_point (const FidRectifier *maps, const FidRectifier *fit, FidVec2 shown,
    Equations *equations)
{
  const FidCamera *lens = &fit->lens;
  FidVec2 pixel, ray, residual, own[N_LENS], by_lens[N_LENS];
  gdouble j[4];

  if (!fid_rectifier_to_lens (maps, shown, &pixel) ||
      !(pixel.x >= 0 && pixel.x < lens->width && pixel.y >= 0 &&
          pixel.y < lens->height) ||
      !fid_rectifier_to_ideal (maps, pixel, &shown, j) ||
      !fid_camera_pixel_to_ray (lens, pixel, &ray))
    return;

  residual =
      fid_vec2_sub (shown, fid_camera_ray_to_pixel (&fit->ideal, ray, NULL));
  fid_intrinsics_jacobian (&fit->ideal, ray, own);
  fid_intrinsics_jacobian (lens, ray, by_lens);
  for (gint i = 0; i < N_LENS; i++) {
    FidVec2 moved = { j[0] * by_lens[i].x + j[1] * by_lens[i].y,
      j[2] * by_lens[i].x + j[3] * by_lens[i].y };

    equations->step[i] += fid_vec2_dot (own[i], residual);
    for (gint k = 0; k < N_LENS; k++) {
      equations->information[i * N_LENS + k] += fid_vec2_dot (own[i], own[k]);
      equations->slopes[i][k] += fid_vec2_dot (own[k], moved);
    }
  }
}

/* One Gauss-Newton step of @fit's ideal camera toward what @maps show. */
static void
improve_fit (const FidRectifier *maps, FidRectifier *fit)
{
  Equations equations = { 0 };
  gdouble jacobian[N * N];

  for (gint row = 0; row < GRID; row++)
    for (gint column = 0; column < GRID; column++)
      add_point (maps, fit,
          fid_vec2 ((column + 0.5) / GRID * maps->ideal.width,
              (row + 0.5) / GRID * maps->ideal.height),
          &equations);
  if (!fid_cholesky_factor (equations.information, N_LENS))
    return;

  fid_cholesky_solve (equations.information, N_LENS, equations.step);
  fid_matrix_set_identity (jacobian, N);
  for (gint i = 0; i < N_LENS; i++) {
    fid_cholesky_solve (equations.information, N_LENS, equations.slopes[i]);
    for (gint k = 0; k < N_LENS; k++)
      jacobian[k * N + i] = equations.slopes[i][k];
  }
  /* A lens that is nothing like the maps' has no such camera. */
  if (!(fabs (equations.step[FID_INTRINSIC_FOCAL]) < 1))
    return;

  fid_intrinsics_add (&fit->ideal, equations.step);
  fid_matrix_propagate (jacobian, fit->lens.covariance, N, N,
      fit->ideal.covariance);
  fid_matrix_symmetrize (fit->ideal.covariance, N);
}

FidRectifier
fid_rectifier_follow (const FidRectifier *rectifier, const FidCamera *present)
{
  FidRectifier fit = { *present, rectifier->ideal, rectifier->reach };

  fit.ideal.shutter = present->shutter;
  fit.ideal.learnt = present->learnt;
  memcpy (fit.ideal.covariance, present->covariance,
      sizeof (fit.ideal.covariance));
  for (gint i = 0; present->learnt && i < FIT_STEPS; i++)
    improve_fit (rectifier, &fit);
  return fit;
}
