#pragma once

#include <gst/fiducial/prelude.h>

G_BEGIN_DECLS

/**
 * GstFiducialPose:
 *
 * A target's pose, as measured in one picture. It maps the target's frame to
 * the camera's: `X_camera = R X_target + t`. See also
 * gst_fiducial_pose_get_relative_to().
 */
typedef struct _GstFiducialPose GstFiducialPose;

/**
 * GstFiducialPoseMeta:
 *
 * The poses measured in a buffer's picture. They are in the frame of the camera
 * that took it, so they stay whatever happens to the picture afterwards.
 */
typedef struct _GstFiducialPoseMeta GstFiducialPoseMeta;

#define GST_TYPE_FIDUCIAL_POSE (gst_fiducial_pose_get_type ())
#define GST_FIDUCIAL_POSE_META_API_TYPE (gst_fiducial_pose_meta_api_get_type ())

GST_FIDUCIAL_API GType gst_fiducial_pose_meta_api_get_type (void);
GST_FIDUCIAL_API const GstMetaInfo *gst_fiducial_pose_meta_get_info (void);

GST_FIDUCIAL_API GstFiducialPoseMeta *gst_buffer_get_fiducial_pose_meta (
    GstBuffer *buffer);

GST_FIDUCIAL_API guint gst_fiducial_pose_meta_get_n_poses (
    const GstFiducialPoseMeta *meta);
GST_FIDUCIAL_API const GstFiducialPose *gst_fiducial_pose_meta_get_pose (
    const GstFiducialPoseMeta *meta, guint index);
GST_FIDUCIAL_API const GstFiducialPose *gst_fiducial_pose_meta_find_pose (
    const GstFiducialPoseMeta *meta, const gchar *target);
GST_FIDUCIAL_API GstClockTime gst_fiducial_pose_meta_get_capture_time (
    const GstFiducialPoseMeta *meta);

GST_FIDUCIAL_API GType gst_fiducial_pose_get_type (void);
GST_FIDUCIAL_API GstFiducialPose *gst_fiducial_pose_copy (
    const GstFiducialPose *pose);
GST_FIDUCIAL_API void gst_fiducial_pose_free (GstFiducialPose *pose);

GST_FIDUCIAL_API const gchar *gst_fiducial_pose_get_target (
    const GstFiducialPose *pose);
GST_FIDUCIAL_API const gchar *gst_fiducial_pose_get_relative_to (
    const GstFiducialPose *pose);
GST_FIDUCIAL_API const gdouble *gst_fiducial_pose_get_quaternion (
    const GstFiducialPose *pose);
GST_FIDUCIAL_API const gdouble *gst_fiducial_pose_get_translation (
    const GstFiducialPose *pose);
GST_FIDUCIAL_API const gdouble *gst_fiducial_pose_get_camera_quaternion (
    const GstFiducialPose *pose);
GST_FIDUCIAL_API const gdouble *gst_fiducial_pose_get_camera_position (
    const GstFiducialPose *pose);
GST_FIDUCIAL_API const gdouble *gst_fiducial_pose_get_normal (
    const GstFiducialPose *pose);
GST_FIDUCIAL_API gdouble gst_fiducial_pose_get_distance (
    const GstFiducialPose *pose);
GST_FIDUCIAL_API const gdouble *gst_fiducial_pose_get_direction (
    const GstFiducialPose *pose);
GST_FIDUCIAL_API const gdouble *gst_fiducial_pose_get_covariance (
    const GstFiducialPose *pose, guint *n_values);
GST_FIDUCIAL_API gdouble gst_fiducial_pose_get_reprojection_error (
    const GstFiducialPose *pose);
GST_FIDUCIAL_API gboolean gst_fiducial_pose_is_calibrated (
    const GstFiducialPose *pose);
GST_FIDUCIAL_API gdouble gst_fiducial_pose_get_ambiguity (
    const GstFiducialPose *pose);
GST_FIDUCIAL_API const gdouble *gst_fiducial_pose_get_alternative_quaternion (
    const GstFiducialPose *pose, guint *n_values);
GST_FIDUCIAL_API const gdouble *gst_fiducial_pose_get_alternative_translation (
    const GstFiducialPose *pose, guint *n_values);
GST_FIDUCIAL_API const gdouble *gst_fiducial_pose_get_homography (
    const GstFiducialPose *pose, guint *n_values);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstFiducialPose, gst_fiducial_pose_free)

G_END_DECLS
