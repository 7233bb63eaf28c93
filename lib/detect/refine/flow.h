/* How a marker's picture moves: a homography of its own plane that grows with
 * time, as exp(t velocity + t^2 acceleration / 2). That holds exactly for any
 * point of a steady wheel, and needs neither the focal length nor a choice
 * between the two planar poses.
 *
 * Positions are in half sides about the marker's centre: u right, v down. */
#pragma once

#include "lib/math/vector.h"

G_BEGIN_DECLS

typedef struct
{
  FidMat3 velocity, acceleration; /* of no trace; by seconds */
} FidFlow;

/* The homogeneous @point, carried along for @time. Its series is good for a
 * turn of about a radian. */
FidVec3 fid_flow_carry (const FidFlow *flow, FidVec3 point, gdouble time);

/* The homography of the same, for any turn. */
FidMat3 fid_flow_homography (const FidFlow *flow, gdouble time);

/* The rate of the homogeneous @point, which has been carried for @time. */
static inline FidVec3
fid_flow_rate (const FidFlow *flow, FidVec3 point, gdouble time)
{
  return fid_mat3_apply (
      fid_mat3_add_scaled (flow->velocity, flow->acceleration, time), point);
}

/* How fast @rate turns and stretches the plane; in radians for a mere turn. */
gdouble fid_flow_deformation (FidMat3 rate);

/* The steady velocity that makes @homography in a unit of time. FALSE if that
 * mirrors the plane, or turns it by half a turn. */
gboolean fid_flow_logarithm (FidMat3 homography, FidMat3 *velocity);

G_END_DECLS
