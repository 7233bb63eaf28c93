#include "lib/track/keyframe.h"

#include "lib/camera/intrinsics.h"
#include "lib/math/matrix.h"
#include "lib/math/schur.h"
#include "lib/pose/solvers/initialisation.h"

#include <string.h>

#define N FID_KEYFRAME_COLUMNS
#define VALUES FID_N_CONTROL_VALUES
#define ROW 22 /* the columns, padded for vector loads */
#define VELOCITY 6
#define POSE_STEPS 2

/* Of the next frame's surprise: the error of the velocity. */
#define VELOCITY_ERROR 0.2

/* In pixels. Points that the shutter bends so far pass through enough of the
 * lens for their paths to depend on it. */
#define REVISED_BEND 0.5
#define STALE_BEND 0.3
#define STALE_SIGMAS 3 /* of the readout */

/* Bounds the turn of a marker that faces the camera, which hardly shows. */
#define TURN_STEP_VARIANCE 0.01 /* square radians */

static void
set_warp (FidKeyframe *self, const FidWarp *warp)
{
  self->camera = *warp->camera;
  self->warp = *warp;
  self->warp.camera = &self->camera;
}

FidKeyframe *
fid_keyframe_new (const FidControlPoints *points, FidVec2 delay,
    const FidImageTrajectory *trajectory)
{
  g_autofree FidKeyframe *self = g_new0 (FidKeyframe, 1);

  memcpy (self->corners, trajectory->last[0].corners, sizeof (self->corners));
  memcpy (self->pixels, points->pixels, sizeof (self->pixels));
  memcpy (self->factor, points->covariance, sizeof (self->factor));
  set_warp (self, &trajectory->warp);
  self->delay = delay;
  return fid_cholesky_factor (self->factor, VALUES) ? g_steal_pointer (&self)
                                                    : NULL;
}

void
fid_keyframe_set_motion (FidKeyframe *keyframe,
    const FidImageTrajectory *trajectory)
{
  memcpy (keyframe->frames, trajectory->last, sizeof (keyframe->frames));
  keyframe->warp.motion.flow = fid_image_trajectory_look_back (trajectory);
  keyframe->velocity_sigma = VELOCITY_ERROR * trajectory->surprise;
}

/* How far a shutter of @delay bends the marker's sides, in pixels. */
static gdouble
bend_by (const FidKeyframe *self, FidVec2 delay)
{
  FidVec2 diagonal = fid_vec2_sub (self->corners[2], self->corners[0]);

  return fid_vec2_dot (diagonal, diagonal) / 8 * fid_vec2_length (delay) *
      fid_flow_deformation (self->warp.motion.flow.velocity);
}

void
fid_keyframe_revise_motion (FidKeyframe *keyframe,
    const FidCameraEstimate *estimate)
{
  FidImageTrajectory steps[FID_TRAJECTORY_SPAN + 1];
  FidCamera camera = estimate->lens;
  FidVec2 readout = estimate->readout;

  camera.shutter.sideways = fabs (readout.x) > fabs (readout.y);
  camera.shutter.readout = camera.shutter.sideways ? readout.x : readout.y;
  if (bend_by (keyframe, fid_camera_row_delay (&camera)) < REVISED_BEND)
    return;

  memset (steps, 0, sizeof (steps));
  for (gint i = FID_TRAJECTORY_SPAN - 1; i >= 0; i--)
    fid_image_trajectory_extend (&steps[i + 1], &camera, &keyframe->frames[i],
        &steps[i]);
  if (steps[0].n_frames < FID_TRAJECTORY_SPAN)
    return;

  set_warp (keyframe, &steps[1].warp);
  fid_keyframe_set_motion (keyframe, &steps[0]);
}

gboolean
fid_keyframe_is_stale (const FidKeyframe *keyframe, const FidCamera *camera)
{
  FidVec2 delay = fid_camera_row_delay (camera);
  FidVec2 error = fid_vec2_sub (delay, keyframe->delay);
  gdouble sigma = fid_intrinsics_sigma (camera, FID_INTRINSIC_READOUT);

  return camera->shutter.has_readout &&
      bend_by (keyframe, error) > STALE_BEND &&
      fid_vec2_length (error) * camera->height > STALE_SIGMAS * sigma;
}

/* Of a point on the marker, as the shutter saw it. */
typedef struct
{
  FidVec2 pixel; /* where it was when the marker's own row was read */
  FidVec2 velocity;
  FidVec2 phase; /* shares of the readout since then, along x and y */
  gdouble sigma; /* pixels, from the velocity's */
} Deskewed;

