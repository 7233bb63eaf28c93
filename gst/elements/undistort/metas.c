#include "gst/elements/undistort/metas.h"

#include <gst/video/video.h>
#include <string.h>

#define SIDE_PROBES 16
#define LEAST_READOUT 1e-6 /* seconds; a shorter one would magnify rounding */

typedef struct
{
  FidVec2 position;
  gdouble jacobian[2 * 2];
  gboolean has_skew; /* or the Jacobian carries it */
  FidVec2 skew;
} MappedCorner;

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
map_corner (const FidRectifier *rectifier, FidVec2 corner, FidVec2 skew,
    MappedCorner *mapped)
{
  gdouble readout = rectifier->lens.shutter.readout;
  FidVec2 deskewed;

  if (!fid_rectifier_to_ideal (rectifier, corner, &mapped->position,
          mapped->jacobian))
    return FALSE;

  mapped->has_skew = (skew.x != 0 || skew.y != 0) &&
      fabs (readout) > LEAST_READOUT &&
      fid_rectifier_to_ideal (rectifier,
          fid_vec2_sub (corner, fid_vec2_scale (skew, readout)), &deskewed,
          mapped->jacobian);
  if (mapped->has_skew)
    mapped->skew =
        fid_vec2_scale (fid_vec2_sub (mapped->position, deskewed), 1 / readout);
  return TRUE;
}

static gboolean
move_marker (const FidRectifier *rectifier, FidMarker *marker)
{
  MappedCorner mapped[4];
  FidVec2 corners[4];
  gdouble jacobians[4 * 4];

  for (gsize i = 0; i < 4; i++) {
    if (!map_corner (rectifier, marker->corners[i], marker->skew[i],
            &mapped[i]))
      return FALSE;
    corners[i] = mapped[i].position;
    memcpy (jacobians + 4 * i, mapped[i].jacobian, sizeof (mapped[i].jacobian));
  }

  fid_marker_move (marker, corners, jacobians);
  for (gsize i = 0; i < 4; i++)
    if (mapped[i].has_skew)
      marker->skew[i] = mapped[i].skew;
  return TRUE;
}

static gboolean
move_chessboard_corner (const FidRectifier *rectifier,
    FidChessboardCorner *corner)
{
  MappedCorner mapped;

  if (!map_corner (rectifier, corner->position, corner->skew, &mapped))
    return FALSE;

  fid_chessboard_corner_move (corner, mapped.position, mapped.jacobian);
  if (mapped.has_skew)
    corner->skew = mapped.skew;
  return TRUE;
}

void
gst_undistort_move_markers (const FidRectifier *rectifier, GstBuffer *buffer)
{
  GstFiducialMarkerMeta *meta = gst_buffer_get_fiducial_marker_meta (buffer);
  gint width = rectifier->lens.width, height = rectifier->lens.height;
  gdouble across = 1, down = 1;
  GArray *corners;

  if (!meta)
    return;

  /* A detector may have worked on a smaller copy of the picture. */
  if (meta->width > 0 && meta->height > 0) {
    across = (gdouble) width / meta->width;
    down = (gdouble) height / meta->height;
  }
  for (guint i = meta->markers->len; i-- > 0;) {
    FidMarker *marker = &g_array_index (meta->markers, FidMarker, i);

    fid_marker_scale (marker, across, down);
    if (!move_marker (rectifier, marker))
      g_array_remove_index (meta->markers, i);
  }

  corners = meta->chessboard_corners;
  for (guint i = corners ? corners->len : 0; i-- > 0;) {
    FidChessboardCorner *corner =
        &g_array_index (corners, FidChessboardCorner, i);

    fid_chessboard_corner_scale (corner, across, down);
    if (!move_chessboard_corner (rectifier, corner))
      g_array_remove_index (corners, i);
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
