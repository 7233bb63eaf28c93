/* All work is rationed by frames and by the stream's own time, never by a
 * clock, so the same frames always teach the same camera. */
#include "lib/track/learner.h"

#include "lib/base/log.h"
#include "lib/camera/intrinsics.h"
#include "lib/track/posterior.h"

#include <string.h>

/* Keyframes a second: while there is room, once each displaces another, and
 * where they only watch over a calibration and a global shutter. */
#define FILLING_RATE 60
#define STEADY_RATE 10
#define WATCHING_RATE 2
#define MAX_PER_FRAME 4
#define NEW_VIEW 0.08 /* sides: how far a corner must be from a keyframe's */
#define HALF_LIFE 600 /* seconds in which a keyframe's worth halves */

/* An adjustment is due when so many keyframes are new, or have waited. */
#define GROWTH 0.2
#define PATIENCE 1.0 /* seconds */
#define MAX_RESUMPTIONS 4 /* of one that has not settled */

/* A learnt lens replaces the assumed one when its focal sigma is below this,
 * and there are enough views to tell a lens from a flaw of the marker. */
#define USEFUL_FOCAL_SIGMA 0.05
#define LEAST_KEYFRAMES 8
#define LEAST_SHUTTER_KEYFRAMES 3

/* How much of an assumed lens's sigma is left for one that was calibrated. */
#define CALIBRATED_SHARE 0.33
#define GIVEN_READOUT_SIGMA 1e-6 /* seconds */

/* Two focal lengths differ if they are apart by this share and these sigmas. */
#define DIFFERENT_FOCAL 0.04
#define DIFFERENT_SIGMAS 4
#define RECENT 16 /* keyframes, which are tested for a zoom */

/* A lens with barrel distortion is a fisheye if the picture's corners are this
 * many focal lengths from its centre. */
#define FISHEYE_RADIUS 1.15
#define FISHEYE_K1 (-0.15)

typedef struct
{
  gdouble change, information;
} FocalTest;

struct _FidLearner
{
  FidCamera given;
  gboolean calibrated;
  FidLearnMode mode;
  FidCamera camera;

  FidAdjustment adjustment;
  GPtrArray *keyframes;
  gdouble time, interval; /* seconds; the usual one between frames */
  gdouble allowance; /* keyframes */
  guint n_new; /* since the last adjustment */
  gdouble waiting; /* seconds, for the oldest of them */
  guint n_resumptions; /* that are left */

  FocalTest recent[RECENT];
  guint n_recent;
  gboolean told_learnt, told_contradiction;
};

static gboolean
learns_lens (const FidLearner *self)
{
  return self->mode == FID_LEARN_ALL ||
      (self->mode == FID_LEARN_AUTO && !self->calibrated);
}

/* The given camera, with the sigmas of what is to be learnt. */
static FidCamera
first_camera (const FidLearner *self)
{
  FidCamera camera = self->given;

  if (self->mode == FID_LEARN_NONE)
    return camera;
  if (!self->calibrated && !camera.learnt)
    fid_intrinsics_assume_lens (&camera);
  if (!camera.shutter.has_readout)
    fid_intrinsics_assume_readout (&camera);
  return camera;
}

static void
set_prior (FidLearner *self)
{
  FidAdjustment *adjustment = &self->adjustment;
  const FidShutter *shutter = &self->given.shutter;
  FidCamera unknown = self->given;
  gdouble readout = shutter->readout, sigma = GIVEN_READOUT_SIGMA;

  fid_intrinsics_assume_lens (&unknown);
  fid_intrinsics_assume_readout (&unknown);
  if (!shutter->has_readout)
    sigma = fid_intrinsics_sigma (&unknown, FID_INTRINSIC_READOUT);

  adjustment->prior = (FidCameraEstimate){ self->given,
    shutter->sideways ? fid_vec2 (readout, 0) : fid_vec2 (0, readout), sigma };
  for (gint i = 0; i < FID_N_CAMERA; i++)
    adjustment->prior_variances[i] = fid_square (i < FID_N_LENS_INTRINSICS
            ? fid_intrinsics_sigma (&unknown, i) *
                (self->calibrated ? CALIBRATED_SHARE : 1)
            : sigma);
  fid_adjustment_reset (adjustment);
}

FidLearner *
fid_learner_new (const FidCamera *given, gboolean calibrated, FidLearnMode mode)
{
  FidLearner *self = g_new0 (FidLearner, 1);

  self->given = *given;
  self->calibrated = calibrated;
  self->mode = mode;
  self->camera = first_camera (self);
  self->keyframes = g_ptr_array_new_with_free_func (g_free);
  set_prior (self);
  return self;
}

void
fid_learner_free (FidLearner *learner)
{
  g_ptr_array_unref (learner->keyframes);
  g_free (learner);
}

const FidCamera *
fid_learner_get_camera (const FidLearner *learner)
{
  return &learner->camera;
}

