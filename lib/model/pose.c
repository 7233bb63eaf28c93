#include "lib/model/pose.h"

void
fid_pose_set_rigid (FidPose *pose, const FidRigid *rigid)
{
  pose->rigid = *rigid;
  pose->camera = fid_rigid_inverse (rigid);
  pose->normal = fid_quat_rotate (rigid->rotation, fid_vec3 (0, 0, 1));
  pose->distance = fabs (fid_vec3_dot (pose->normal, rigid->translation));
  pose->direction = fid_vec3_normalize (rigid->translation);
}
