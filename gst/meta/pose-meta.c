#include "gst/meta/common.h"

static gboolean
pose_meta_init (GstMeta *meta, gpointer params, GstBuffer *buffer)
{
  GstFiducialPoseMeta *self = (GstFiducialPoseMeta *) meta;

  self->poses = g_array_new (FALSE, TRUE, sizeof (FidPose));
  self->capture_time = GST_BUFFER_PTS (buffer);
  return TRUE;
}

static void
pose_meta_free (GstMeta *meta, GstBuffer *buffer)
{
  g_array_unref (((GstFiducialPoseMeta *) meta)->poses);
}

static gboolean
pose_meta_transform (GstBuffer *dest, GstMeta *meta, GstBuffer *buffer,
    GQuark type, gpointer data)
{
  const GstFiducialPoseMeta *from = (GstFiducialPoseMeta *) meta;
  GstFiducialPoseMeta *to;

  if (!GST_META_TRANSFORM_IS_COPY (type) &&
      !GST_VIDEO_META_TRANSFORM_IS_SCALE (type))
    return FALSE;

  to = gst_buffer_replace_fiducial_meta (dest, meta->info);
  g_array_append_vals (to->poses, from->poses->data, from->poses->len);
  to->capture_time = from->capture_time;
  return TRUE;
}

GST_FIDUCIAL_DEFINE_META ("GstFiducialPoseMeta", gst_fiducial_pose_meta,
    GstFiducialPoseMeta, gst_fiducial_no_tags, pose_meta_init, pose_meta_free,
    pose_meta_transform);

/**
 * gst_buffer_get_fiducial_pose_meta:
 * @buffer: a #GstBuffer
 *
 * Returns its pose meta, which lives as long as @buffer.
 *
 * Returns: (transfer none) (nullable):
 */
GstFiducialPoseMeta *
gst_buffer_get_fiducial_pose_meta (GstBuffer *buffer)
{
  return (GstFiducialPoseMeta *) gst_buffer_get_meta (buffer,
      GST_FIDUCIAL_POSE_META_API_TYPE);
}

/**
 * gst_fiducial_pose_meta_get_n_poses:
 * @meta: a #GstFiducialPoseMeta
 *
 * Returns how many poses it holds.
 */
guint
gst_fiducial_pose_meta_get_n_poses (const GstFiducialPoseMeta *meta)
{
  g_return_val_if_fail (meta != NULL, 0);

  return meta->poses->len;
}

/**
 * gst_fiducial_pose_meta_get_pose:
 * @meta: a #GstFiducialPoseMeta
 * @index: from 0
 *
 * Returns a pose, or %NULL past the last.
 *
 * Returns: (transfer none) (nullable):
 */
const GstFiducialPose *
gst_fiducial_pose_meta_get_pose (const GstFiducialPoseMeta *meta, guint index)
{
  g_return_val_if_fail (meta != NULL, NULL);

  return gst_fiducial_list_get (meta->poses, index);
}

/**
 * gst_fiducial_pose_meta_find_pose:
 * @meta: a #GstFiducialPoseMeta
 * @target: a target's name
 *
 * Returns the pose of @target, if it has one.
 *
 * Returns: (transfer none) (nullable):
 */
const GstFiducialPose *
gst_fiducial_pose_meta_find_pose (const GstFiducialPoseMeta *meta,
    const gchar *target)
{
  g_return_val_if_fail (meta != NULL, NULL);
  g_return_val_if_fail (target != NULL, NULL);

  return gst_fiducial_list_find (meta->poses, target);
}

/**
 * gst_fiducial_pose_meta_get_capture_time:
 * @meta: a #GstFiducialPoseMeta
 *
 * Returns the timestamp of the frame that was measured, which differs from the
 * buffer's where that repeats an earlier frame, or where the camera's clock has
 * been recovered.
 */
GstClockTime
gst_fiducial_pose_meta_get_capture_time (const GstFiducialPoseMeta *meta)
{
  g_return_val_if_fail (meta != NULL, GST_CLOCK_TIME_NONE);

  return meta->capture_time;
}
