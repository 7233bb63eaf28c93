#include "gst/meta/common.h"

struct _GstFiducialMarker
{
  FidMarker value;
};

G_DEFINE_BOXED_TYPE (GstFiducialMarker, gst_fiducial_marker,
    gst_fiducial_marker_copy, gst_fiducial_marker_free);

/**
 * gst_fiducial_marker_copy:
 * @marker: a #GstFiducialMarker
 *
 * Returns a copy that outlives the buffer.
 *
 * Returns: (transfer full):
 */
GstFiducialMarker *
gst_fiducial_marker_copy (const GstFiducialMarker *marker)
{
  return g_memdup2 (marker, sizeof (*marker));
}

/**
 * gst_fiducial_marker_free:
 * @marker: (transfer full): a copy of a #GstFiducialMarker
 *
 * Frees a copy.
 */
void
gst_fiducial_marker_free (GstFiducialMarker *marker)
{
  g_free (marker);
}

/**
 * gst_fiducial_marker_get_id:
 * @marker: a #GstFiducialMarker
 *
 * Returns its id in its dictionary.
 */
gint
gst_fiducial_marker_get_id (const GstFiducialMarker *marker)
{
  return marker->value.id;
}

/**
 * gst_fiducial_marker_get_dictionary:
 * @marker: a #GstFiducialMarker
 *
 * Returns its dictionary's name, such as `4x4_50`.
 */
const gchar *
gst_fiducial_marker_get_dictionary (const GstFiducialMarker *marker)
{
  return marker->value.dictionary;
}

/**
 * gst_fiducial_marker_get_corners:
 * @marker: a #GstFiducialMarker
 *
 * Returns x and y of the top-left, top-right, bottom-right and bottom-left
 * corner, where (0, 0) is the centre of the top-left pixel. Those of a marker
 * that is partly visible may lie outside the picture.
 *
 * Returns: (array fixed-size=8) (transfer none):
 */
const gdouble *
gst_fiducial_marker_get_corners (const GstFiducialMarker *marker)
{
  return (const gdouble *) marker->value.corners;
}

/**
 * gst_fiducial_marker_get_covariance:
 * @marker: a #GstFiducialMarker
 * @n_values: (out) (optional): 64, or 0 if there is none
 *
 * Returns the 8x8 covariance of the corners in square pixels, if the detector
 * gives one.
 *
 * Returns: (array length=n_values) (transfer none) (nullable):
 */
const gdouble *
gst_fiducial_marker_get_covariance (const GstFiducialMarker *marker,
    guint *n_values)
{
  return gst_fiducial_optional_values (marker->value.has_covariance,
      marker->value.covariance, 64, n_values);
}

/**
 * gst_fiducial_marker_get_corrected_bits:
 * @marker: a #GstFiducialMarker
 *
 * Returns how many cells were read wrongly.
 */
guint
gst_fiducial_marker_get_corrected_bits (const GstFiducialMarker *marker)
{
  return marker->value.corrected_bits;
}

/**
 * gst_fiducial_marker_get_confidence:
 * @marker: a #GstFiducialMarker
 *
 * Returns how clearly it was read, from 0 to 1.
 */
gdouble
gst_fiducial_marker_get_confidence (const GstFiducialMarker *marker)
{
  return marker->value.confidence;
}

/**
 * gst_fiducial_marker_get_visible:
 * @marker: a #GstFiducialMarker
 *
 * Returns the share of its area that was seen: 1 unless part of it is covered
 * or outside the picture.
 */
gdouble
gst_fiducial_marker_get_visible (const GstFiducialMarker *marker)
{
  return marker->value.partial ? marker->value.visible : 1;
}

/**
 * gst_fiducial_marker_get_track:
 * @marker: a #GstFiducialMarker
 *
 * Returns a number that it keeps while it stays in view, or 0 if it has none.
 */
guint
gst_fiducial_marker_get_track (const GstFiducialMarker *marker)
{
  return marker->value.track;
}

/**
 * gst_fiducial_marker_get_target:
 * @marker: a #GstFiducialMarker
 *
 * Returns the target that `planarpose` took it for, or for a part of.
 *
 * Returns: (nullable):
 */
const gchar *
gst_fiducial_marker_get_target (const GstFiducialMarker *marker)
{
  return marker->value.target[0] ? marker->value.target : NULL;
}

/**
 * gst_fiducial_marker_is_rejected:
 * @marker: a #GstFiducialMarker
 *
 * Returns whether it was left out of its board's pose, because it disagrees
 * with the board's other markers.
 */
gboolean
gst_fiducial_marker_is_rejected (const GstFiducialMarker *marker)
{
  return marker->value.rejected;
}
