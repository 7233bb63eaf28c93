#include "lib/pose/observation.h"

#include "lib/math/matrix.h"

#include <string.h>

#define MAX_NEWTON_STEPS 4
/* A Newton step from this near leaves an error of about a nanopixel. */
#define NEAR_ENOUGH 1e-3 /* pixels */
/* Corners that turn by less than this sine count as collinear. */
#define LEAST_TURN 1e-3
#define LEAST_SIDE 1e-2 /* pixels */

static gdouble
determinant (const gdouble j[4])
{
  return j[0] * j[3] - j[1] * j[2];
}

static FidVec2
newton_step (FidVec2 ray, const gdouble j[4], FidVec2 residual)
{
  FidVec2 step = { j[3] * residual.x - j[1] * residual.y,
    j[0] * residual.y - j[2] * residual.x };

  return fid_vec2_add (ray, fid_vec2_scale (step, 1 / determinant (j)));
}

/* Finds the ray of @pixel from that of a known corner. It gives up unless it
 * closes in at once, and so cannot stray past the fold of a strong lens. */
static gboolean
follow_corner (const FidCamera *camera, const FidMarkerObservation *known,
    gint corner, FidVec2 pixel, FidVec2 *ray, gdouble jacobian[4])
{
  FidVec2 residual = fid_vec2_sub (pixel, known->pixels[corner]);

  *ray = newton_step (known->rays[corner], known->to_pixels[corner], residual);
  for (gint i = 0; i < MAX_NEWTON_STEPS; i++) {
    gdouble before = fid_vec2_dot (residual, residual), after;

    residual =
        fid_vec2_sub (pixel, fid_camera_ray_to_pixel (camera, *ray, jacobian));
    after = fid_vec2_dot (residual, residual);
    if (!(after <= before / 16 && determinant (jacobian) > 0))
      return FALSE;

    *ray = newton_step (*ray, jacobian, residual);
    if (after < fid_square (NEAR_ENOUGH))
      return TRUE;
  }
  return FALSE;
}

static gboolean
find_rays (FidMarkerObservation *observation, const FidCamera *camera,
    const FidMarkerObservation *neighbour)
{
  for (gint i = 0; i < 4; i++) {
    const FidMarkerObservation *known = i > 0 ? observation : neighbour;
    FidVec2 pixel = observation->pixels[i];
    FidVec2 *ray = &observation->rays[i];

    if (known &&
        follow_corner (camera, known, 0, pixel, ray, observation->to_pixels[i]))
      continue;
    if (!fid_camera_pixel_to_ray (camera, pixel, ray))
      return FALSE;
    fid_camera_ray_to_pixel (camera, *ray, observation->to_pixels[i]);
  }
  return TRUE;
}

/* A face turned to the camera and wholly in front of it looks convex, and its
 * corners run clockwise. */
static gboolean
looks_like_a_face (const FidVec2 rays[4], gdouble focal)
{
  for (gint i = 0; i < 4; i++) {
    FidVec2 in = fid_vec2_sub (rays[(i + 1) % 4], rays[i]);
    FidVec2 out = fid_vec2_sub (rays[(i + 2) % 4], rays[(i + 1) % 4]);
    gdouble turn = fid_vec2_cross (in, out), square = fid_vec2_dot (in, in);

    if (!(turn > 0 && square * focal * focal > fid_square (LEAST_SIDE) &&
            turn * turn >
                fid_square (LEAST_TURN) * square * fid_vec2_dot (out, out)))
      return FALSE;
  }
  return TRUE;
}

static gboolean
find_whitener (const gdouble covariance[8 * 8], gdouble whitener[8 * 8])
{
  gdouble factor[8 * 8];

  memcpy (factor, covariance, sizeof (factor));
  if (!fid_cholesky_factor (factor, 8))
    return FALSE;

  for (gint row = 0; row < 8; row++) {
    gdouble sum[8] = { 0 }, share = 1 / factor[row * 8 + row];

    sum[row] = 1;
    for (gint k = 0; k < row; k++)
      for (gint j = 0; j < 8; j++)
        sum[j] -= factor[row * 8 + k] * whitener[k * 8 + j];
    for (gint j = 0; j < 8; j++)
      whitener[row * 8 + j] = sum[j] * share;
  }
  return TRUE;
}

gboolean
fid_marker_observation_init (FidMarkerObservation *observation,
    FidMarker *marker, const FidCamera *camera,
    const FidMarkerObservation *neighbour)
{
  const FidVec2 *corners = observation->pixels;

  observation->marker = marker;
  for (gint i = 0; i < 4; i++)
    observation->pixels[i] =
        fid_marker_deskew (marker, i, camera->shutter.readout);
  if (!find_rays (observation, camera, neighbour) ||
      !looks_like_a_face (observation->rays, camera->fx))
    return FALSE;

  observation->area =
      fabs (fid_vec2_cross (fid_vec2_sub (corners[2], corners[0]),
          fid_vec2_sub (corners[3], corners[1]))) /
      2;
  observation->weighted = marker->has_covariance &&
      find_whitener (marker->covariance, observation->whitener);
  observation->used = TRUE;
  return TRUE;
}

gboolean
fid_point_observation_init (FidPointObservation *observation,
    FidChessboardCorner *corner, const FidCamera *camera)
{
  gdouble l[2 * 2], to_pixels[2 * 2];

  memcpy (l, corner->covariance, sizeof (l));
  if (!fid_cholesky_factor (l, 2) ||
      !fid_camera_pixel_to_ray (camera,
          fid_chessboard_corner_deskew (corner, camera->shutter.readout),
          &observation->ray))
    return FALSE;

  observation->corner = corner;
  observation->whitener[0] = 1 / l[0];
  observation->whitener[1] = 0;
  observation->whitener[2] = -l[2] / (l[0] * l[3]);
  observation->whitener[3] = 1 / l[3];
  fid_camera_ray_to_pixel (camera, observation->ray, to_pixels);
  fid_matrix_multiply (observation->whitener, to_pixels, 2, 2, 2,
      observation->to_sigmas);
  return TRUE;
}

gdouble
fid_point_observation_cost (const FidPointObservation *observation,
    const FidRigid *pose)
{
  FidVec3 point = fid_rigid_apply (pose, observation->corner->model);
  FidVec2 residual = fid_vec2_sub (observation->ray,
      fid_vec2 (point.x / point.z, point.y / point.z));
  const gdouble *j = observation->to_sigmas;

  if (!(point.z > 0))
    return INFINITY;
  return fid_square (j[0] * residual.x + j[1] * residual.y) +
      fid_square (j[2] * residual.x + j[3] * residual.y);
}
