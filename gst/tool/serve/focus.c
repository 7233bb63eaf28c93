#include "gst/tool/serve/focus.h"

#include "lib/camera/sharpness.h"

#define MARGIN 16 /* pixels, for the outer edges and their blur */

/* Markers are lost far from focus. The figure must not then jump to that of the
 * background. */
#define MEMORY (20 * G_TIME_SPAN_SECOND)

static FidVec2
to_shares (gdouble x, gdouble y, const FidRecord *record)
{
  return fid_vec2 (CLAMP (x / record->width, 0, 1),
      CLAMP (y / record->height, 0, 1));
}

static void
bound_markers (ToolFocus *focus, const FidRecord *record)
{
  FidVec2 low = fid_vec2 (INFINITY, INFINITY);
  FidVec2 high = fid_vec2 (-INFINITY, -INFINITY);

  for (guint i = 0; i < 4 * record->markers->len; i++) {
    FidVec2 corner =
        g_array_index (record->markers, FidMarker, i / 4).corners[i % 4];

    low = fid_vec2 (fmin (low.x, corner.x), fmin (low.y, corner.y));
    high = fid_vec2 (fmax (high.x, corner.x), fmax (high.y, corner.y));
  }
  focus->low = to_shares (low.x - MARGIN, low.y - MARGIN, record);
  focus->high = to_shares (high.x + MARGIN, high.y + MARGIN, record);
}

static FidImage
crop (FidImage image, FidVec2 low, FidVec2 high)
{
  gint left = low.x * image.width, top = low.y * image.height;

  image.data += top * image.stride + (ptrdiff_t) left * image.step;
  image.width = (gint) (high.x * image.width) - left;
  image.height = (gint) (high.y * image.height) - top;
  return image;
}

void
tool_focus_update (ToolFocus *focus, const ToolSnapshot *snapshot)
{
  FidRecord record = tool_snapshot_get_record (snapshot);
  FidImage image;

  if (snapshot->sample && snapshot->n_frames == focus->n_frames)
    return;

  focus->n_frames = snapshot->n_frames;
  if (record.markers && record.markers->len > 0) {
    bound_markers (focus, &record);
    focus->seen = snapshot->arrival;
  }
  focus->at_markers = focus->seen && snapshot->arrival - focus->seen < MEMORY;
  focus->sharpness = NAN;
  if (!snapshot->sample ||
      !gst_fiducial_brightness_set_caps (&focus->brightness,
          gst_sample_get_caps (snapshot->sample)) ||
      !gst_fiducial_brightness_map (&focus->brightness,
          gst_sample_get_buffer (snapshot->sample), &image))
    return;

  if (focus->at_markers)
    image = crop (image, focus->low, focus->high);
  focus->sharpness = fid_sharpness (&image);
  gst_fiducial_brightness_unmap (&focus->brightness);
}

void
tool_focus_clear (ToolFocus *focus)
{
  gst_fiducial_brightness_clear (&focus->brightness);
}
