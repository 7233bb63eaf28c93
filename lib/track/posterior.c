#include "lib/track/posterior.h"

#include "lib/camera/intrinsics.h"

#include <string.h>

#define N FID_N_CAMERA
#define ROWS FID_INTRINSIC_READOUT
#define COLUMNS FID_READOUT_SIDEWAYS

/* A shutter rolls if its readout is this clear, and this long; it is global if
 * the readout is clearly shorter. */
#define CLEAR_SIGMAS 4.0
#define LEAST_READOUT 0.002 /* seconds */

/* The share of the readout that the model of a fast marker may miss. On a
 * wheel, that looks much like another principal point. */
#define READOUT_MODEL_ERROR 0.007

/* Real footage never fits as well as its pixels promise, and its focal length
 * is then off by about this share more than the adjustment finds. */
#define FOCAL_MODEL_ERROR 0.01

/* And its principal point by this share of the focal length, mostly since a
 * tilted lens is taken for a shifted one. */
#define CENTRE_MODEL_ERROR 0.02

/* Where the lens has no ray for the picture's corners, k2 grows by this. */
#define K2_STEP 0.01
#define MAX_K2_STEPS 200

typedef struct
{
  gdouble change[N]; /* from the estimated lens, and from no readout */
  gdouble covariance[N * N];
} Gaussian;

static gdouble
sigma_of (const Gaussian *self, gint index)
{
  return sqrt (self->covariance[index * (N + 1)]);
}

/* Moves one unknown by @change, and the others as they depend on it. */
static void
move (Gaussian *self, gint index, gdouble change)
{
  const gdouble *row = &self->covariance[index * N];

  for (gint i = 0; i < N; i++)
    self->change[i] += row[i] / row[index] * change;
}

static void
condition_on_zero (Gaussian *self, gint index)
{
  gdouble row[N];

  move (self, index, -self->change[index]);
  memcpy (row, &self->covariance[index * N], sizeof (row));
  for (gint i = 0; i < N; i++)
    for (gint j = 0; j < N; j++)
      self->covariance[i * N + j] = i == index || j == index
          ? 0
          : self->covariance[i * N + j] - row[i] * row[j] / row[index];
  self->change[index] = 0;
}

/* Makes one unknown less certain, and the others as they depend on it. */
static void
widen (Gaussian *self, gint index, gdouble sigma)
{
  gdouble row[N];

  memcpy (row, &self->covariance[index * N], sizeof (row));
  for (gint i = 0; i < N; i++)
    for (gint j = 0; j < N; j++)
      self->covariance[i * N + j] +=
          row[i] * row[j] * fid_square (sigma / row[index]);
}

static gboolean
is_rolling (const Gaussian *self, gint axis, gdouble sigmas)
{
  return fabs (self->change[axis]) >
      fmax (sigmas * sigma_of (self, axis), LEAST_READOUT);
}

static gboolean
is_global (const Gaussian *self, gint axis)
{
  return fabs (self->change[axis]) + CLEAR_SIGMAS * sigma_of (self, axis) <
      2 * LEAST_READOUT;
}

