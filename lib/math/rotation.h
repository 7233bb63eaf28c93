/* Rotations and rigid motions. */
#pragma once

#include "lib/math/vector.h"

G_BEGIN_DECLS

/* Hamilton's unit quaternion. */
typedef union
{
  struct
  {
    gdouble w, x, y, z;
  };
  gdouble v[4];
} FidQuat;

/* Maps X to R X + t. */
typedef struct
{
  FidQuat rotation;
  FidVec3 translation;
} FidRigid;

static inline FidQuat
fid_quat (gdouble w, gdouble x, gdouble y, gdouble z)
{
  FidQuat result = { { w, x, y, z } };

  return result;
}

static inline FidQuat
fid_quat_identity (void)
{
  return fid_quat (1, 0, 0, 0);
}

static inline FidQuat
fid_quat_inverse (FidQuat q)
{
  return fid_quat (q.w, -q.x, -q.y, -q.z);
}

static inline FidQuat
fid_quat_multiply (FidQuat a, FidQuat b)
{
  return fid_quat (a.w * b.w - a.x * b.x - a.y * b.y - a.z * b.z,
      a.w * b.x + a.x * b.w + a.y * b.z - a.z * b.y,
      a.w * b.y - a.x * b.z + a.y * b.w + a.z * b.x,
      a.w * b.z + a.x * b.y - a.y * b.x + a.z * b.w);
}

static inline FidVec3
fid_quat_rotate (FidQuat q, FidVec3 a)
{
  FidVec3 axis = fid_vec3 (q.x, q.y, q.z);
  FidVec3 twice = fid_vec3_scale (fid_vec3_cross (axis, a), 2);

  return fid_vec3_add (fid_vec3_add_scaled (a, twice, q.w),
      fid_vec3_cross (axis, twice));
}

/* The zero quaternion becomes the identity. */
FidQuat fid_quat_normalize (FidQuat q);

/* From a rotation vector, and back to the one of at most half a turn. */
FidQuat fid_quat_exp (FidVec3 turn);
FidVec3 fid_quat_log (FidQuat q);

/* q exp(turn): a turn in @q's own frame. */
FidQuat fid_quat_turn (FidQuat q, FidVec3 turn);

/* log(from^-1 to), which fid_quat_turn() undoes. */
FidVec3 fid_quat_between (FidQuat from, FidQuat to);

FidMat3 fid_quat_to_matrix (FidQuat q);
FidQuat fid_quat_from_matrix (FidMat3 rotation);

/* J such that exp(turn + d) = exp(turn) exp(J d) for a small d. */
FidMat3 fid_rotation_right_jacobian (FidVec3 turn);

static inline FidVec3
fid_rigid_apply (const FidRigid *rigid, FidVec3 point)
{
  return fid_vec3_add (fid_quat_rotate (rigid->rotation, point),
      rigid->translation);
}

FidRigid fid_rigid_inverse (const FidRigid *rigid);

/* @inner first, then @outer. */
FidRigid fid_rigid_compose (const FidRigid *outer, const FidRigid *inner);

G_END_DECLS
