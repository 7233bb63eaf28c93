/* The process and measurement models of the thesis's filters.
 *
 * Its attitude states are singular at a half turn, which is how a marker faces
 * a camera. Here they are small turns on the right of a reference attitude that
 * moves along, in radians: twice the quaternion's vector part. */
#pragma once

#include "lib/motion/filter.h"

G_BEGIN_DECLS

/* A step at a constant rate. */
typedef struct
{
  FidQuat turn; /* on the right of the attitude */
  FidMat3 by_attitude, by_omega; /* the derivatives of the new error */
} FidEkfStep;

/* (5.25) to (5.38): one first-order step of the quaternion. */
FidEkfStep fid_ekf_step_discrete (FidVec3 omega, gdouble duration);

/* (5.41) and (5.45), by Runge-Kutta 4. */
FidEkfStep fid_ekf_step_continuous (FidVec3 omega, gdouble duration);

/* (A.4), by Rodrigues' formula. */
FidEkfStep fid_ekf_step_rodrigues (FidVec3 omega, gdouble duration);

/* (5.18) and (A.7): where @rigid puts a marker's corners, and the derivatives
 * by a turn on the right and a shift. FALSE if one is behind the camera. */
gboolean fid_ekf_project (const FidCamera *camera, const FidRigid *rigid,
    const FidVec3 model[4], FidVec2 pixels[4], gdouble jacobian[8 * 6]);

/* The corners of the observed target, linearised at @rigid and condensed into
 * the measurement of a turn and a shift that gives the same Kalman update.
 * FALSE if there are none, or no camera. */
gboolean fid_ekf_measure_corners (const FidObservation *observation,
    const FidRigid *rigid, gdouble residual[6], gdouble covariance[6 * 6]);

/* Whether the corner-measuring filters can use @marker for @target. */
gboolean fid_ekf_uses_marker (const FidMarker *marker, const gchar *target);

G_END_DECLS
