#include "lib/render/trajectory.h"

/* A hand's sway. Moves are shares of the distance. */
#define SLOWEST_HZ 0.1
#define FASTEST_HZ 0.6
#define SWAY_TILT (25 * FID_DEGREE)
#define SWAY_ROLL (90 * FID_DEGREE)
#define SWAY_MOVE 0.12

/* An approach starts so many times as far away, and sways more slowly. */
#define APPROACH_START 5
#define APPROACH_SECONDS 3.0 /* its time constant */
#define APPROACH_PACE 0.3

#define DIFFERENCE_STEP 1e-5 /* seconds */

void
fid_trajectory_seed (FidTrajectory *trajectory, guint32 seed)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (seed);

  for (guint i = 0; i < G_N_ELEMENTS (trajectory->waves); i++) {
    FidWave *wave = &trajectory->waves[i];

    for (gint k = 0; k < FID_TRAJECTORY_WAVES; k++) {
      wave->rate[k] =
          2 * G_PI * g_rand_double_range (rand, SLOWEST_HZ, FASTEST_HZ);
      wave->phase[k] = 2 * G_PI * g_rand_double (rand);
    }
  }
}

static FidVec3
waves_at (const FidWave waves[3], gdouble time)
{
  FidVec3 sum = fid_vec3 (0, 0, 0);

  for (gint i = 0; i < 3; i++)
    for (gint k = 0; k < FID_TRAJECTORY_WAVES; k++)
      sum.v[i] += sin (waves[i].rate[k] * time + waves[i].phase[k]);
  return fid_vec3_scale (sum, 1.0 / FID_TRAJECTORY_WAVES);
}

static void
sway (const FidTrajectory *trajectory, gdouble time, FidRigid *pose)
{
  FidVec3 turn = waves_at (trajectory->waves, time);
  FidVec3 move = waves_at (trajectory->waves + 3, time);

  pose->rotation = fid_quat_turn (pose->rotation,
      fid_vec3 (SWAY_TILT * turn.x, SWAY_TILT * turn.y, SWAY_ROLL * turn.z));
  pose->translation = fid_vec3_add_scaled (pose->translation, move,
      SWAY_MOVE * pose->translation.z);
}

FidRigid
fid_trajectory_pose (const FidTrajectory *trajectory, gdouble time)
{
  /* Half a turn about x makes an upright target face the camera. */
  FidRigid pose = { fid_quat_exp (fid_vec3 (G_PI - trajectory->tilt, 0, 0)),
    fid_vec3 (0, 0, trajectory->distance) };

  switch (trajectory->kind) {
    case FID_TRAJECTORY_STILL:
      break;
    case FID_TRAJECTORY_SPIN:
      pose.rotation = fid_quat_turn (pose.rotation,
          fid_vec3_scale (trajectory->omega, time));
      break;
    case FID_TRAJECTORY_TUMBLE:
      sway (trajectory, time, &pose);
      break;
    case FID_TRAJECTORY_APPROACH:
      pose.translation.z *=
          1 + (APPROACH_START - 1) * exp (-time / APPROACH_SECONDS);
      sway (trajectory, APPROACH_PACE * time, &pose);
      break;
  }
  pose.translation = fid_vec3_sub (pose.translation,
      fid_quat_rotate (pose.rotation, trajectory->pivot));
  return pose;
}

/* To within half a turn. A spin twists by a turn a turn, however its axis
 * leans, unless that lies in the target's plane. */
static gdouble
rough_angle (const FidTrajectory *trajectory, gdouble time)
{
  FidVec3 omega = trajectory->omega;

  if (trajectory->kind != FID_TRAJECTORY_SPIN || omega.z == 0)
    return 0;
  return copysign (fid_vec3_length (omega), omega.z) * time;
}

FidMotion
fid_trajectory_motion (const FidTrajectory *trajectory, gdouble time)
{
  FidRigid before = fid_trajectory_pose (trajectory, time - DIFFERENCE_STEP);
  FidRigid after = fid_trajectory_pose (trajectory, time + DIFFERENCE_STEP);
  FidMotion motion = { .state = FID_MOTION_TRACKING };

  motion.rigid = fid_trajectory_pose (trajectory, time);
  motion.velocity =
      fid_vec3_scale (fid_vec3_sub (after.translation, before.translation),
          0.5 / DIFFERENCE_STEP);
  motion.omega = trajectory->kind == FID_TRAJECTORY_SPIN
      ? trajectory->omega
      : fid_vec3_scale (fid_quat_between (before.rotation, after.rotation),
            0.5 / DIFFERENCE_STEP);
  motion.omega_camera = fid_quat_rotate (motion.rigid.rotation, motion.omega);
  motion.angle = fid_motion_angle (fid_trajectory_pose (trajectory, 0).rotation,
      motion.rigid.rotation, rough_angle (trajectory, time));
  return motion;
}
