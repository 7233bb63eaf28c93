#include "lib/map/intrinsics.h"

#include "lib/base/log.h"
#include "lib/camera/intrinsics.h"
#include "lib/map/localisation.h"

#include <string.h>

#define TOLERANCE 1e-4

/* What webcams and phones are like, beyond fid_intrinsics_assume_lens(). */
#define TANGENTIAL_SIGMA 0.001
#define K3_SIGMA 0.05
/* A calibration is taken to be so much better than that. */
#define CALIBRATED_SHARE 0.2

/* A shutter rolls if its readout is this clear, and this long. */
#define CLEAR_SIGMAS 4
#define LEAST_READOUT 0.002 /* seconds */

/* Markers. A fit along the wrong axis would bend so large a map far, and
 * slowly.
 */
#define LARGE_MAP 32

#define COEFFICIENT(name) (FID_PARAMETER_DISTORTION + (name))

static void
free_parameter (FidBundle *bundle, FidCamera *prior, guint parameter,
    gdouble sigma, gdouble noise)
{
  bundle->free[bundle->n_free++] = parameter;
  bundle->priors[parameter] =
      (FidBundlePrior){ *fid_bundle_parameter (prior, parameter),
        fid_square (noise / sigma) };
}

/* A lens that the detector has learnt comes from the same pictures. So it is
 * only where the fit starts, and the prior is that of any lens. */
static void
free_lens (FidBundle *bundle, const FidMapOptions *options, gdouble noise)
{
  FidCamera prior = options->camera;
  const struct
  {
    guint parameter;
    FidIntrinsic intrinsic;
    gdouble unit;
  } usual[] = {
    { FID_PARAMETER_FX, FID_INTRINSIC_FOCAL, prior.fx },
    { FID_PARAMETER_CX, FID_INTRINSIC_CX, prior.width },
    { FID_PARAMETER_CY, FID_INTRINSIC_CY, prior.height },
    { COEFFICIENT (FID_K1), FID_INTRINSIC_K1, 1 },
    { COEFFICIENT (FID_K2), FID_INTRINSIC_K2, 1 },
  };

  if (options->calibrated)
    noise /= CALIBRATED_SHARE;
  fid_intrinsics_assume_lens (&prior);
  bundle->fixed_aspect = TRUE;
  for (guint i = 0; i < G_N_ELEMENTS (usual); i++)
    free_parameter (bundle, &prior, usual[i].parameter,
        usual[i].unit * fid_intrinsics_sigma (&prior, usual[i].intrinsic),
        noise);
  if (prior.model == FID_LENS_FISHEYE)
    return;

  free_parameter (bundle, &prior, COEFFICIENT (FID_P1), TANGENTIAL_SIGMA,
      noise);
  free_parameter (bundle, &prior, COEFFICIENT (FID_P2), TANGENTIAL_SIGMA,
      noise);
  free_parameter (bundle, &prior, COEFFICIENT (FID_K3), K3_SIGMA, noise);
}

void
fid_mapper_free_intrinsics (FidMapper *mapper)
{
  FidBundle *bundle = &mapper->bundle;
  FidCamera *camera = &bundle->camera, prior = { 0 };

  bundle->n_free = 0;
  if (mapper->lens_is_free) {
    free_lens (bundle, mapper->options, mapper->noise);
    camera->n_distortion =
        MAX (camera->n_distortion, camera->model == FID_LENS_FISHEYE ? 4 : 5);
  }
  if (mapper->readout_is_free) {
    fid_intrinsics_assume_readout (&prior);
    free_parameter (bundle, &prior, FID_BUNDLE_READOUT,
        fid_intrinsics_sigma (&prior, FID_INTRINSIC_READOUT), mapper->noise);
  }
}

/* Gives the cost. */
static gdouble
fit_readout (FidMapper *mapper, gboolean sideways)
{
  FidShutter *shutter = &mapper->bundle.camera.shutter;

  if (shutter->sideways != sideways)
    shutter->readout = 0;
  shutter->sideways = sideways;
  return fid_mapper_adjust (mapper, TOLERANCE);
}

static gboolean
has_motion (const FidMapper *mapper)
{
  for (guint i = 0; i < mapper->n_views; i++)
    if (fid_vec2_length (mapper->views[i].observations->points->velocity) > 0)
      return TRUE;
  return FALSE;
}

/* A turned video is read by columns, so both ways are tried unless the detector
 * has found which it is. */
void
fid_mapper_learn_shutter (FidMapper *mapper)
{
  const FidShutter *start = &mapper->options->camera.shutter;
  FidShutter *shutter = &mapper->bundle.camera.shutter;
  gdouble sigmas[FID_BUNDLE_N_PARAMETERS] = { 0 }, doubt;

  if (!mapper->options->learn_readout || !has_motion (mapper) ||
      (mapper->readout_is_free && fid_mapper_count_placed (mapper) > LARGE_MAP))
    return;

  mapper->readout_is_free = TRUE;
  if (start->readout != 0) {
    fit_readout (mapper, start->sideways);
  } else {
    gdouble by_columns = fit_readout (mapper, TRUE);

    if (by_columns < fit_readout (mapper, FALSE))
      fit_readout (mapper, TRUE);
  }

  doubt = fid_bundle_estimate_sigmas (fid_mapper_get_whole_bundle (mapper),
              sigmas, NULL)
      ? CLEAR_SIGMAS * sigmas[FID_BUNDLE_READOUT]
      : INFINITY;
  FID_DEBUG ("the readout is %.2f +- %.2f ms", 1e3 * shutter->readout,
      1e3 * sigmas[FID_BUNDLE_READOUT]);
  shutter->has_readout = mapper->readout_is_free =
      fabs (shutter->readout) > fmax (doubt, LEAST_READOUT);
  if (!mapper->readout_is_free) {
    gboolean is_global = fabs (shutter->readout) + doubt < 2 * LEAST_READOUT;

    *shutter = is_global
        ? (FidShutter){ TRUE, 0, FALSE, start->has_exposure, start->exposure }
        : *start;
  }
  fid_mapper_localise_all (mapper);
}

FidCamera
fid_mapper_get_camera (const FidMapper *mapper,
    const gdouble sigmas[FID_BUNDLE_N_PARAMETERS])
{
  FidCamera camera = mapper->bundle.camera;
  const gdouble own[FID_N_INTRINSICS] = {
    sigmas[FID_PARAMETER_FX] / camera.fx,
    sigmas[FID_PARAMETER_CX] / camera.width,
    sigmas[FID_PARAMETER_CY] / camera.height,
    sigmas[COEFFICIENT (FID_K1)],
    sigmas[COEFFICIENT (FID_K2)],
    mapper->readout_is_free || camera.shutter.readout == 0
        ? sigmas[FID_BUNDLE_READOUT]
        : fid_intrinsics_sigma (&camera, FID_INTRINSIC_READOUT),
  };

  camera.learnt |= mapper->options->learn_lens;
  memset (camera.covariance, 0, sizeof camera.covariance);
  for (gsize i = 0; i < FID_N_INTRINSICS; i++)
    camera.covariance[i * (FID_N_INTRINSICS + 1)] = fid_square (own[i]);
  return camera;
}