static FidKeyframe *
keyframe_at (const FidLearner *self, guint index)
{
  return self->keyframes->pdata[index];
}

static gboolean
is_full (const FidLearner *self)
{
  return self->keyframes->len == FID_MAX_KEYFRAMES;
}

static gboolean
only_watches (const FidLearner *self)
{
  return !learns_lens (self) && self->camera.shutter.has_readout &&
      self->camera.shutter.readout == 0 &&
      self->adjustment.covariance[FID_INTRINSIC_FOCAL] <
      fid_square (FID_LEARNT_FOCAL_SIGMA);
}

static gdouble
keyframe_rate (const FidLearner *self)
{
  if (only_watches (self))
    return WATCHING_RATE;
  if (is_full (self))
    return STEADY_RATE;
  return learns_lens (self) ? FILLING_RATE : FILLING_RATE / 2;
}

guint
fid_learner_start_frame (FidLearner *learner, gdouble interval,
    gdouble usual_interval)
{
  if (learner->mode == FID_LEARN_NONE)
    return 0;

  learner->interval = usual_interval;
  learner->time += interval;
  learner->waiting += learner->n_new ? interval : 0;
  learner->allowance = fmin (MAX_PER_FRAME,
      learner->allowance + interval * keyframe_rate (learner));
  return fmax (learner->allowance, 0);
}

static gboolean
is_same_view (const FidVec2 a[4], const FidVec2 b[4], gdouble half_side)
{
  for (gint i = 0; i < 4; i++) {
    FidVec2 apart = fid_vec2_sub (a[i], b[i]);

    if (fid_vec2_dot (apart, apart) > fid_square (2 * NEW_VIEW * half_side))
      return FALSE;
  }
  return TRUE;
}

gboolean
fid_learner_is_new_view (const FidLearner *learner, guint marker,
    const FidImageTrajectory *trajectory)
{
  const FidVec2 *corners = trajectory->last[0].corners;
  gdouble turn = fabs (trajectory->interval) *
      fid_flow_deformation (trajectory->warp.motion.flow.velocity);
  /* A wheel may show only a few views, again and again. */
  guint room = turn > FID_FAST_TURN ? LEAST_KEYFRAMES : 1;

  for (guint k = 0; k < learner->keyframes->len && room > 0; k++) {
    const FidKeyframe *keyframe = keyframe_at (learner, k);

    room -= keyframe->marker == marker &&
        is_same_view (corners, keyframe->corners, trajectory->half_side);
  }
  return room > 0;
}

static void
drop_least_useful (FidLearner *self)
{
  gdouble least = INFINITY;
  guint index = 0;

  for (guint i = 0; i < self->keyframes->len; i++) {
    const FidKeyframe *keyframe = keyframe_at (self, i);
    gdouble worth =
        keyframe->leverage / (1 + (self->time - keyframe->time) / HALF_LIFE);

    if (worth < least) {
      least = worth;
      index = i;
    }
  }
  g_ptr_array_remove_index_fast (self->keyframes, index);
}

void
fid_learner_add (FidLearner *learner, FidKeyframe *keyframe)
{
  FocalTest *test = &learner->recent[learner->n_recent % RECENT];

  learner->allowance--;
  for (guint i = 0; i < learner->keyframes->len; i++) {
    if (keyframe_at (learner, i)->marker == keyframe->marker) {
      memcpy (keyframe->paper, keyframe_at (learner, i)->paper,
          sizeof (keyframe->paper));
      break;
    }
  }
  if (!fid_keyframe_find_pose (keyframe, &learner->adjustment.estimate)) {
    g_free (keyframe);
    return;
  }

  test->change = fid_adjustment_test_focal (&learner->adjustment, keyframe,
      &test->information);
  learner->n_recent++;

  keyframe->time = learner->time;
  keyframe->leverage = G_MAXDOUBLE;
  if (is_full (learner))
    drop_least_useful (learner);
  g_ptr_array_add (learner->keyframes, keyframe);
  learner->n_new++;
}

static gboolean
focal_differs (gdouble change, gdouble sigma)
{
  return fabs (change) > fmax (DIFFERENT_FOCAL, DIFFERENT_SIGMAS * sigma);
}

/* Whether the last keyframes agree on another focal length. */
static gboolean
has_zoomed (const FidLearner *self)
{
  gdouble known = self->adjustment.covariance[FID_INTRINSIC_FOCAL];
  gdouble information = 0, mean = 0, scatter = 0;

  if (self->n_recent < RECENT || known > fid_square (FID_LEARNT_FOCAL_SIGMA))
    return FALSE;

  for (const FocalTest *t = self->recent; t < self->recent + RECENT; t++) {
    information += t->information;
    mean += t->information * t->change;
  }
  mean /= information;
  for (const FocalTest *t = self->recent; t < self->recent + RECENT; t++)
    scatter += fid_square (t->information / information * (t->change - mean));
  return focal_differs (mean,
      sqrt (known + 4 * fmax (scatter, 1 / information)));
}

