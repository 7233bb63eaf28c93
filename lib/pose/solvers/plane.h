/* Coplanar points of a target, and where the camera sees them. */
#pragma once

#include "lib/math/rotation.h"
#include "lib/pose/observation.h"

G_BEGIN_DECLS

typedef struct
{
  /* The plane's own frame has its origin at the points' centroid, and its z
   * axis on the side that the camera sees. */
  FidRigid to_target;
  guint n_points;
  FidVec2 *points; /* in that frame */
  FidVec2 *rays;
  guint widest[4]; /* points far apart, of which no three lie on a line */
} FidPlane;

/* Gathers the used observations that share a plane with the largest of them.
 * The caller provides the two arrays, with room for every corner. FALSE if none
 * is used. */
gboolean fid_plane_gather (FidPlane *plane,
    const FidMarkerObservation *observations, guint n_observations);

/* Centres the points, moving the plane's frame along, and finds the widest
 * four. FALSE if there are no four in general position. */
gboolean fid_plane_prepare (FidPlane *plane);

/* The area of the smallest triangle among four of the points, over the square
 * of their extent: 0.25 for a square, and 0 if three lie on a line. */
gdouble fid_plane_set_spread (const FidPlane *plane, const guint set[4]);

/* Sets of a lesser spread count as having three points on a line. */
#define FID_PLANE_LEAST_SPREAD 1e-6

/* The target's pose, given the plane's axes and origin in the camera frame. */
FidRigid fid_plane_target_pose (const FidPlane *plane, FidMat3 axes,
    FidVec3 origin);

/* The plane's normal in the camera frame, given the target's attitude. */
FidVec3 fid_plane_normal (const FidPlane *plane, FidQuat attitude);

/* Remark 4 of the paper: maps the bearings of the plane's points under one pose
 * of the target to those under another. */
gboolean fid_plane_homography (const FidPlane *plane, const FidRigid *before,
    const FidRigid *after, FidMat3 *homography);

G_END_DECLS
