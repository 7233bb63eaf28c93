#include "gst/meta/common.h"

static gboolean
motion_meta_init (GstMeta *meta, gpointer params, GstBuffer *buffer)
{
  GstFiducialMotionMeta *self = (GstFiducialMotionMeta *) meta;

  self->motions = g_array_new (FALSE, TRUE, sizeof (FidMotion));
  self->real_time = GST_CLOCK_TIME_NONE;
  return TRUE;
}

static void
motion_meta_free (GstMeta *meta, GstBuffer *buffer)
{
  g_array_unref (((GstFiducialMotionMeta *) meta)->motions);
}

static gboolean
motion_meta_transform (GstBuffer *dest, GstMeta *meta, GstBuffer *buffer,
    GQuark type, gpointer data)
{
  const GstFiducialMotionMeta *from = (GstFiducialMotionMeta *) meta;
  GstFiducialMotionMeta *to;

  if (!GST_META_TRANSFORM_IS_COPY (type) &&
      !GST_VIDEO_META_TRANSFORM_IS_SCALE (type))
    return FALSE;

  to = gst_buffer_replace_fiducial_meta (dest, meta->info);
  g_array_append_vals (to->motions, from->motions->data, from->motions->len);
  to->real_time = from->real_time;
  return TRUE;
}

GST_FIDUCIAL_DEFINE_META ("GstFiducialMotionMeta", gst_fiducial_motion_meta,
    GstFiducialMotionMeta, gst_fiducial_no_tags, motion_meta_init,
    motion_meta_free, motion_meta_transform);

/* The same contents under another API, so that neither passes for the other. */
GST_FIDUCIAL_DEFINE_META ("GstFiducialTruthMeta", gst_fiducial_truth_meta,
    GstFiducialMotionMeta, gst_fiducial_no_tags, motion_meta_init,
    motion_meta_free, motion_meta_transform);

/**
 * gst_buffer_get_fiducial_motion_meta:
 * @buffer: a #GstBuffer
 *
 * Returns its motion meta, which lives as long as @buffer.
 *
 * Returns: (transfer none) (nullable):
 */
GstFiducialMotionMeta *
gst_buffer_get_fiducial_motion_meta (GstBuffer *buffer)
{
  return (GstFiducialMotionMeta *) gst_buffer_get_meta (buffer,
      GST_FIDUCIAL_MOTION_META_API_TYPE);
}

/**
 * gst_buffer_get_fiducial_truth_meta:
 * @buffer: a #GstBuffer
 *
 * Returns the true motions that `markertestsrc` rendered.
 *
 * Returns: (transfer none) (nullable):
 */
GstFiducialMotionMeta *
gst_buffer_get_fiducial_truth_meta (GstBuffer *buffer)
{
  return (GstFiducialMotionMeta *) gst_buffer_get_meta (buffer,
      GST_FIDUCIAL_TRUTH_META_API_TYPE);
}

/**
 * gst_fiducial_motion_meta_get_n_motions:
 * @meta: a #GstFiducialMotionMeta
 *
 * Returns how many motions it holds.
 */
guint
gst_fiducial_motion_meta_get_n_motions (const GstFiducialMotionMeta *meta)
{
  g_return_val_if_fail (meta != NULL, 0);

  return meta->motions->len;
}

/**
 * gst_fiducial_motion_meta_get_motion:
 * @meta: a #GstFiducialMotionMeta
 * @index: from 0
 *
 * Returns a motion, or %NULL past the last.
 *
 * Returns: (transfer none) (nullable):
 */
const GstFiducialMotion *
gst_fiducial_motion_meta_get_motion (const GstFiducialMotionMeta *meta,
    guint index)
{
  g_return_val_if_fail (meta != NULL, NULL);

  return gst_fiducial_list_get (meta->motions, index);
}

/**
 * gst_fiducial_motion_meta_find_motion:
 * @meta: a #GstFiducialMotionMeta
 * @target: a target's name
 *
 * Returns the motion of @target, if it has one.
 *
 * Returns: (transfer none) (nullable):
 */
const GstFiducialMotion *
gst_fiducial_motion_meta_find_motion (const GstFiducialMotionMeta *meta,
    const gchar *target)
{
  g_return_val_if_fail (meta != NULL, NULL);
  g_return_val_if_fail (target != NULL, NULL);

  return gst_fiducial_list_find (meta->motions, target);
}
