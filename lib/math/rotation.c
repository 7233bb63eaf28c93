#include "lib/math/rotation.h"

/* Below this angle, in radians, series replace quotients that near 0/0. */
#define SMALL_ANGLE 1e-4

FidQuat
fid_quat_normalize (FidQuat q)
{
  gdouble length = sqrt (q.w * q.w + q.x * q.x + q.y * q.y + q.z * q.z);

  if (length == 0)
    return fid_quat_identity ();
  return fid_quat (q.w / length, q.x / length, q.y / length, q.z / length);
}

FidQuat
fid_quat_exp (FidVec3 turn)
{
  gdouble angle = fid_vec3_length (turn);
  gdouble scale =
      angle < SMALL_ANGLE ? 0.5 - angle * angle / 48 : sin (angle / 2) / angle;

  return fid_quat (cos (angle / 2), scale * turn.x, scale * turn.y,
      scale * turn.z);
}

FidVec3
fid_quat_log (FidQuat q)
{
  FidVec3 axis = fid_vec3 (q.x, q.y, q.z);
  gdouble sine = fid_vec3_length (axis);
  gdouble scale = sine > 0 ? 2 * atan2 (sine, fabs (q.w)) / sine : 2;

  return fid_vec3_scale (axis, copysign (scale, q.w));
}

FidQuat
fid_quat_turn (FidQuat q, FidVec3 turn)
{
  return fid_quat_normalize (fid_quat_multiply (q, fid_quat_exp (turn)));
}

FidVec3
fid_quat_between (FidQuat from, FidQuat to)
{
  return fid_quat_log (fid_quat_multiply (fid_quat_inverse (from), to));
}

FidMat3
fid_quat_to_matrix (FidQuat q)
{
  gdouble xx = q.x * q.x, yy = q.y * q.y, zz = q.z * q.z;
  gdouble xy = q.x * q.y, xz = q.x * q.z, yz = q.y * q.z;
  gdouble wx = q.w * q.x, wy = q.w * q.y, wz = q.w * q.z;

  return (FidMat3){ {
      { 1 - 2 * (yy + zz), 2 * (xy - wz), 2 * (xz + wy) },
      { 2 * (xy + wz), 1 - 2 * (xx + zz), 2 * (yz - wx) },
      { 2 * (xz - wy), 2 * (yz + wx), 1 - 2 * (xx + yy) },
  } };
}

/* Each row of 4 q q^T is a multiple of q. The one with the largest diagonal
 * element is accurate at every attitude, half turns included. */
FidQuat
fid_quat_from_matrix (FidMat3 rotation)
{
  gdouble (*r)[3] = rotation.m;
  gdouble wx = r[2][1] - r[1][2], yz = r[2][1] + r[1][2];
  gdouble wy = r[0][2] - r[2][0], xz = r[0][2] + r[2][0];
  gdouble wz = r[1][0] - r[0][1], xy = r[1][0] + r[0][1];
  FidQuat rows[4] = {
    fid_quat (1 + r[0][0] + r[1][1] + r[2][2], wx, wy, wz),
    fid_quat (wx, 1 + r[0][0] - r[1][1] - r[2][2], xy, xz),
    fid_quat (wy, xy, 1 - r[0][0] + r[1][1] - r[2][2], yz),
    fid_quat (wz, xz, yz, 1 - r[0][0] - r[1][1] + r[2][2]),
  };
  gint best = 0;

  for (gint i = 1; i < 4; i++)
    if (rows[i].v[i] > rows[best].v[best])
      best = i;
  return fid_quat_normalize (rows[best]);
}

FidMat3
fid_rotation_right_jacobian (FidVec3 turn)
{
  gdouble angle = fid_vec3_length (turn);
  gdouble first = 0.5, second = 1.0 / 6;
  FidMat3 cross = fid_mat3_skew (turn);

  if (angle >= SMALL_ANGLE) {
    first = 2 * fid_square (sin (angle / 2) / angle);
    second = (angle - sin (angle)) / (angle * angle * angle);
  }
  return fid_mat3_add_scaled (
      fid_mat3_add_scaled (fid_mat3_identity (), cross, -first),
      fid_mat3_multiply (cross, cross), second);
}

FidRigid
fid_rigid_inverse (const FidRigid *rigid)
{
  FidQuat back = fid_quat_inverse (rigid->rotation);

  return (FidRigid){ back,
    fid_vec3_scale (fid_quat_rotate (back, rigid->translation), -1) };
}

FidRigid
fid_rigid_compose (const FidRigid *outer, const FidRigid *inner)
{
  return (FidRigid){ fid_quat_multiply (outer->rotation, inner->rotation),
    fid_rigid_apply (outer, inner->translation) };
}
