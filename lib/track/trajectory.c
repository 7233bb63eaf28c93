/* The flow is a parabola through the last three frames. A longer fit would be
 * calmer, but hands jerk, and its lag would be taken for the shutter's work. */
#include "lib/track/trajectory.h"

#include <string.h>

#define UNIT_CELLS 2 /* so that a cell is half a side */
#define MAX_INTERVAL 0.5 /* seconds */
#define AMBIGUOUS_TURN (0.8 * G_PI)
#define MAX_ROUNDS 3
#define SETTLED 0.003 /* pixels of skew */
#define SIGNIFICANT 2.0 /* times the variance that noise alone would give */
#define LEAST_READOUT 1e-6 /* seconds; the skew is a derivative below it */

/* Of the surprise: the error of the velocity at the last frame. */
#define VELOCITY_ERROR 0.2

/* The sigmas of a new marker's motion, in half sides and radians a second:
 * those of a waving hand. Other markers in view can lower them to this share.
 */
#define USUAL_SPEED 8.0
#define USUAL_TURN 2.0
#define LEAST_SHARE 0.2

static gdouble
phase_of (const FidCamera *camera, FidVec2 pixel)
{
  return fid_shutter_phase (camera->shutter.sideways, camera->width,
      camera->height, pixel);
}

/* How long after the frame's time the marker's own row was read. */
static gdouble
own_delay (const FidWarp *warp)
{
  return warp->camera->shutter.readout * phase_of (warp->camera, warp->origin);
}

static gboolean
place_at_rest (const FidVec2 corners[4], const FidCamera *camera, FidWarp *warp)
{
  return fid_warp_init (warp, camera, camera->width, camera->height, UNIT_CELLS,
      corners);
}

static gboolean
set_flow (FidWarp *warp, const FidFlow *flow, const FidVec2 corners[4])
{
  FidMarkerMotion motion = { *flow, fid_camera_row_delay (warp->camera) };

  return fid_warp_set_motion (warp, &motion, corners);
}

/* Shrinks the shift, the linear part and the perspective of @rate, each as far
 * as noise of @sigma explains it. A marker at rest so gains no noise. */
static FidMat3
denoise (FidMat3 rate, gdouble sigma)
{
  static const gint groups[9] = { 0, 0, 1, 0, 0, 1, 2, 2, 3 };
  static const gdouble noises[3] = { 4, 2, 4 }; /* in variances */
  gdouble power[4] = { 0 }, kept[4] = { 0 };

  rate = fid_mat3_add_scaled (rate, fid_mat3_identity (), -rate.v[8]);
  for (gint i = 0; i < 9; i++)
    power[groups[i]] += fid_square (rate.v[i]);
  for (gint i = 0; i < 3; i++)
    kept[i] = fmax (1 - SIGNIFICANT * noises[i] * sigma * sigma / power[i], 0);
  for (gint i = 0; i < 9; i++)
    rate.v[i] *= kept[groups[i]];
  return fid_mat3_add_scaled (rate, fid_mat3_identity (),
      -(rate.v[0] + rate.v[4]) / 3);
}

static gdouble
shift_of (FidMat3 rate)
{
  return fid_vec2_length (fid_vec2 (rate.m[0][2], rate.m[1][2]));
}

static gdouble
speed_of (const FidImageTrajectory *self, FidMat3 rate)
{
  return self->half_side *
      (shift_of (rate) + G_SQRT2 * fid_flow_deformation (rate));
}

/* Over missing frames a wheel can turn by more than half a turn. Its @usual
 * velocity tells by how many. */
static gboolean
find_mean_velocity (FidMat3 step, gdouble interval, FidMat3 usual,
    FidMat3 *mean)
{
  FidFlow known = { 0 };

  if (fid_flow_deformation (usual) * fabs (interval) > AMBIGUOUS_TURN) {
    known.velocity = usual;
    step = fid_mat3_multiply (fid_flow_homography (&known, -interval), step);
  }
  if (!fid_flow_logarithm (step, mean))
    return FALSE;

  *mean = fid_mat3_add_scaled (known.velocity, *mean, 1 / interval);
  return TRUE;
}

