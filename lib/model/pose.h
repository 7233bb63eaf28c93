/* A target's pose, as measured in one picture. */
#pragma once

#include "lib/base/name.h"
#include "lib/camera/camera.h"
#include "lib/math/rotation.h"

G_BEGIN_DECLS

typedef struct
{
  gchar target[FID_NAME_SIZE];
  FidRigid rigid; /* target to camera */
  FidRigid camera; /* its inverse: the camera in the target's frame */
  FidVec3 normal; /* the target's z axis in the camera frame */
  gdouble distance; /* of the camera from the target's plane */
  FidVec3 direction; /* the unit vector to the target's origin */

  gboolean has_covariance;
  gdouble covariance[6 * 6]; /* a turn on the right of R, then t */

  /* The pose's derivatives by the camera's intrinsics, where those are
   * uncertain. The share of the covariance that they cause is not noise: it is
   * much the same in the next frame. */
  gboolean has_camera_jacobian;
  gdouble camera_jacobian[6 * FID_N_INTRINSICS];

  /* The other errors that repeat: of the optical axis's direction, as a sigma
   * in radians; and the corners' bias, as a share of what the camera and the
   * ambiguity leave of the covariance. */
  gdouble axis_sigma;
  gdouble bias_share;

  gdouble reprojection_error; /* root mean square, pixels */
  gboolean calibrated;

  /* The other planar solution, and the probability that it is the right one. */
  gdouble ambiguity;
  gboolean has_alternative;
  FidRigid alternative;
  gboolean has_alternative_covariance;
  gdouble alternative_covariance[6 * 6];
  gboolean has_alternative_camera_jacobian;
  gdouble alternative_camera_jacobian[6 * FID_N_INTRINSICS];
  gboolean has_alternative_reprojection_error;
  gdouble alternative_reprojection_error;

  /* Remark 4 of the paper: maps the last frame's bearings to this one's. */
  gboolean has_homography;
  FidMat3 homography;

  /* The target that takes the camera's place in all these, or empty. */
  gchar relative_to[FID_NAME_SIZE];
} FidPose;

/* @poses may be NULL. */
const FidPose *fid_poses_find (const GArray *poses, const gchar *target);

/* Sets the rigid motion, and the four fields after it. */
void fid_pose_set_rigid (FidPose *pose, const FidRigid *rigid);

/* Adds to both covariances what @camera's own and the optical axis cause. */
void fid_pose_add_camera_covariance (FidPose *pose, const FidCamera *camera);

/* Leaves in the covariance only what is new in each frame. @pose must be one
 * solution; see fid_pose_pick_solution(). @camera may be NULL. */
void fid_pose_keep_noise (FidPose *pose, const FidCamera *camera);

/* Widens the covariance for the @chance that the truth is at @other. */
void fid_pose_allow_for (FidPose *pose, const FidRigid *other, gdouble chance);

/* Sets the ambiguity, with its share of the covariance. With @swap the pose and
 * its alternative change places first. Does nothing if there is none. */
void fid_pose_revise (FidPose *pose, gboolean swap, gdouble ambiguity);

/* One of @pose's planar solutions, as it is if it is the right one. */
FidPose fid_pose_pick_solution (const FidPose *pose, gboolean alternative);

G_END_DECLS
