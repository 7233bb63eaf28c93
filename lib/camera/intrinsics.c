#include "lib/camera/intrinsics.h"

#define N FID_N_INTRINSICS

/* What webcams and phones are like. Two sigmas of the focal length span fields
 * of view from 35 to 93 degrees. */
#define FOCAL_SIGMA 0.3
#define CENTRE_SIGMA 0.015
#define K1_SIGMA 0.2
#define K2_SIGMA 0.15
#define READOUT_SIGMA 0.02

static void
set_independent (FidCamera *camera, FidIntrinsic which, gdouble sigma)
{
  for (gint i = 0; i < N; i++)
    camera->covariance[which * N + i] = camera->covariance[i * N + which] = 0;
  camera->covariance[which * (N + 1)] = sigma * sigma;
}

void
fid_intrinsics_assume_lens (FidCamera *camera)
{
  set_independent (camera, FID_INTRINSIC_FOCAL, FOCAL_SIGMA);
  set_independent (camera, FID_INTRINSIC_CX, CENTRE_SIGMA);
  set_independent (camera, FID_INTRINSIC_CY, CENTRE_SIGMA);
  set_independent (camera, FID_INTRINSIC_K1, K1_SIGMA);
  set_independent (camera, FID_INTRINSIC_K2, K2_SIGMA);
}

void
fid_intrinsics_assume_readout (FidCamera *camera)
{
  set_independent (camera, FID_INTRINSIC_READOUT, READOUT_SIGMA);
}

void
fid_intrinsics_take_shutter (FidCamera *camera, const FidCamera *from)
{
  camera->shutter = from->shutter;
  set_independent (camera, FID_INTRINSIC_READOUT,
      fid_intrinsics_sigma (from, FID_INTRINSIC_READOUT));
}

gdouble
fid_intrinsics_sigma (const FidCamera *camera, FidIntrinsic which)
{
  return sqrt (camera->covariance[which * (N + 1)]);
}

gdouble
fid_intrinsics_focal_sigma (const FidCamera *camera)
{
  return camera->fx * fid_intrinsics_sigma (camera, FID_INTRINSIC_FOCAL);
}

gboolean
fid_intrinsics_are_uncertain (const FidCamera *camera)
{
  for (gint i = 0; i < N; i++)
    if (camera->covariance[i * (N + 1)] > 0)
      return TRUE;
  return FALSE;
}

void
fid_intrinsics_add (FidCamera *camera, const gdouble change[N])
{
  gdouble zoom = exp (change[FID_INTRINSIC_FOCAL]);

  camera->fx *= zoom;
  camera->fy *= zoom;
  camera->skew *= zoom;
  camera->cx += change[FID_INTRINSIC_CX] * camera->width;
  camera->cy += change[FID_INTRINSIC_CY] * camera->height;
  camera->distortion[FID_K1] += change[FID_INTRINSIC_K1];
  camera->distortion[FID_K2] += change[FID_INTRINSIC_K2];
  camera->n_distortion = MAX (camera->n_distortion, 4);
  camera->shutter.readout += change[FID_INTRINSIC_READOUT];
}

/* The first two radial terms of the pinhole that is nearest to @camera. */
static FidVec2
radial_series (const FidCamera *camera)
{
  gdouble k1 = camera->distortion[FID_K1], k2 = camera->distortion[FID_K2];

  if (camera->model == FID_LENS_FISHEYE)
    return fid_vec2 (k1 - 1.0 / 3, k2 - k1 + 1.0 / 5);
  return fid_vec2 (k1, k2);
}

gboolean
fid_intrinsics_subtract (const FidCamera *to, const FidCamera *from,
    gdouble change[N])
{
  FidVec2 radial = fid_vec2_sub (radial_series (to), radial_series (from));
  gboolean differ = FALSE;

  if (to->width <= 0 || to->width != from->width || to->height != from->height)
    return FALSE;

  change[FID_INTRINSIC_FOCAL] = log (to->fx / from->fx);
  change[FID_INTRINSIC_CX] = (to->cx - from->cx) / to->width;
  change[FID_INTRINSIC_CY] = (to->cy - from->cy) / to->height;
  change[FID_INTRINSIC_K1] = radial.x;
  change[FID_INTRINSIC_K2] =
      radial.y + (to->model == FID_LENS_FISHEYE ? radial.x : 0);
  change[FID_INTRINSIC_READOUT] = to->shutter.readout - from->shutter.readout;
  for (gint i = 0; i < N; i++)
    differ |= change[i] != 0;
  return differ;
}

void
fid_intrinsics_jacobian (const FidCamera *camera, FidVec2 ray,
    FidVec2 slopes[FID_N_LENS_INTRINSICS])
{
  gdouble all[2][FID_N_PARAMETERS];

  fid_camera_parameter_jacobian (camera, ray, (gdouble *) all);
  slopes[FID_INTRINSIC_FOCAL] =
      fid_vec2 (camera->fx * all[0][FID_PARAMETER_FX] +
              camera->skew * all[0][FID_PARAMETER_SKEW],
          camera->fy * all[1][FID_PARAMETER_FY]);
  slopes[FID_INTRINSIC_CX] = fid_vec2 (camera->width, 0);
  slopes[FID_INTRINSIC_CY] = fid_vec2 (0, camera->height);
  for (gint i = 0; i < 2; i++)
    slopes[FID_INTRINSIC_K1 + i] =
        fid_vec2 (all[0][FID_PARAMETER_DISTORTION + i],
            all[1][FID_PARAMETER_DISTORTION + i]);
}
