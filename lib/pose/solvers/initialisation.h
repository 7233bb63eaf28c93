/* Closed-form poses of a plane, for least squares to start from. */
#pragma once

#include "lib/pose/solvers/plane.h"

G_BEGIN_DECLS

/* The two poses that agree with the picture to first order, each the other's
 * mirror image about the line of sight: Collins and Bartoli, "Infinitesimal
 * Plane-Based Pose Estimation". */
gboolean fid_initial_pose_both (const FidPlane *plane, FidRigid poses[2]);

/* The thesis's initial pose (4.4), from the homography of all points. */
gboolean fid_initial_pose_homography (const FidPlane *plane, FidRigid *pose);

G_END_DECLS
