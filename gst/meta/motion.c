#include "gst/meta/common.h"

struct _GstFiducialMotion
{
  FidMotion value;
};

G_DEFINE_BOXED_TYPE (GstFiducialMotion, gst_fiducial_motion,
    gst_fiducial_motion_copy, gst_fiducial_motion_free);

/**
 * gst_fiducial_motion_copy:
 * @motion: a #GstFiducialMotion
 *
 * Returns a copy that outlives the buffer.
 *
 * Returns: (transfer full):
 */
GstFiducialMotion *
gst_fiducial_motion_copy (const GstFiducialMotion *motion)
{
  return g_memdup2 (motion, sizeof (*motion));
}

/**
 * gst_fiducial_motion_free:
 * @motion: (transfer full): a copy of a #GstFiducialMotion
 *
 * Frees a copy.
 */
void
gst_fiducial_motion_free (GstFiducialMotion *motion)
{
  g_free (motion);
}

/**
 * gst_fiducial_motion_get_target:
 * @motion: a #GstFiducialMotion
 *
 * Returns the target's name: a board's, or a lone marker's id.
 */
const gchar *
gst_fiducial_motion_get_target (const GstFiducialMotion *motion)
{
  return motion->value.target;
}

/**
 * gst_fiducial_motion_get_relative_to:
 * @motion: a #GstFiducialMotion
 *
 * Returns the name of the target whose frame it is in, or %NULL for the
 * camera's. That target takes the camera's place in all the other values.
 *
 * Returns: (nullable):
 */
const gchar *
gst_fiducial_motion_get_relative_to (const GstFiducialMotion *motion)
{
  return *motion->value.relative_to ? motion->value.relative_to : NULL;
}

/**
 * gst_fiducial_motion_get_state:
 * @motion: a #GstFiducialMotion
 *
 * Returns how its track is doing.
 */
GstFiducialMotionState
gst_fiducial_motion_get_state (const GstFiducialMotion *motion)
{
  return (GstFiducialMotionState) motion->value.state;
}

/**
 * gst_fiducial_motion_get_quaternion:
 * @motion: a #GstFiducialMotion
 *
 * Returns the filtered R, as w, x, y, z.
 *
 * Returns: (array fixed-size=4) (transfer none):
 */
const gdouble *
gst_fiducial_motion_get_quaternion (const GstFiducialMotion *motion)
{
  return motion->value.rigid.rotation.v;
}

/**
 * gst_fiducial_motion_get_translation:
 * @motion: a #GstFiducialMotion
 *
 * Returns the filtered t, in metres.
 *
 * Returns: (array fixed-size=3) (transfer none):
 */
const gdouble *
gst_fiducial_motion_get_translation (const GstFiducialMotion *motion)
{
  return motion->value.rigid.translation.v;
}

/**
 * gst_fiducial_motion_get_velocity:
 * @motion: a #GstFiducialMotion
 *
 * Returns the velocity of the target's origin in the camera's frame, in m/s.
 *
 * Returns: (array fixed-size=3) (transfer none):
 */
const gdouble *
gst_fiducial_motion_get_velocity (const GstFiducialMotion *motion)
{
  return motion->value.velocity.v;
}

/**
 * gst_fiducial_motion_get_omega:
 * @motion: a #GstFiducialMotion
 *
 * Returns the angular velocity in the target's frame, in rad/s.
 *
 * Returns: (array fixed-size=3) (transfer none):
 */
const gdouble *
gst_fiducial_motion_get_omega (const GstFiducialMotion *motion)
{
  return motion->value.omega.v;
}

/**
 * gst_fiducial_motion_get_omega_camera:
 * @motion: a #GstFiducialMotion
 *
 * Returns the angular velocity in the camera's frame, in rad/s.
 *
 * Returns: (array fixed-size=3) (transfer none):
 */
const gdouble *
gst_fiducial_motion_get_omega_camera (const GstFiducialMotion *motion)
{
  return motion->value.omega_camera.v;
}

/**
 * gst_fiducial_motion_get_omega_sigma:
 * @motion: a #GstFiducialMotion
 *
 * Returns the standard deviations of the angular velocity in the target's
 * frame, in rad/s.
 *
 * Returns: (array fixed-size=3) (transfer none):
 */
const gdouble *
gst_fiducial_motion_get_omega_sigma (const GstFiducialMotion *motion)
{
  return motion->value.omega_sigma.v;
}

/**
 * gst_fiducial_motion_get_omega_covariance:
 * @motion: a #GstFiducialMotion
 *
 * Returns the 3x3 covariance of the angular velocity in the target's frame.
 *
 * Returns: (array fixed-size=9) (transfer none):
 */
const gdouble *
gst_fiducial_motion_get_omega_covariance (const GstFiducialMotion *motion)
{
  return motion->value.omega_covariance.v;
}

/**
 * gst_fiducial_motion_get_omega_raw:
 * @motion: a #GstFiducialMotion
 * @n_values: (out) (optional): 3, or 0 if there is none
 *
 * Returns the unfiltered angular velocity between the last two poses, if this
 * frame has a pose.
 *
 * Returns: (array length=n_values) (transfer none) (nullable):
 */
const gdouble *
gst_fiducial_motion_get_omega_raw (const GstFiducialMotion *motion,
    guint *n_values)
{
  return gst_fiducial_optional_values (motion->value.has_omega_raw,
      motion->value.omega_raw.v, 3, n_values);
}

/**
 * gst_fiducial_motion_get_angle:
 * @motion: a #GstFiducialMotion
 *
 * Returns the signed turn about the target's z axis since the track began, in
 * radians and not wrapped.
 */
gdouble
gst_fiducial_motion_get_angle (const GstFiducialMotion *motion)
{
  return motion->value.angle;
}

/**
 * gst_fiducial_motion_is_aliased:
 * @motion: a #GstFiducialMotion
 *
 * Returns whether the rate is so near half a turn a frame that the true one may
 * be another.
 */
gboolean
gst_fiducial_motion_is_aliased (const GstFiducialMotion *motion)
{
  return motion->value.aliased;
}