static Deskewed
deskew (const FidKeyframe *self, const FidCameraEstimate *estimate,
    FidVec2 position, FidVec2 pixel)
{
  FidVec2 offset = fid_vec2_sub (pixel, self->warp.origin);
  FidVec2 phase = { offset.x / self->camera.width,
    offset.y / self->camera.height };
  gdouble time = fid_vec2_dot (phase, estimate->readout);
  FidWarpPoint seen = fid_warp_at_time (&self->warp, position, time);
  FidVec2 moved = fid_vec2_sub (seen.pixel,
      fid_warp_at_time (&self->warp, position, 0).pixel);

  return (Deskewed){ fid_vec2_sub (pixel, moved), seen.velocity, phase,
    self->velocity_sigma *
        (time +
            copysign (estimate->readout_sigma, estimate->readout.y) *
                phase.y) };
}

/* A point of the paper in the marker's frame, and its derivatives. */
static FidVec3
point_on_paper (const gdouble paper[FID_N_PAPER], FidVec2 position,
    FidVec3 slopes[FID_N_PAPER])
{
  gdouble x = position.x, y = -position.y;
  FidVec3 point = fid_vec3 (x, y, 0);

  slopes[FID_PAPER_DOME] = fid_vec3 (0, 0, x * x + y * y);
  slopes[FID_PAPER_SADDLE] = fid_vec3 (0, 0, x * x - y * y);
  slopes[FID_PAPER_TWIST] = fid_vec3 (0, 0, 2 * x * y);
  slopes[FID_PAPER_STRETCH] = fid_vec3 (x, -y, 0);
  slopes[FID_PAPER_SHEAR] = fid_vec3 (y, x, 0);
  for (gint i = 0; i < FID_N_PAPER; i++)
    point = fid_vec3_add_scaled (point, slopes[i], paper[i]);
  return point;
}

static inline void
set_column (gdouble rows[2][ROW], gint column, FidVec2 value)
{
  rows[0][column] = value.x;
  rows[1][column] = value.y;
}

static inline FidVec2
in_pixels (const gdouble jacobian[6], FidVec3 move)
{
  FidVec2 pixels;

  fid_matrix_multiply (jacobian, move.v, 1, 3, 1, &pixels.x);
  fid_matrix_multiply (jacobian + 3, move.v, 1, 3, 1, &pixels.y);
  return pixels;
}

/* The two rows of [J r] for control point number @index. */
static gboolean
set_rows (const FidKeyframe *self, const FidCameraEstimate *estimate,
    const FidMat3 *rotation, gint index, gdouble rows[2][ROW])
{
  FidVec2 position = fid_control_positions[index], pixel;
  Deskewed seen = deskew (self, estimate, position, self->pixels[index]);
  FidVec3 by_paper[FID_N_PAPER];
  FidVec3 arm = fid_mat3_apply (*rotation,
      point_on_paper (self->paper, position, by_paper));
  FidVec3 point = fid_vec3_add (arm, self->pose.translation);
  FidVec2 by_lens[FID_N_LENS_INTRINSICS];
  gdouble jacobian[6];

  if (!fid_camera_project (&estimate->lens, point, &pixel, jacobian))
    return FALSE;

  for (gint i = 0; i < 3; i++) {
    FidVec3 axis = fid_mat3_column (fid_mat3_identity (), i);

    set_column (rows, i, in_pixels (jacobian, fid_vec3_cross (axis, arm)));
    set_column (rows, 3 + i, in_pixels (jacobian, axis));
  }
  set_column (rows, VELOCITY, fid_vec2 (seen.sigma, 0));
  set_column (rows, VELOCITY + 1, fid_vec2 (0, seen.sigma));
  for (gint i = 0; i < FID_N_PAPER; i++)
    set_column (rows, FID_KEYFRAME_PAPER + i,
        in_pixels (jacobian, fid_mat3_apply (*rotation, by_paper[i])));

  fid_intrinsics_jacobian (&estimate->lens,
      fid_vec2 (point.x / point.z, point.y / point.z), by_lens);
  for (gint i = 0; i < FID_N_LENS_INTRINSICS; i++)
    set_column (rows, FID_KEYFRAME_CAMERA + i, by_lens[i]);
  set_column (rows, FID_KEYFRAME_CAMERA + FID_INTRINSIC_READOUT,
      fid_vec2_scale (seen.velocity, seen.phase.y));
  set_column (rows, FID_KEYFRAME_CAMERA + FID_READOUT_SIDEWAYS,
      fid_vec2_scale (seen.velocity, seen.phase.x));
  set_column (rows, FID_KEYFRAME_RESIDUAL, fid_vec2_sub (seen.pixel, pixel));
  set_column (rows, N, fid_vec2 (0, 0));
  return TRUE;
}