/* Leaves the readout in the place of the one from top to bottom. */
static FidShutter
choose_shutter (Gaussian *self, const FidShutter *last, gdouble interval)
{
  /* A decision stands on less than it took, lest it flicker. */
  gdouble sigmas =
      last->readout * self->change[last->sideways ? COLUMNS : ROWS] > 0
      ? CLEAR_SIGMAS / 2
      : CLEAR_SIGMAS;
  gboolean sideways = is_rolling (self, COLUMNS, sigmas) &&
      fabs (self->change[COLUMNS]) > fabs (self->change[ROWS]);
  gint axis = sideways ? COLUMNS : ROWS;
  FidShutter shutter = { .sideways = sideways };

  condition_on_zero (self, sideways ? ROWS : COLUMNS);

  /* No readout outlasts its frame. One that clearly seems to is something else,
   * such as a phone's stabilisation. */
  if (is_rolling (self, axis, sigmas) &&
      fabs (self->change[axis]) <
          interval + CLEAR_SIGMAS * sigma_of (self, axis)) {
    shutter.has_readout = TRUE;
    shutter.readout = CLAMP (self->change[axis], -interval, interval);
    move (self, axis, shutter.readout - self->change[axis]);
    widen (self, axis, READOUT_MODEL_ERROR * shutter.readout);
  } else if (is_global (self, axis)) {
    shutter.has_readout = TRUE;
    condition_on_zero (self, axis);
  } else {
    self->covariance[axis * (N + 1)] += fid_square (self->change[axis]);
  }

  for (gint i = 0; i < N && sideways; i++)
    self->covariance[ROWS * N + i] = self->covariance[i * N + ROWS] =
        self->covariance[COLUMNS * N + (i == ROWS ? COLUMNS : i)];
  return shutter;
}

static FidCamera
lens_of (const FidAdjustment *adjustment, const Gaussian *gaussian)
{
  FidCamera lens = adjustment->estimate.lens;

  fid_intrinsics_add (&lens, gaussian->change);
  return lens;
}

static gboolean
covers_picture (const FidCamera *lens)
{
  FidVec2 corner = { 2 * lens->cx < lens->width ? lens->width : -1,
    2 * lens->cy < lens->height ? lens->height : -1 };
  FidVec2 ray;

  return lens->model == FID_LENS_FISHEYE ||
      fid_camera_pixel_to_ray (lens, corner, &ray);
}

/* Markers near the centre say nothing of the corners, where the polynomial may
 * turn back. A marker that went there would have no pose. */
static FidCamera
unfold_lens (const FidAdjustment *adjustment, const Gaussian *gaussian)
{
  Gaussian moved = *gaussian;

  for (gint i = 0; i < MAX_K2_STEPS &&
       i * K2_STEP < CLEAR_SIGMAS * sigma_of (gaussian, FID_INTRINSIC_K2);
       i++) {
    FidCamera lens = lens_of (adjustment, &moved);

    if (covers_picture (&lens))
      return lens;
    move (&moved, FID_INTRINSIC_K2, K2_STEP);
  }
  return lens_of (adjustment, gaussian);
}

/* @misfit is the share of the residuals that the pixels' noise leaves open. */
static void
add_model_errors (FidCamera *camera, gdouble misfit)
{
  const gdouble errors[] = {
    [FID_INTRINSIC_FOCAL] = FOCAL_MODEL_ERROR,
    [FID_INTRINSIC_CX] = CENTRE_MODEL_ERROR * camera->fx / camera->width,
    [FID_INTRINSIC_CY] = CENTRE_MODEL_ERROR * camera->fy / camera->height,
  };

  for (gsize i = 0; i < G_N_ELEMENTS (errors); i++)
    camera->covariance[i * (FID_N_INTRINSICS + 1)] +=
        misfit * fid_square (errors[i]);
}

FidCamera
fid_posterior_get_camera (const FidAdjustment *adjustment,
    const FidShutter *last, gdouble interval)
{
  Gaussian gaussian = { .change = {
                            [ROWS] = adjustment->estimate.readout.y,
                            [COLUMNS] = adjustment->estimate.readout.x,
                        } };
  FidShutter shutter;
  FidCamera camera;

  memcpy (gaussian.covariance, adjustment->covariance,
      sizeof (gaussian.covariance));
  shutter = choose_shutter (&gaussian, last, interval);
  camera = unfold_lens (adjustment, &gaussian);
  camera.shutter = shutter;
  camera.learnt = TRUE;
  for (gint i = 0; i < FID_N_INTRINSICS; i++)
    for (gint j = 0; j < FID_N_INTRINSICS; j++)
      camera.covariance[i * FID_N_INTRINSICS + j] =
          gaussian.covariance[i * N + j];
  add_model_errors (&camera, 1 - 1 / adjustment->noise);
  return camera;
}