/* The flow that leads from @before, the warp of @past, to @next's. */
static gboolean
find_flow (const FidImageTrajectory *past, const FidWarp *before,
    FidImageTrajectory *next, FidFlow *flow)
{
  gdouble interval = next->last[0].time - past->last[0].time +
      own_delay (&next->warp) - own_delay (before);
  gdouble sigma = next->last[0].sigma / (2 * next->half_side) / interval;
  gdouble apart = (interval + past->interval) / 2;
  FidMat3 back, mean, change = { 0 };

  if (!(interval * (next->last[0].time - past->last[0].time) > 0) ||
      !fid_mat3_invert (before->homography, &back) ||
      !find_mean_velocity (fid_mat3_multiply (back, next->warp.homography),
          interval, past->mean_velocity, &mean))
    return FALSE;

  if (past->n_frames > 1)
    change = fid_mat3_add_scaled (mean, past->mean_velocity, -1);
  next->interval = interval;
  next->mean_velocity = mean;
  next->acceleration = fid_mat3_scale (change, 1 / apart);
  next->surprise = next->half_side *
      shift_of (past->n_frames > 1
              ? fid_mat3_add_scaled (change, past->acceleration, -apart)
              : mean);

  flow->acceleration = denoise (next->acceleration, sqrt (6) * sigma / apart);
  flow->velocity = fid_mat3_add_scaled (denoise (mean, G_SQRT2 * sigma),
      flow->acceleration, interval / 2);
  return TRUE;
}

static FidFlow
advance (const FidFlow *flow, gdouble time)
{
  return (FidFlow){
    fid_mat3_add_scaled (flow->velocity, flow->acceleration, time),
    flow->acceleration,
  };
}

/* The homography needs the flow, to undo the shutter, and the flow needs the
 * homography. */
static gboolean
follow (const FidImageTrajectory *past, FidImageTrajectory *next)
{
  const FidWarp at_rest = next->warp;
  FidFlow flow = advance (&past->warp.motion.flow,
      next->last[0].time - past->last[0].time);
  gdouble reach =
      next->half_side * fid_vec2_length (fid_camera_row_delay (at_rest.camera));

  for (gint round = 0; round < MAX_ROUNDS; round++) {
    FidWarp before = past->warp;
    FidMat3 guess = flow.velocity;

    next->warp = at_rest;
    if (!set_flow (&next->warp, &flow, next->last[0].corners) ||
        (past->n_frames == 1 &&
            !set_flow (&before, &flow, past->last[0].corners)) ||
        !find_flow (past, &before, next, &flow))
      return FALSE;
    if (reach *
            speed_of (next, fid_mat3_add_scaled (flow.velocity, guess, -1)) <
        SETTLED)
      break;
  }
  next->warp = at_rest;
  return set_flow (&next->warp, &flow, next->last[0].corners);
}

FidTimedCorners
fid_timed_corners (const FidMarker *marker, gdouble time)
{
  FidTimedCorners seen = { time, .sigma = FID_ASSUMED_CORNER_SIGMA };
  gdouble variance = 0;

  memcpy (seen.corners, marker->corners, sizeof (seen.corners));
  for (gsize i = 0; i < 8; i++)
    variance += marker->covariance[i * 9] / 8;
  if (marker->has_covariance)
    seen.sigma = sqrt (variance);
  return seen;
}

static void
begin (FidImageTrajectory *self, const FidCamera *camera,
    const FidTimedCorners *seen)
{
  const FidVec2 *corners = seen->corners;
  gdouble twice_area = fid_vec2_cross (fid_vec2_sub (corners[2], corners[0]),
      fid_vec2_sub (corners[3], corners[1]));

  *self = (FidImageTrajectory){ .last = { *seen },
    .half_side = sqrt (fabs (twice_area) / 8) };
  self->n_frames = place_at_rest (corners, camera, &self->warp) &&
      set_flow (&self->warp, &(FidFlow){ 0 }, corners);
}

/* Time runs backward in reverse playback. */
static gboolean
is_next (const FidImageTrajectory *self, gdouble time)
{
  gdouble elapsed = time - self->last[0].time;

  return elapsed != 0 && fabs (elapsed) < MAX_INTERVAL &&
      elapsed * self->interval >= 0;
}

gboolean
fid_image_trajectory_leads_to (const FidImageTrajectory *trajectory,
    gdouble time)
{
  return trajectory->n_frames > 1 && is_next (trajectory, time);
}

void
fid_image_trajectory_extend (const FidImageTrajectory *past,
    const FidCamera *camera, const FidTimedCorners *seen,
    FidImageTrajectory *next)
{
  begin (next, camera, seen);
  if (!next->n_frames || !past->n_frames || !is_next (past, seen->time))
    return;

  if (!follow (past, next)) {
    begin (next, camera, seen);
    return;
  }
  next->n_frames = MIN (past->n_frames + 1, FID_TRAJECTORY_SPAN);
  memcpy (next->last + 1, past->last, sizeof (next->last) - sizeof (*seen));
}

void
fid_image_trajectory_revise (FidImageTrajectory *trajectory,
    const FidCamera *camera)
{
  FidFlow flow = trajectory->warp.motion.flow;

  if (trajectory->n_frames &&
      !(place_at_rest (trajectory->last[0].corners, camera,
            &trajectory->warp) &&
          set_flow (&trajectory->warp, &flow, trajectory->last[0].corners)))
    trajectory->n_frames = 0;
}

