/* A target's filtered motion at one frame's time. */
#pragma once

#include "lib/base/name.h"
#include "lib/math/rotation.h"

G_BEGIN_DECLS

typedef enum
{
  FID_MOTION_STARTING,
  FID_MOTION_TRACKING,
  FID_MOTION_COASTING, /* predicted, not seen */
} FidMotionState;

typedef struct
{
  gchar target[FID_NAME_SIZE];
  FidMotionState state;
  FidRigid rigid; /* target to camera */
  FidVec3 velocity; /* of the target's origin, in the camera frame */

  FidVec3 omega; /* in the target's frame */
  FidVec3 omega_camera;
  FidMat3 omega_covariance;
  FidVec3 omega_sigma; /* the roots of its diagonal */

  gboolean has_omega_raw;
  FidVec3 omega_raw; /* from the last two poses alone */

  gdouble angle; /* about the target's z since the track began, not wrapped */
  gboolean aliased; /* near half a turn a frame */

  gchar relative_to[FID_NAME_SIZE]; /* as in FidPose */
} FidMotion;

static inline const gchar *
fid_motion_state_name (FidMotionState state)
{
  static const gchar *const names[] = { "starting", "tracking", "coasting" };

  return names[state];
}

/* The turn from @origin to @attitude is a twist about z, and a swing of z. This
 * gives the twist, with the whole turns that bring it closest to @near. */
static inline gdouble
fid_motion_angle (FidQuat origin, FidQuat attitude, gdouble near)
{
  FidQuat turn = fid_quat_multiply (fid_quat_inverse (origin), attitude);

  return near + remainder (2 * atan2 (turn.z, turn.w) - near, 2 * G_PI);
}

/* The standard deviation of omega's length. At rest omega has no direction, and
 * this becomes that of the whole vector. */
static inline gdouble
fid_motion_rate_sigma (const FidMotion *motion)
{
  gdouble whole = fid_vec3_dot (motion->omega_sigma, motion->omega_sigma);
  gdouble along = fid_vec3_dot (motion->omega,
      fid_mat3_apply (motion->omega_covariance, motion->omega));
  gdouble squared = fid_vec3_dot (motion->omega, motion->omega);

  return whole > 0 ? sqrt ((fabs (along) + whole * whole) / (squared + whole))
                   : 0;
}

/* @motions may be NULL. */
static inline const FidMotion *
fid_motions_find (const GArray *motions, const gchar *target)
{
  for (guint i = 0; motions && i < motions->len; i++)
    if (g_str_equal (g_array_index (motions, FidMotion, i).target, target))
      return &g_array_index (motions, FidMotion, i);
  return NULL;
}

/* A motion that is relative to @target, or NULL. @motions may be NULL. */
static inline const FidMotion *
fid_motions_find_relative (const GArray *motions, const gchar *target)
{
  for (guint i = 0; motions && *target && i < motions->len; i++)
    if (g_str_equal (g_array_index (motions, FidMotion, i).relative_to, target))
      return &g_array_index (motions, FidMotion, i);
  return NULL;
}

G_END_DECLS