static void
whiten (const gdouble *factor, gdouble rows[VALUES][ROW])
{
  for (gint i = 0; i < VALUES; i++) {
    gdouble sum[ROW], share = 1 / factor[i * VALUES + i];

    memcpy (sum, rows[i], sizeof (sum));
    for (gint k = 0; k < i; k++)
      for (gint j = 0; j < ROW; j++)
        sum[j] -= factor[i * VALUES + k] * rows[k][j];
    for (gint j = 0; j < ROW; j++)
      rows[i][j] = sum[j] * share;
  }
}

gboolean
fid_keyframe_linearize (FidKeyframe *keyframe,
    const FidCameraEstimate *estimate)
{
  FidMat3 rotation = fid_quat_to_matrix (keyframe->pose.rotation);
  gdouble rows[VALUES][ROW], *equations = keyframe->equations;

  keyframe->cost = INFINITY;
  for (gsize i = 0; i < FID_N_CONTROL_POINTS; i++)
    if (!set_rows (keyframe, estimate, &rotation, i, &rows[2 * i]))
      return FALSE;

  whiten (keyframe->factor, rows);
  for (gsize i = 0; i < N; i++) {
    gdouble sum[ROW] = { 0 };

    for (gint k = 0; k < VALUES; k++)
      for (gint j = 0; j < ROW; j++)
        sum[j] += rows[k][i] * rows[k][j];
    memcpy (&equations[i * N], sum, N * sizeof (gdouble));
  }
  for (gint i = 0; i < 3; i++)
    fid_schur_add_prior (equations, N, i, 0, TURN_STEP_VARIANCE);
  for (gint i = 0; i < 2; i++)
    fid_schur_add_prior (equations, N, VELOCITY + i, 0, 1);
  if (!fid_schur_eliminate (equations, N, FID_KEYFRAME_PAPER))
    return FALSE;

  keyframe->cost = fmax (equations[N * N - 1], 0);
  return TRUE;
}

void
fid_keyframe_step (FidKeyframe *keyframe, const gdouble *step)
{
  FidRigid *pose = &keyframe->pose;
  gdouble all[N - 1];

  for (gint i = 0; i < FID_N_PAPER; i++)
    keyframe->paper[i] += step[i];
  if (!isfinite (keyframe->cost))
    return;

  memcpy (all + FID_KEYFRAME_PAPER, step,
      (FID_N_PAPER + FID_N_CAMERA) * sizeof (gdouble));
  fid_schur_substitute (keyframe->equations, N, FID_KEYFRAME_PAPER, all);
  pose->rotation = fid_quat_normalize (fid_quat_multiply (
      fid_quat_exp (fid_vec3 (all[0], all[1], all[2])), pose->rotation));
  pose->translation =
      fid_vec3_add (pose->translation, fid_vec3 (all[3], all[4], all[5]));
}

static gboolean
guess_poses (const FidKeyframe *self, const FidCameraEstimate *estimate,
    FidRigid poses[2])
{
  FidVec2 points[4], rays[4];
  FidPlane plane = { { fid_quat_identity () }, 4, points, rays };

  for (gint i = 0; i < 4; i++) {
    FidVec2 position = fid_warp_corner (&self->warp, i);

    points[i] = fid_vec2 (position.x, -position.y);
    if (!fid_camera_pixel_to_ray (&estimate->lens,
            deskew (self, estimate, position, self->corners[i]).pixel,
            &rays[i]))
      return FALSE;
  }
  return fid_plane_prepare (&plane) && fid_initial_pose_both (&plane, poses);
}

gboolean
fid_keyframe_find_pose (FidKeyframe *keyframe,
    const FidCameraEstimate *estimate)
{
  static const gdouble none[FID_N_PAPER + FID_N_CAMERA];
  FidRigid poses[2];
  gdouble costs[2];

  keyframe->cost = INFINITY;
  if (!guess_poses (keyframe, estimate, poses))
    return FALSE;

  for (gint i = 0; i < 2; i++) {
    keyframe->pose = poses[i];
    for (gint n = 0; n < POSE_STEPS; n++)
      if (fid_keyframe_linearize (keyframe, estimate))
        fid_keyframe_step (keyframe, none);
    poses[i] = keyframe->pose;
    costs[i] = keyframe->cost;
  }
  keyframe->pose = poses[costs[1] < costs[0]];
  return fid_keyframe_linearize (keyframe, estimate);
}