void
fid_image_trajectory_predict (const FidImageTrajectory *trajectory,
    gdouble time, FidVec2 corners[4], FidMarkerMotion *motion)
{
  FidWarp warp = trajectory->warp;
  gdouble elapsed = time - trajectory->last[0].time;

  warp.homography = fid_mat3_multiply (warp.homography,
      fid_flow_homography (&warp.motion.flow, elapsed));
  warp.motion.flow = advance (&warp.motion.flow, elapsed);
  for (gint i = 0; i < 4; i++)
    corners[i] = fid_warp_at (&warp, fid_warp_corner (&warp, i)).pixel;
  *motion = warp.motion;
}

FidFlow
fid_image_trajectory_look_back (const FidImageTrajectory *trajectory)
{
  return advance (&trajectory->warp.motion.flow, -trajectory->interval);
}

gdouble
fid_image_trajectory_get_speed (const FidImageTrajectory *trajectory)
{
  return speed_of (trajectory, trajectory->warp.motion.flow.velocity);
}

gdouble
fid_image_trajectory_get_bend (const FidImageTrajectory *trajectory)
{
  const FidMarkerMotion *motion = &trajectory->warp.motion;

  return fid_square (trajectory->half_side) * fid_vec2_length (motion->delay) *
      fid_flow_deformation (motion->flow.velocity);
}

/* A parabola through three frames, evaluated @steps after the last, weighs
 * their noise by Lagrange's polynomials. */
static gdouble
noise_gain (gdouble steps)
{
  return fid_square ((steps + 1) * (steps + 2) / 2) +
      fid_square (steps * (steps + 2)) + fid_square (steps * (steps + 1) / 2);
}

static void
widen (const FidImageTrajectory *self, gdouble velocity_sigma,
    FidMarker *marker)
{
  const FidCamera *camera = self->warp.camera;
  gdouble steps = -own_delay (&self->warp) / self->interval;
  gdouble gain = self->n_frames > 1 ? fmax (noise_gain (steps), 1) : 1;
  gdouble errors[4];

  for (gint i = 0; i < 4; i++)
    errors[i] = velocity_sigma * camera->shutter.readout *
        phase_of (camera, marker->corners[i]);
  for (gint i = 0; i < 8; i++)
    for (gint j = 0; j < 8; j++)
      marker->covariance[i * 8 + j] = gain * marker->covariance[i * 8 + j] +
          (i % 2 == j % 2) * errors[i / 2] * errors[j / 2];
}

/* For a marker that may be turning: it does so as a whole from the frame's time
 * to its own row's, and bends from its first row to its last. */
static void
widen_for_turn (const FidImageTrajectory *self, gdouble rate, FidMarker *marker)
{
  const FidWarp *warp = &self->warp;
  gdouble speed = rate * self->half_side;
  gdouble turn = rate * own_delay (warp);

  for (gint i = 0; i < 8; i++) {
    FidVec2 corner = marker->corners[i / 2];

    for (gint j = i % 2; j < 8; j += 2)
      marker->covariance[i * 8 + j] += fid_square (turn) *
          fid_vec2_dot (fid_vec2_sub (corner, warp->origin),
              fid_vec2_sub (marker->corners[j / 2], warp->origin));
    marker->covariance[i * 8 + i] +=
        fid_square (speed * fid_warp_delay (warp, corner));
  }
}

static void
widen_for_unknown (const FidImageTrajectory *self,
    const FidImageTrajectory *fastest, FidMarker *marker)
{
  gdouble speed = USUAL_SPEED * self->half_side, rate = USUAL_TURN;

  if (fastest) {
    speed =
        fmax (LEAST_SHARE * speed, fid_image_trajectory_get_speed (fastest));
    rate = fmax (LEAST_SHARE * rate,
        fid_flow_deformation (fastest->warp.motion.flow.velocity));
  }
  widen (self, speed, marker);
  widen_for_turn (self, rate, marker);
}

void
fid_image_trajectory_set_skew (const FidImageTrajectory *trajectory,
    const FidImageTrajectory *fastest, FidMarker *marker)
{
  const FidWarp *warp = &trajectory->warp;
  gdouble readout = warp->camera->shutter.readout;
  gdouble time = -own_delay (warp);

  marker->has_skew = trajectory->n_frames > 1;
  for (gint i = 0; i < 4 && marker->has_skew; i++) {
    FidWarpPoint point =
        fid_warp_at_time (warp, fid_warp_corner (warp, i), time);

    marker->skew[i] = fabs (readout) < LEAST_READOUT
        ? fid_vec2_scale (point.velocity, phase_of (warp->camera, point.pixel))
        : fid_vec2_scale (fid_vec2_sub (marker->corners[i], point.pixel),
              1 / readout);
  }
  if (!marker->has_covariance || readout == 0)
    return;

  if (marker->has_skew)
    widen (trajectory, VELOCITY_ERROR * trajectory->surprise, marker);
  else
    widen_for_unknown (trajectory, fastest, marker);
}
