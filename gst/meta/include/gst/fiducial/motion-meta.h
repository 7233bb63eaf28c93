#pragma once

#include <gst/fiducial/prelude.h>

G_BEGIN_DECLS

/**
 * GstFiducialMotion:
 *
 * A target's motion relative to the camera, at the time of one frame.
 */
typedef struct _GstFiducialMotion GstFiducialMotion;

/**
 * GstFiducialMotionMeta:
 *
 * The motions of the tracked targets. Like poses, they stay whatever happens to
 * the picture.
 */
typedef struct _GstFiducialMotionMeta GstFiducialMotionMeta;

/**
 * GstFiducialMotionState:
 * @GST_FIDUCIAL_MOTION_STATE_STARTING: too few frames yet for a good rate
 * @GST_FIDUCIAL_MOTION_STATE_TRACKING: seen in this frame
 * @GST_FIDUCIAL_MOTION_STATE_COASTING: predicted, not seen
 *
 * How a track is doing. A lost track is dropped.
 */
typedef enum
{
  GST_FIDUCIAL_MOTION_STATE_STARTING,
  GST_FIDUCIAL_MOTION_STATE_TRACKING,
  GST_FIDUCIAL_MOTION_STATE_COASTING,
} GstFiducialMotionState;

#define GST_TYPE_FIDUCIAL_MOTION (gst_fiducial_motion_get_type ())
#define GST_FIDUCIAL_MOTION_META_API_TYPE \
  (gst_fiducial_motion_meta_api_get_type ())
#define GST_FIDUCIAL_TRUTH_META_API_TYPE \
  (gst_fiducial_truth_meta_api_get_type ())

GST_FIDUCIAL_API GType gst_fiducial_motion_meta_api_get_type (void);
GST_FIDUCIAL_API const GstMetaInfo *gst_fiducial_motion_meta_get_info (void);
GST_FIDUCIAL_API GType gst_fiducial_truth_meta_api_get_type (void);
GST_FIDUCIAL_API const GstMetaInfo *gst_fiducial_truth_meta_get_info (void);

GST_FIDUCIAL_API GstFiducialMotionMeta *gst_buffer_get_fiducial_motion_meta (
    GstBuffer *buffer);
GST_FIDUCIAL_API GstFiducialMotionMeta *gst_buffer_get_fiducial_truth_meta (
    GstBuffer *buffer);

GST_FIDUCIAL_API guint gst_fiducial_motion_meta_get_n_motions (
    const GstFiducialMotionMeta *meta);
GST_FIDUCIAL_API const GstFiducialMotion *gst_fiducial_motion_meta_get_motion (
    const GstFiducialMotionMeta *meta, guint index);
GST_FIDUCIAL_API const GstFiducialMotion *gst_fiducial_motion_meta_find_motion (
    const GstFiducialMotionMeta *meta, const gchar *target);

GST_FIDUCIAL_API GType gst_fiducial_motion_get_type (void);
GST_FIDUCIAL_API GstFiducialMotion *gst_fiducial_motion_copy (
    const GstFiducialMotion *motion);
GST_FIDUCIAL_API void gst_fiducial_motion_free (GstFiducialMotion *motion);

GST_FIDUCIAL_API const gchar *gst_fiducial_motion_get_target (
    const GstFiducialMotion *motion);
GST_FIDUCIAL_API const gchar *gst_fiducial_motion_get_relative_to (
    const GstFiducialMotion *motion);
GST_FIDUCIAL_API GstFiducialMotionState gst_fiducial_motion_get_state (
    const GstFiducialMotion *motion);
GST_FIDUCIAL_API const gdouble *gst_fiducial_motion_get_quaternion (
    const GstFiducialMotion *motion);
GST_FIDUCIAL_API const gdouble *gst_fiducial_motion_get_translation (
    const GstFiducialMotion *motion);
GST_FIDUCIAL_API const gdouble *gst_fiducial_motion_get_velocity (
    const GstFiducialMotion *motion);
GST_FIDUCIAL_API const gdouble *gst_fiducial_motion_get_omega (
    const GstFiducialMotion *motion);
GST_FIDUCIAL_API const gdouble *gst_fiducial_motion_get_omega_camera (
    const GstFiducialMotion *motion);
GST_FIDUCIAL_API const gdouble *gst_fiducial_motion_get_omega_sigma (
    const GstFiducialMotion *motion);
GST_FIDUCIAL_API const gdouble *gst_fiducial_motion_get_omega_covariance (
    const GstFiducialMotion *motion);
GST_FIDUCIAL_API const gdouble *gst_fiducial_motion_get_omega_raw (
    const GstFiducialMotion *motion, guint *n_values);
GST_FIDUCIAL_API gdouble gst_fiducial_motion_get_angle (
    const GstFiducialMotion *motion);
GST_FIDUCIAL_API gboolean gst_fiducial_motion_is_aliased (
    const GstFiducialMotion *motion);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstFiducialMotion, gst_fiducial_motion_free)

G_END_DECLS
