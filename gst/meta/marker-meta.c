#include "gst/meta/common.h"
#include "lib/math/matrix.h"

static gboolean
marker_meta_init (GstMeta *meta, gpointer params, GstBuffer *buffer)
{
  GstFiducialMarkerMeta *self = (GstFiducialMarkerMeta *) meta;

  self->markers = g_array_new (FALSE, TRUE, sizeof (FidMarker));
  self->chessboard_corners = NULL;
  self->capture_time = GST_BUFFER_PTS (buffer);
  self->width = self->height = 0;
  self->scaled_from = 0;
  return TRUE;
}

static void
marker_meta_free (GstMeta *meta, GstBuffer *buffer)
{
  GstFiducialMarkerMeta *self = (GstFiducialMarkerMeta *) meta;

  /* No field is written: ThreadSanitizer cannot see the buffer's last unref,
   * and would take that for a race with another branch's reading. */
  g_array_unref (self->markers);
  if (self->chessboard_corners)
    g_array_unref (self->chessboard_corners);
}

static void
scale_corners (GstFiducialMarkerMeta *self, gdouble across, gdouble down)
{
  GArray *corners = self->chessboard_corners;

  for (guint i = 0; i < self->markers->len; i++)
    fid_marker_scale (&g_array_index (self->markers, FidMarker, i), across,
        down);
  for (guint i = 0; corners && i < corners->len; i++)
    fid_chessboard_corner_scale (
        &g_array_index (corners, FidChessboardCorner, i), across, down);
}

static gboolean
marker_meta_transform (GstBuffer *dest, GstMeta *meta, GstBuffer *buffer,
    GQuark type, gpointer data)
{
  const GstFiducialMarkerMeta *from = (GstFiducialMarkerMeta *) meta;
  GstFiducialMarkerMeta *to = gst_buffer_get_fiducial_marker_meta (dest);
  gint width = from->width, height = from->height;

  if (GST_META_TRANSFORM_IS_COPY (type) &&
      GST_FIDUCIAL_IS_SCALED_FROM (to, meta))
    return TRUE;
  if (!gst_fiducial_transform_size (type, data, &width, &height))
    return FALSE;

  to = gst_buffer_add_fiducial_marker_meta (dest, width, height);
  to->capture_time = from->capture_time;
  if (!GST_META_TRANSFORM_IS_COPY (type))
    to->scaled_from = gst_meta_get_seqnum (meta);
  g_array_append_vals (to->markers, from->markers->data, from->markers->len);
  if (from->chessboard_corners)
    to->chessboard_corners = g_array_copy (from->chessboard_corners);

  if (width != from->width || height != from->height)
    scale_corners (to, (gdouble) width / from->width,
        (gdouble) height / from->height);
  return TRUE;
}

GST_FIDUCIAL_DEFINE_META ("GstFiducialMarkerMeta", gst_fiducial_marker_meta,
    GstFiducialMarkerMeta, gst_fiducial_pixel_tags, marker_meta_init,
    marker_meta_free, marker_meta_transform);

/**
 * gst_buffer_get_fiducial_marker_meta:
 * @buffer: a #GstBuffer
 *
 * Returns its marker meta, which lives as long as @buffer.
 *
 * Returns: (transfer none) (nullable):
 */
GstFiducialMarkerMeta *
gst_buffer_get_fiducial_marker_meta (GstBuffer *buffer)
{
  return (GstFiducialMarkerMeta *) gst_buffer_get_meta (buffer,
      GST_FIDUCIAL_MARKER_META_API_TYPE);
}

/**
 * gst_buffer_add_fiducial_marker_meta:
 * @buffer: a writable #GstBuffer
 * @width: of the picture, in pixels
 * @height: of the picture, in pixels
 *
 * Attaches an empty marker meta in place of any other, so that a detector of
 * your own can feed `planarpose`.
 *
 * Returns: (transfer none): the new meta
 */
GstFiducialMarkerMeta *
gst_buffer_add_fiducial_marker_meta (GstBuffer *buffer, gint width, gint height)
{
  GstFiducialMarkerMeta *meta;

  g_return_val_if_fail (gst_buffer_is_writable (buffer), NULL);

  meta = gst_buffer_replace_fiducial_meta (buffer,
      gst_fiducial_marker_meta_get_info ());
  meta->width = width;
  meta->height = height;
  return meta;
}

/**
 * gst_fiducial_marker_meta_add_marker:
 * @meta: the #GstFiducialMarkerMeta of a writable buffer
 * @id: the marker's id
 * @dictionary: its dictionary's name
 * @corners: (array fixed-size=8): as gst_fiducial_marker_get_corners() gives
 *     them
 *
 * Appends a marker.
 */
void
gst_fiducial_marker_meta_add_marker (GstFiducialMarkerMeta *meta, gint id,
    const gchar *dictionary, const gdouble *corners)
{
  FidMarker marker = { .id = id, .confidence = 1 };

  g_return_if_fail (meta != NULL);
  g_return_if_fail (dictionary != NULL && strlen (dictionary) < FID_NAME_SIZE);
  g_return_if_fail (corners != NULL && fid_all_finite (corners, 8));

  g_strlcpy (marker.dictionary, dictionary, FID_NAME_SIZE);
  memcpy (marker.corners, corners, sizeof (marker.corners));
  g_array_append_val (meta->markers, marker);
}

/**
 * gst_fiducial_marker_meta_get_n_markers:
 * @meta: a #GstFiducialMarkerMeta
 *
 * Returns how many markers it holds.
 */
guint
gst_fiducial_marker_meta_get_n_markers (const GstFiducialMarkerMeta *meta)
{
  g_return_val_if_fail (meta != NULL, 0);

  return meta->markers->len;
}

/**
 * gst_fiducial_marker_meta_get_marker:
 * @meta: a #GstFiducialMarkerMeta
 * @index: from 0
 *
 * Returns a marker, or %NULL past the last.
 *
 * Returns: (transfer none) (nullable):
 */
const GstFiducialMarker *
gst_fiducial_marker_meta_get_marker (const GstFiducialMarkerMeta *meta,
    guint index)
{
  g_return_val_if_fail (meta != NULL, NULL);

  return gst_fiducial_list_get (meta->markers, index);
}

/**
 * gst_fiducial_marker_meta_get_capture_time:
 * @meta: a #GstFiducialMarkerMeta
 *
 * Returns the timestamp of the frame that was measured, which differs from the
 * buffer's where that repeats an earlier frame, or where the camera's clock has
 * been recovered.
 */
GstClockTime
gst_fiducial_marker_meta_get_capture_time (const GstFiducialMarkerMeta *meta)
{
  g_return_val_if_fail (meta != NULL, GST_CLOCK_TIME_NONE);

  return meta->capture_time;
}

/**
 * gst_fiducial_marker_meta_get_size:
 * @meta: a #GstFiducialMarkerMeta
 * @width: (out): in pixels
 * @height: (out): in pixels
 *
 * Gives the size of the picture that the corners refer to.
 */
void
gst_fiducial_marker_meta_get_size (const GstFiducialMarkerMeta *meta,
    gint *width, gint *height)
{
  g_return_if_fail (meta != NULL);

  *width = meta->width;
  *height = meta->height;
}
