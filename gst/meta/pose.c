#include "gst/meta/common.h"

struct _GstFiducialPose
{
  FidPose value;
};

G_DEFINE_BOXED_TYPE (GstFiducialPose, gst_fiducial_pose, gst_fiducial_pose_copy,
    gst_fiducial_pose_free);

/**
 * gst_fiducial_pose_copy:
 * @pose: a #GstFiducialPose
 *
 * Returns a copy that outlives the buffer.
 *
 * Returns: (transfer full):
 */
GstFiducialPose *
gst_fiducial_pose_copy (const GstFiducialPose *pose)
{
  return g_memdup2 (pose, sizeof (*pose));
}

/**
 * gst_fiducial_pose_free:
 * @pose: (transfer full): a copy of a #GstFiducialPose
 *
 * Frees a copy.
 */
void
gst_fiducial_pose_free (GstFiducialPose *pose)
{
  g_free (pose);
}

/**
 * gst_fiducial_pose_get_target:
 * @pose: a #GstFiducialPose
 *
 * Returns the target's name: a board's, or a lone marker's id.
 */
const gchar *
gst_fiducial_pose_get_target (const GstFiducialPose *pose)
{
  return pose->value.target;
}

/**
 * gst_fiducial_pose_get_relative_to:
 * @pose: a #GstFiducialPose
 *
 * Returns the name of the target whose frame it is in, or %NULL for the
 * camera's. That target takes the camera's place in all the other values.
 *
 * Returns: (nullable):
 */
const gchar *
gst_fiducial_pose_get_relative_to (const GstFiducialPose *pose)
{
  return *pose->value.relative_to ? pose->value.relative_to : NULL;
}

/**
 * gst_fiducial_pose_get_quaternion:
 * @pose: a #GstFiducialPose
 *
 * Returns R, as w, x, y, z.
 *
 * Returns: (array fixed-size=4) (transfer none):
 */
const gdouble *
gst_fiducial_pose_get_quaternion (const GstFiducialPose *pose)
{
  return pose->value.rigid.rotation.v;
}

/**
 * gst_fiducial_pose_get_translation:
 * @pose: a #GstFiducialPose
 *
 * Returns t: the target's origin in the camera's frame, in metres.
 *
 * Returns: (array fixed-size=3) (transfer none):
 */
const gdouble *
gst_fiducial_pose_get_translation (const GstFiducialPose *pose)
{
  return pose->value.rigid.translation.v;
}

/**
 * gst_fiducial_pose_get_camera_quaternion:
 * @pose: a #GstFiducialPose
 *
 * Returns the camera's attitude in the target's frame, as w, x, y, z.
 *
 * Returns: (array fixed-size=4) (transfer none):
 */
const gdouble *
gst_fiducial_pose_get_camera_quaternion (const GstFiducialPose *pose)
{
  return pose->value.camera.rotation.v;
}

/**
 * gst_fiducial_pose_get_camera_position:
 * @pose: a #GstFiducialPose
 *
 * Returns the camera's position in the target's frame, in metres.
 *
 * Returns: (array fixed-size=3) (transfer none):
 */
const gdouble *
gst_fiducial_pose_get_camera_position (const GstFiducialPose *pose)
{
  return pose->value.camera.translation.v;
}

/**
 * gst_fiducial_pose_get_normal:
 * @pose: a #GstFiducialPose
 *
 * Returns the target's z axis in the camera's frame.
 *
 * Returns: (array fixed-size=3) (transfer none):
 */
const gdouble *
gst_fiducial_pose_get_normal (const GstFiducialPose *pose)
{
  return pose->value.normal.v;
}

/**
 * gst_fiducial_pose_get_distance:
 * @pose: a #GstFiducialPose
 *
 * Returns the camera's distance from the target's plane, in metres.
 */
gdouble
gst_fiducial_pose_get_distance (const GstFiducialPose *pose)
{
  return pose->value.distance;
}

/**
 * gst_fiducial_pose_get_direction:
 * @pose: a #GstFiducialPose
 *
 * Returns the unit vector to the target's origin, which is good even where the
 * attitude is not.
 *
 * Returns: (array fixed-size=3) (transfer none):
 */
const gdouble *
gst_fiducial_pose_get_direction (const GstFiducialPose *pose)
{
  return pose->value.direction.v;
}

/**
 * gst_fiducial_pose_get_covariance:
 * @pose: a #GstFiducialPose
 * @n_values: (out) (optional): 36, or 0 if there is none
 *
 * Returns the 6x6 covariance, row-major, of a rotation vector applied on the
 * right of R and then of t; an imported pose may have none.
 *
 * Returns: (array length=n_values) (transfer none) (nullable):
 */
const gdouble *
gst_fiducial_pose_get_covariance (const GstFiducialPose *pose, guint *n_values)
{
  return gst_fiducial_optional_values (pose->value.has_covariance,
      pose->value.covariance, 36, n_values);
}

/**
 * gst_fiducial_pose_get_reprojection_error:
 * @pose: a #GstFiducialPose
 *
 * Returns the root mean square distance of the corners from where the pose puts
 * them, in pixels.
 */
gdouble
gst_fiducial_pose_get_reprojection_error (const GstFiducialPose *pose)
{
  return pose->value.reprojection_error;
}

/**
 * gst_fiducial_pose_is_calibrated:
 * @pose: a #GstFiducialPose
 *
 * Returns %FALSE if the camera was only assumed.
 */
gboolean
gst_fiducial_pose_is_calibrated (const GstFiducialPose *pose)
{
  return pose->value.calibrated;
}

/**
 * gst_fiducial_pose_get_ambiguity:
 * @pose: a #GstFiducialPose
 *
 * Returns the probability that the other planar solution is the right one.
 */
gdouble
gst_fiducial_pose_get_ambiguity (const GstFiducialPose *pose)
{
  return pose->value.ambiguity;
}

/**
 * gst_fiducial_pose_get_alternative_quaternion:
 * @pose: a #GstFiducialPose
 * @n_values: (out) (optional): 4, or 0 if there is none
 *
 * Returns R of the other planar solution, if there is one.
 *
 * Returns: (array length=n_values) (transfer none) (nullable):
 */
const gdouble *
gst_fiducial_pose_get_alternative_quaternion (const GstFiducialPose *pose,
    guint *n_values)
{
  return gst_fiducial_optional_values (pose->value.has_alternative,
      pose->value.alternative.rotation.v, 4, n_values);
}

/**
 * gst_fiducial_pose_get_alternative_translation:
 * @pose: a #GstFiducialPose
 * @n_values: (out) (optional): 3, or 0 if there is none
 *
 * Returns t of the other planar solution, if there is one.
 *
 * Returns: (array length=n_values) (transfer none) (nullable):
 */
const gdouble *
gst_fiducial_pose_get_alternative_translation (const GstFiducialPose *pose,
    guint *n_values)
{
  return gst_fiducial_optional_values (pose->value.has_alternative,
      pose->value.alternative.translation.v, 3, n_values);
}

/**
 * gst_fiducial_pose_get_homography:
 * @pose: a #GstFiducialPose
 * @n_values: (out) (optional): 9, or 0 if there is none
 *
 * Returns the 3x3 matrix, row-major, that maps the bearings of the target's
 * plane in the last frame to those in this one, if both frames show it.
 *
 * Returns: (array length=n_values) (transfer none) (nullable):
 */
const gdouble *
gst_fiducial_pose_get_homography (const GstFiducialPose *pose, guint *n_values)
{
  return gst_fiducial_optional_values (pose->value.has_homography,
      pose->value.homography.v, 9, n_values);
}