/* The readout does not change with the lens, but it is soon found again. */
static void
start_again (FidLearner *self)
{
  FID_DEBUG ("the focal length has changed, so the learning starts again");
  g_ptr_array_set_size (self->keyframes, 0);
  self->n_new = self->n_recent = self->n_resumptions = 0;
  self->waiting = 0;
  self->told_learnt = FALSE;
  self->adjustment.prior.lens = self->adjustment.estimate.lens;
  fid_adjustment_reset (&self->adjustment);
  if (learns_lens (self))
    fid_intrinsics_assume_lens (&self->camera);
}

static gboolean
is_due (const FidLearner *self)
{
  if (self->keyframes->len == 0)
    return FALSE;
  return self->n_resumptions > 0 ||
      self->n_new > GROWTH * self->keyframes->len ||
      (self->waiting > PATIENCE && keyframe_rate (self) > STEADY_RATE);
}

static void
become_fisheye (FidCamera *lens)
{
  lens->model = FID_LENS_FISHEYE;
  memset (lens->distortion, 0, sizeof (lens->distortion));
}

static gboolean
needs_fisheye (const FidLearner *self)
{
  const FidCamera *lens = &self->adjustment.estimate.lens;

  return !self->calibrated && lens->model == FID_LENS_PINHOLE &&
      self->adjustment.covariance[FID_INTRINSIC_FOCAL] <
      fid_square (USEFUL_FOCAL_SIGMA) &&
      hypot (lens->width, lens->height) / 2 > FISHEYE_RADIUS * lens->fx &&
      lens->distortion[FID_K1] < FISHEYE_K1;
}

/* FALSE if its result is not to be used yet. */
static gboolean
adjust (FidLearner *self)
{
  FidAdjustment *adjustment = &self->adjustment;

  if (self->n_resumptions-- == 0)
    self->n_resumptions = MAX_RESUMPTIONS;
  if (fid_adjustment_run (adjustment, self->keyframes))
    self->n_resumptions = 0;
  self->n_new = 0;
  self->waiting = 0;

  if (needs_fisheye (self)) {
    FID_DEBUG ("the lens is so wide that it is taken for a fisheye");
    become_fisheye (&adjustment->prior.lens);
    become_fisheye (&adjustment->estimate.lens);
    self->n_resumptions = MAX_RESUMPTIONS;
  }
  return self->n_resumptions == 0;
}

static void
publish (FidLearner *self, FidLearnerEvents *events)
{
  FidCamera learnt = fid_posterior_get_camera (&self->adjustment,
      &self->camera.shutter, self->interval);
  gdouble sigma = fid_intrinsics_sigma (&learnt, FID_INTRINSIC_FOCAL);

  FID_DEBUG ("%u keyframes give the focal length %.1f +- %.2f%%, k1 %.3f, k2 "
             "%.3f, the centre %.1f, %.1f and the readout %.2f +- %.2f ms",
      self->keyframes->len, learnt.fx, 100 * sigma, learnt.distortion[FID_K1],
      learnt.distortion[FID_K2], learnt.cx, learnt.cy,
      1e3 * learnt.shutter.readout,
      1e3 * fid_intrinsics_sigma (&learnt, FID_INTRINSIC_READOUT));

  if (self->keyframes->len < LEAST_SHUTTER_KEYFRAMES)
    return;
  if (self->keyframes->len < LEAST_KEYFRAMES)
    sigma = INFINITY;

  if (learns_lens (self) &&
      sigma < (self->camera.learnt ? INFINITY : USEFUL_FOCAL_SIGMA))
    self->camera = learnt;
  else
    fid_intrinsics_take_shutter (&self->camera, &learnt);
  if (self->given.shutter.has_readout)
    fid_intrinsics_take_shutter (&self->camera, &self->given);

  if (learns_lens (self) && sigma < FID_LEARNT_FOCAL_SIGMA &&
      !self->told_learnt)
    events->learnt = self->told_learnt = TRUE;
  if (self->calibrated && sigma < FID_LEARNT_FOCAL_SIGMA &&
      focal_differs (log (learnt.fx / self->given.fx), sigma) &&
      !self->told_contradiction) {
    events->contradiction = learnt.fx;
    self->told_contradiction = TRUE;
  }
}

gboolean
fid_learner_end_frame (FidLearner *learner, FidLearnerEvents *events)
{
  if (has_zoomed (learner)) {
    start_again (learner);
    return TRUE;
  }
  if (!is_due (learner) || !adjust (learner))
    return FALSE;

  publish (learner, events);
  for (guint i = learner->keyframes->len; i-- > 0;)
    if (fid_keyframe_is_stale (keyframe_at (learner, i), &learner->camera))
      g_ptr_array_remove_index_fast (learner->keyframes, i);
  return TRUE;
}
