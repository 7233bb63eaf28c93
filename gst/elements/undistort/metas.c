#include "gst/elements/undistort/metas.h"

#include <gst/video/video.h>

#define SIDE_PROBES 16
#define LEAST_READOUT 1e-6 /* seconds; a shorter one would magnify rounding */

gboolean
gst_undistort_keeps_meta (const GstMeta *meta)
{
  static const gchar *const harmless[] = { GST_META_TAG_VIDEO_STR,
    GST_META_TAG_VIDEO_COLORSPACE_STR, NULL };
  GType api = meta->info->api;
  const gchar *const *tags = gst_meta_api_type_get_tags (api);

  if (api == GST_FIDUCIAL_MARKER_META_API_TYPE ||
      api == GST_VIDEO_REGION_OF_INTEREST_META_API_TYPE)
    return TRUE;

  for (; tags && *tags; tags++)
    if (!g_strv_contains (harmless, *tags))
      return FALSE;
  return TRUE;
}

/* The skew can be too long for a Jacobian, so its far end goes through the lens
 * too. The pose is fitted to that end, so its Jacobian carries the covariance.
 */
static gboolean
move_marker (const FidRectifier *rectifier, FidMarker *marker)
{
  gdouble readout = rectifier->lens.shutter.readout;
  FidVec2 corners[4], deskewed[4];
  gdouble jacobians[4 * 4];
  gboolean exact[4];

  for (gsize i = 0; i < 4; i++) {
    if (!fid_rectifier_to_ideal (rectifier, marker->corners[i], &corners[i],
            jacobians + 4 * i))
      return FALSE;
    exact[i] = marker->has_skew && fabs (readout) > LEAST_READOUT &&
        fid_rectifier_to_ideal (rectifier,
            fid_marker_deskew (marker, i, readout), &deskewed[i],
            jacobians + 4 * i);
  }

  fid_marker_move (marker, corners, jacobians);
  for (gsize i = 0; i < 4; i++)
    if (exact[i])
      marker->skew[i] =
          fid_vec2_scale (fid_vec2_sub (corners[i], deskewed[i]), 1 / readout);
  return TRUE;
}

void
gst_undistort_move_markers (const FidRectifier *rectifier, GstBuffer *buffer)
{
  GstFiducialMarkerMeta *meta = gst_buffer_get_fiducial_marker_meta (buffer);
  gint width = rectifier->lens.width, height = rectifier->lens.height;

  if (!meta)
    return;

  for (guint i = meta->markers->len; i-- > 0;) {
    FidMarker *marker = &g_array_index (meta->markers, FidMarker, i);

    /* A detector may have worked on a smaller copy of the picture. */
    if (meta->width > 0 && meta->height > 0)
      fid_marker_scale (marker, (gdouble) width / meta->width,
          (gdouble) height / meta->height);
    if (!move_marker (rectifier, marker))
      g_array_remove_index (meta->markers, i);
  }
  meta->width = width;
  meta->height = height;
}

/* The box around the region's outline, from the picture's top-left edge. FALSE
 * if the lens has no ray for a part of it. */
static gboolean
bound_region (const FidRectifier *rectifier,
    const GstVideoRegionOfInterestMeta *region, FidVec2 *low, FidVec2 *high)
{
  *low = fid_vec2 (INFINITY, INFINITY);
  *high = fid_vec2 (-INFINITY, -INFINITY);
  for (gint side = 0; side < 4; side++) {
    for (gint i = 0; i <= SIDE_PROBES; i++) {
      gdouble along = (gdouble) i / SIDE_PROBES, end = side % 2;
      FidVec2 at = { region->x - 0.5 + region->w * (side < 2 ? along : end),
        region->y - 0.5 + region->h * (side < 2 ? end : along) };

      if (!fid_rectifier_to_ideal (rectifier, at, &at, NULL))
        return FALSE;
      *low = fid_vec2 (MIN (low->x, at.x + 0.5), MIN (low->y, at.y + 0.5));
      *high = fid_vec2 (MAX (high->x, at.x + 0.5), MAX (high->y, at.y + 0.5));
    }
  }
  return TRUE;
}

static gboolean
move_region (const FidRectifier *rectifier,
    GstVideoRegionOfInterestMeta *region)
{
  FidVec2 low, high;

  if (!bound_region (rectifier, region, &low, &high))
    return FALSE;

  low = fid_vec2 (fmax (floor (low.x), 0), fmax (floor (low.y), 0));
  high = fid_vec2 (fmin (ceil (high.x), rectifier->ideal.width),
      fmin (ceil (high.y), rectifier->ideal.height));
  if (!(low.x < high.x && low.y < high.y))
    return FALSE;

  region->x = low.x;
  region->y = low.y;
  region->w = high.x - low.x;
  region->h = high.y - low.y;
  return TRUE;
}

static gboolean
move_if_region (GstBuffer *buffer, GstMeta **meta, gpointer rectifier)
{
  if ((*meta)->info->api == GST_VIDEO_REGION_OF_INTEREST_META_API_TYPE &&
      !move_region (rectifier, (GstVideoRegionOfInterestMeta *) *meta))
    *meta = NULL;
  return TRUE;
}

void
gst_undistort_move_regions (const FidRectifier *rectifier, GstBuffer *buffer)
{
  gst_buffer_foreach_meta (buffer, move_if_region, (gpointer) rectifier);
}
