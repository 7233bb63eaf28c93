#include "gst/elements/common/modes.h"

#include "lib/camera/check.h"

#include <gst/base/gstbasesrc.h>

#define SMOOTH_RATE (24000.0 / 1001) /* fps: what is sold as 24 */
#define MOST_OF_RANGE 120 /* fps, as v4l2src has it */

enum
{
  MATCH_NONE,
  MATCH_ASPECT_RATIO,
  MATCH_SIZE,
};

/* v4l2src refuses the latency query until it knows its frame rate. */
gboolean
gst_fiducial_source_is_live (GstPad *pad)
{
  g_autoptr (GstElement) element = gst_pad_get_parent_element (pad);
  g_autoptr (GstQuery) query = gst_query_new_latency ();
  gboolean live = FALSE;

  if (GST_IS_BASE_SRC (element))
    return gst_base_src_is_live (GST_BASE_SRC (element));
  if (gst_pad_query (pad, query))
    gst_query_parse_latency (query, &live, NULL, NULL);
  return live;
}

/* Leaves fps_n at 0 if the source states no bound. */
static void
take_highest_rate (const GstStructure *offered, GstFiducialMode *mode)
{
  g_autoptr (GstStructure) fixed = gst_structure_copy (offered);
  const GValue *rates = gst_structure_get_value (offered, "framerate");
  gboolean is_range = rates && GST_VALUE_HOLDS_FRACTION_RANGE (rates);

  if (!rates ||
      (is_range &&
          gst_value_get_fraction_numerator (
              gst_value_get_fraction_range_max (rates)) == G_MAXINT))
    return;

  gst_structure_fixate_field_nearest_fraction (fixed, "framerate",
      is_range ? MOST_OF_RANGE : G_MAXINT16, 1);
  gst_structure_get_fraction (fixed, "framerate", &mode->fps_n, &mode->fps_d);
}

static GstStructure *
intersect (const GstFiducialMode *mode, const GstStructure *structure)
{
  g_autoptr (GstStructure) limits =
      gst_structure_new (gst_structure_get_name (structure), "width",
          G_TYPE_INT, mode->width, "height", G_TYPE_INT, mode->height, NULL);

  if (mode->fps_n > 0)
    gst_structure_set (limits, "framerate", GST_TYPE_FRACTION, mode->fps_n,
        mode->fps_d, NULL);
  return gst_structure_intersect (structure, limits);
}

/* A range of sizes or an unknown rate is of use only for the calibration's
 * size: the largest of those pictures is often the slowest. */
static gboolean
read_mode (const GstStructure *offered, const FidCamera *calibration,
    GstFiducialMode *mode)
{
  g_autoptr (GstStructure) calibrated = NULL;

  *mode = (GstFiducialMode){ .fps_d = 1 };
  take_highest_rate (offered, mode);
  if (mode->fps_n > 0 &&
      gst_structure_get_int (offered, "width", &mode->width) &&
      gst_structure_get_int (offered, "height", &mode->height))
    return TRUE;
  if (!calibration || calibration->width == 0 ||
      !gst_structure_has_field (offered, "width"))
    return FALSE;

  mode->width = calibration->width;
  mode->height = calibration->height;
  calibrated = intersect (mode, offered);
  return calibrated != NULL;
}

/* A calibration that gives no size matches less, the farther its principal
 * point is from the picture's centre. */
static gdouble
match (const GstFiducialMode *mode, const FidCamera *calibration)
{
  FidCamera fitted;

  if (!calibration ||
      fid_camera_check_size (calibration, mode->width, mode->height) !=
          FID_SIZE_PLAUSIBLE ||
      !fid_camera_fit (calibration, mode->width, mode->height, &fitted, NULL))
    return MATCH_NONE;
  if (calibration->width == 0)
    return MATCH_SIZE - fabs (log (mode->width / (2 * calibration->cx + 1))) -
        fabs (log (mode->height / (2 * calibration->cy + 1)));
  return mode->width == calibration->width &&
          mode->height == calibration->height
      ? MATCH_SIZE
      : MATCH_ASPECT_RATIO;
}

static gboolean
is_better (const GstFiducialMode *a, const GstFiducialMode *b,
    const FidCamera *calibration)
{
  gdouble a_rate = (gdouble) a->fps_n / a->fps_d;
  gdouble b_rate = (gdouble) b->fps_n / b->fps_d;
  /* The first that is not zero decides. */
  const gdouble leads[] = {
    match (a, calibration) - match (b, calibration),
    fmin (a_rate, SMOOTH_RATE) - fmin (b_rate, SMOOTH_RATE),
    (gdouble) a->width * a->height - (gdouble) b->width * b->height,
    a_rate - b_rate,
  };

  for (guint i = 0; i < G_N_ELEMENTS (leads); i++)
    if (leads[i] != 0)
      return leads[i] > 0;
  return FALSE;
}

gboolean
gst_fiducial_mode_choose (const GstCaps *offer, const FidCamera *calibration,
    GstFiducialMode *mode)
{
  gboolean found = FALSE;

  for (guint i = 0; i < gst_caps_get_size (offer); i++) {
    GstFiducialMode other;

    if (read_mode (gst_caps_get_structure (offer, i), calibration, &other) &&
        (!found || is_better (&other, mode, calibration))) {
      *mode = other;
      found = TRUE;
    }
  }
  return found;
}

GstCaps *
gst_fiducial_mode_filter (const GstFiducialMode *mode, const GstCaps *caps)
{
  GstCaps *part = gst_caps_new_empty ();

  for (guint i = 0; i < gst_caps_get_size (caps); i++) {
    GstStructure *structure =
        intersect (mode, gst_caps_get_structure (caps, i));

    if (structure)
      gst_caps_append_structure_full (part, structure,
          gst_caps_features_copy (gst_caps_get_features (caps, i)));
  }
  return part;
}
