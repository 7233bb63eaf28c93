/**
 * SECTION:element-planarcalibrate
 * @title: planarcalibrate
 *
 * Calibrates the camera from a stream that shows a flat pattern in many
 * positions. It keeps sharp, varied views, and at the end of the stream writes
 * #GstPlanarCalibrate:location. Where the pattern moves, it allows for a
 * rolling shutter, and stores the readout. Frames pass through untouched.
 *
 * It posts these element messages:
 *
 * - `calibration-progress`, for each new view: `frame`, `views`, `coverage`,
 *   `complete`, `missing` and `advice`.
 * - `calibration-result`, once the file is written: `location`, `width`,
 *   `height`, `views`, `points`, `points-left-out`, `error`, `coverage`,
 *   `advice`, each parameter with its sigma (`fx`, `fx-sigma` ...), and the
 *   arrays `view-frames`, `view-errors` and `view-points`. If the shutter is
 *   known, also `readout`, `readout-sigma` and `readout-axis`.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 -e -m v4l2src ! planarcalibrate board=chessboard:9x6 \
 *     location=camera.yaml ! videoconvert ! autovideosink
 * ]|
 */
#include "gst/elements/common/brightness.h"
#include "gst/elements/common/format.h"
#include "gst/elements/common/log.h"
#include "gst/elements/common/negotiation.h"
#include "gst/elements/common/properties.h"
#include "gst/elements/elements.h"
#include "gst/elements/planarcalibrate/messages.h"
#include "gst/elements/planarcalibrate/settings.h"
#include "gst/meta/private.h"
#include "lib/calibrate/keyframes.h"
#include "lib/calibrate/pattern.h"
#include "lib/draw/plots/residuals.h"
#include "lib/io/board/pattern.h"
#include "lib/io/file.h"
#include "lib/opencv/dictionaries.h"

#include <gst/base/gstbasetransform.h>

GST_DEBUG_CATEGORY_STATIC (planarcalibrate_debug);
#define GST_CAT_DEFAULT planarcalibrate_debug

#define GST_TYPE_PLANAR_CALIBRATE (gst_planar_calibrate_get_type ())
G_DECLARE_FINAL_TYPE (GstPlanarCalibrate, gst_planar_calibrate, GST,
    PLANAR_CALIBRATE, GstBaseTransform)

/* What one run has gathered. */
typedef struct
{
  FidPattern *pattern;
  FidKeyframes *keyframes;
  gint width, height; /* of the views; 0 before the first */
  FidOrientation orientation; /* likewise */
  FidCoverage coverage;
  gboolean complete;
  gboolean unsaved;

  guint64 n_frames;
  GstClockTime last_frame, last_look, last_view;
  gboolean warned_of_size;
} Run;

struct _GstPlanarCalibrate
{
  GstBaseTransform parent;

  GstPlanarCalibrateSettings settings; /* under the object lock */

  /* The streaming thread's. */
  GstFiducialBrightness brightness;
  Run run;
};

#define parent_class gst_planar_calibrate_parent_class
G_DEFINE_TYPE_WITH_CODE (GstPlanarCalibrate, gst_planar_calibrate,
    GST_TYPE_BASE_TRANSFORM,
    GST_DEBUG_CATEGORY_INIT (planarcalibrate_debug, "planarcalibrate", 0,
        "Camera calibration"));
GST_ELEMENT_REGISTER_DEFINE (planarcalibrate, "planarcalibrate", GST_RANK_NONE,
    GST_TYPE_PLANAR_CALIBRATE);

static GstStaticPadTemplate sink_template =
    GST_STATIC_PAD_TEMPLATE ("sink", GST_PAD_SINK, GST_PAD_ALWAYS,
        GST_STATIC_CAPS (GST_FIDUCIAL_BRIGHTNESS_CAPS));
static GstStaticPadTemplate src_template =
    GST_STATIC_PAD_TEMPLATE ("src", GST_PAD_SRC, GST_PAD_ALWAYS,
        GST_STATIC_CAPS (GST_FIDUCIAL_BRIGHTNESS_CAPS));

static GstPlanarCalibrateSettings
copy_settings (GstPlanarCalibrate *self)
{
  GstPlanarCalibrateSettings settings;

  GST_OBJECT_LOCK (self);
  settings = gst_planar_calibrate_settings_copy (&self->settings);
  GST_OBJECT_UNLOCK (self);
  return settings;
}

static void
post (GstPlanarCalibrate *self, GstStructure *message)
{
  gst_element_post_message (GST_ELEMENT (self),
      gst_message_new_element (GST_OBJECT (self), message));
}

/* Only a calibration tells the views' tilts, and whether they will do. */
static void
report_progress (GstPlanarCalibrate *self, const FidCalibrateOptions *options,
    guint64 frame)
{
  Run *run = &self->run;
  g_autoptr (GPtrArray) views = fid_keyframes_list (run->keyframes);

  if (views->len <= FID_KEYFRAMES_MAX_VIEWS) {
    FidCalibration calibration;
    gboolean solved = fid_calibrate (views, run->width, run->height, options,
        &calibration, NULL);
    g_autofree gchar *warnings =
        solved ? fid_calibration_warnings (&calibration) : NULL;

    run->coverage = calibration.coverage;
    run->complete = solved && !warnings && !calibration.coverage.missing;
  }
  GST_DEBUG_OBJECT (self, "the view is kept, which makes %u", views->len);
  post (self,
      gst_fiducial_calibration_progress_new (frame, views->len, &run->coverage,
          run->complete));
}

static FidView *
find_view (GstPlanarCalibrate *self, GstBuffer *buffer, const FidImage *image,
    gboolean thorough)
{
  const GstFiducialMarkerMeta *meta =
      gst_buffer_get_fiducial_marker_meta (buffer);
  FidPattern *pattern = self->run.pattern;

  if (!pattern->board)
    return fid_pattern_find_chessboard (pattern, image, thorough);
  if (meta && meta->width == image->width && meta->height == image->height)
    return fid_pattern_find_board (pattern, image,
        (const FidMarker *) meta->markers->data, meta->markers->len);
  return fid_pattern_detect_board (pattern, image);
}

/* None where either is unknown, or time ran backwards. */
static GstClockTime
time_between (GstClockTime earlier, GstClockTime later)
{
  return GST_CLOCK_TIME_IS_VALID (earlier) && GST_CLOCK_TIME_IS_VALID (later) &&
          later > earlier
      ? later - earlier
      : GST_CLOCK_TIME_NONE;
}

/* 0 where it is not known. */
static gdouble
seconds_since (GstClockTime earlier, GstBuffer *buffer)
{
  GstClockTime elapsed = time_between (earlier, GST_BUFFER_PTS (buffer));

  return GST_CLOCK_TIME_IS_VALID (elapsed) ? (gdouble) elapsed / GST_SECOND : 0;
}

/* Once the pipeline stops, gst-launch-1.0 shows no more messages. */
static void
remind_of_ending (GstPlanarCalibrate *self)
{
  g_autoptr (GstQuery) query = gst_query_new_latency ();
  gboolean live = FALSE;

  if (gst_pad_peer_query (GST_BASE_TRANSFORM_SINK_PAD (self), query))
    gst_query_parse_latency (query, &live, NULL, NULL);
  if (live)
    GST_ELEMENT_INFO (self, STREAM, FAILED,
        ("the calibration is written at the end of the stream"),
        ("for Ctrl-C to write the calibration, gst-launch-1.0 needs the option "
         "-e"));
}

/* Takes @view. */
static void
offer (GstPlanarCalibrate *self, const GstPlanarCalibrateSettings *settings,
    GstBuffer *buffer, const FidImage *image, FidView *view)
{
  Run *run = &self->run;
  gdouble elapsed = seconds_since (run->last_view, buffer);

  if (run->width == 0)
    remind_of_ending (self);
  view->frame = run->n_frames;
  run->last_view = GST_BUFFER_PTS (buffer);
  run->width = image->width;
  run->height = image->height;
  run->orientation = gst_fiducial_pad_get_format (
      GST_BASE_TRANSFORM_SINK_PAD (self), image->width, image->height)
                         .orientation;
  run->unsaved = TRUE;

  if (!settings->pick)
    fid_keyframes_keep (run->keyframes, view);
  else if (!fid_keyframes_offer (run->keyframes, view, image, elapsed))
    return;
  report_progress (self, &settings->options, run->n_frames);
}

static gboolean
check_size (GstPlanarCalibrate *self)
{
  Run *run = &self->run;

  if (run->width == 0 ||
      (run->width == self->brightness.info.width &&
          run->height == self->brightness.info.height))
    return TRUE;

  if (!run->warned_of_size)
    GST_ELEMENT_WARNING (self, STREAM, FORMAT,
        ("pictures of %dx%d are left out, because the first view is %dx%d",
            self->brightness.info.width, self->brightness.info.height,
            run->width, run->height),
        (NULL));
  run->warned_of_size = TRUE;
  return FALSE;
}

static gboolean
is_due (const Run *run, const GstPlanarCalibrateSettings *settings,
    GstBuffer *buffer)
{
  /* Containers round timestamps to the millisecond. */
  GstClockTime interval =
      settings->interval - MIN (settings->interval, GST_MSECOND);

  return !settings->pick ||
      time_between (run->last_look, GST_BUFFER_PTS (buffer)) >= interval;
}

/* A frame that is not due may still give the velocity of a view before it. */
static gboolean
look (GstPlanarCalibrate *self, const GstPlanarCalibrateSettings *settings,
    GstBuffer *buffer, gdouble interval)
{
  Run *run = &self->run;
  g_autoptr (FidView) view = NULL;
  FidImage image;

  if (!gst_fiducial_brightness_map (&self->brightness, buffer, &image))
    return FALSE;

  view = find_view (self, buffer, &image, !settings->pick);
  GST_DEBUG_OBJECT (self, "frame %" G_GUINT64_FORMAT " %s the pattern",
      run->n_frames, view ? "shows" : "does not show");
  fid_keyframes_follow (run->keyframes, view, hypot (image.width, image.height),
      interval);
  if (is_due (run, settings, buffer)) {
    run->last_look = GST_BUFFER_PTS (buffer);
    if (view)
      offer (self, settings, buffer, &image, g_steal_pointer (&view));
  }
  gst_fiducial_brightness_unmap (&self->brightness);
  return TRUE;
}

/* The element's own detector has no dictionary file. */
static gboolean
check_dictionary (GstPlanarCalibrate *self, GstBuffer *buffer)
{
  const FidBoard *board = self->run.pattern->board;
  g_autoptr (GError) error = NULL;

  if (!board || gst_buffer_get_fiducial_marker_meta (buffer) ||
      fid_dictionary_check_board (board, NULL, &error))
    return TRUE;

  GST_FIDUCIAL_SETTINGS_ERROR (self, error);
  return FALSE;
}

static GstFlowReturn
gst_planar_calibrate_transform_ip (GstBaseTransform *trans, GstBuffer *buffer)
{
  GstPlanarCalibrate *self = GST_PLANAR_CALIBRATE (trans);
  g_auto (GstPlanarCalibrateSettings) settings = copy_settings (self);
  Run *run = &self->run;
  gdouble interval =
      settings.pick ? seconds_since (run->last_frame, buffer) : 0;
  gboolean wanted = is_due (run, &settings, buffer) ||
      fid_keyframes_want_frame (run->keyframes, interval);
  GST_FIDUCIAL_LOG_SCOPE (self);

  if (!check_dictionary (self, buffer))
    return GST_FLOW_ERROR;
  if (!check_size (self) || !wanted ||
      GST_BUFFER_FLAG_IS_SET (buffer, GST_BUFFER_FLAG_GAP)) {
    fid_keyframes_follow (run->keyframes, NULL, 0, interval);
  } else if (!look (self, &settings, buffer, interval)) {
    GST_ELEMENT_ERROR (self, STREAM, FORMAT, ("a frame cannot be read"),
        (NULL));
    return GST_FLOW_ERROR;
  }
  run->last_frame = GST_BUFFER_PTS (buffer);
  run->n_frames++;
  return GST_FLOW_OK;
}

static gboolean
solve (const Run *run, GPtrArray *views, const FidCalibrateOptions *options,
    FidCalibration *calibration, GError **error)
{
  if (views->len == 0)
    return fid_pattern_fail_unseen (run->pattern, error);
  if (!fid_calibrate (views, run->width, run->height, options, calibration,
          error))
    return FALSE;

  calibration->camera.orientation = run->orientation;
  return TRUE;
}

static gboolean
save (const GstPlanarCalibrateSettings *settings,
    const FidCalibration *calibration, GError **error)
{
  g_autofree gchar *text = NULL;

  if (!gst_planar_calibrate_settings_check (settings, error))
    return FALSE;

  text = fid_calibration_to_text (calibration, settings->format,
      settings->location);
  return fid_file_replace (settings->location, text, strlen (text), error);
}

static void
finish (GstPlanarCalibrate *self)
{
  g_auto (GstPlanarCalibrateSettings) settings = copy_settings (self);
  g_autoptr (GPtrArray) views = fid_keyframes_list (self->run.keyframes);
  g_autoptr (GError) error = NULL;
  FidCalibration calibration;

  self->run.unsaved = FALSE;
  if (!solve (&self->run, views, &settings.options, &calibration, &error)) {
    GST_ELEMENT_ERROR (self, STREAM, FAILED,
        ("no calibration is written: %s", error->message), (NULL));
    return;
  }
  if (!save (&settings, &calibration, &error)) {
    GST_FIDUCIAL_POST_TEXT (GST_ELEMENT_ERROR, self, RESOURCE, WRITE,
        error->message);
    return;
  }
  post (self,
      gst_fiducial_calibration_result_new (settings.location, &calibration,
          views));

  g_autofree gchar *warnings = fid_calibration_warnings (&calibration);
  if (warnings)
    GST_ELEMENT_WARNING (self, STREAM, FAILED,
        ("the calibration may be poor: %s", warnings), (NULL));
  if (settings.plot_location && *settings.plot_location &&
      !fid_residuals_write (settings.plot_location, &calibration, views,
          &error))
    GST_FIDUCIAL_POST_TEXT (GST_ELEMENT_WARNING, self, RESOURCE, WRITE,
        error->message);
}

static gboolean
gst_planar_calibrate_query (GstBaseTransform *trans, GstPadDirection direction,
    GstQuery *query)
{
  if (!GST_BASE_TRANSFORM_CLASS (parent_class)->query (trans, direction, query))
    return FALSE;
  if (direction == GST_PAD_SINK)
    gst_fiducial_amend_answer (trans, query, NULL);
  return TRUE;
}

/* A seek or a flush keeps the views: the camera is still the same. */
static gboolean
gst_planar_calibrate_sink_event (GstBaseTransform *trans, GstEvent *event)
{
  GstPlanarCalibrate *self = GST_PLANAR_CALIBRATE (trans);

  if (GST_EVENT_TYPE (event) == GST_EVENT_EOS)
    finish (self);
  else if (GST_EVENT_TYPE (event) == GST_EVENT_SEGMENT)
    self->run.last_frame = self->run.last_look = self->run.last_view =
        GST_CLOCK_TIME_NONE;
  return GST_BASE_TRANSFORM_CLASS (parent_class)->sink_event (trans, event);
}

static gboolean
gst_planar_calibrate_set_caps (GstBaseTransform *trans, GstCaps *in,
    GstCaps *out)
{
  GstPlanarCalibrate *self = GST_PLANAR_CALIBRATE (trans);

  self->run.warned_of_size = FALSE;
  return gst_fiducial_brightness_set_caps (&self->brightness, in);
}

/* A file that cannot be written is refused now, not after the user's work. */
static gboolean
gst_planar_calibrate_start (GstBaseTransform *trans)
{
  GstPlanarCalibrate *self = GST_PLANAR_CALIBRATE (trans);
  g_auto (GstPlanarCalibrateSettings) settings = copy_settings (self);
  g_autoptr (GError) error = NULL;
  FidPattern *pattern;

  if (!gst_fiducial_properties_start (self))
    return FALSE;
  pattern = fid_pattern_load (settings.board ? settings.board : "", &error);
  if (!pattern) {
    GST_FIDUCIAL_SETTINGS_ERROR (self, error);
    return FALSE;
  }
  self->run = (Run){ .pattern = pattern,
    .keyframes = fid_keyframes_new (),
    .last_frame = GST_CLOCK_TIME_NONE,
    .last_look = GST_CLOCK_TIME_NONE,
    .last_view = GST_CLOCK_TIME_NONE };
  return TRUE;
}

static gboolean
gst_planar_calibrate_stop (GstBaseTransform *trans)
{
  GstPlanarCalibrate *self = GST_PLANAR_CALIBRATE (trans);

  if (self->run.unsaved)
    GST_ELEMENT_WARNING (self, STREAM, FAILED,
        ("no calibration is written, because the stream did not end"), (NULL));
  gst_fiducial_brightness_clear (&self->brightness);
  g_clear_pointer (&self->run.pattern, fid_pattern_free);
  g_clear_pointer (&self->run.keyframes, fid_keyframes_free);
  self->run.unsaved = FALSE;
  return TRUE;
}

static void
gst_planar_calibrate_class_init (GstPlanarCalibrateClass *klass)
{
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);
  GstBaseTransformClass *trans_class = GST_BASE_TRANSFORM_CLASS (klass);

  gst_planar_calibrate_settings_install (klass,
      G_STRUCT_OFFSET (GstPlanarCalibrate, settings));

  gst_element_class_add_static_pad_template (element_class, &sink_template);
  gst_element_class_add_static_pad_template (element_class, &src_template);
  gst_element_class_set_static_metadata (element_class, "Camera calibration",
      "Filter/Analyzer/Video",
      "Calibrates the camera from views of a chessboard or a marker board",
      GST_FIDUCIAL_AUTHOR);

  trans_class->start = gst_planar_calibrate_start;
  trans_class->stop = gst_planar_calibrate_stop;
  trans_class->set_caps = gst_planar_calibrate_set_caps;
  trans_class->propose_allocation = gst_fiducial_propose_allocation;
  trans_class->query = gst_planar_calibrate_query;
  trans_class->sink_event = gst_planar_calibrate_sink_event;
  trans_class->transform_ip = gst_planar_calibrate_transform_ip;
}

static void
gst_planar_calibrate_init (GstPlanarCalibrate *self)
{
  gst_fiducial_properties_init (self);
  gst_base_transform_set_passthrough (GST_BASE_TRANSFORM (self), TRUE);
  gst_base_transform_set_gap_aware (GST_BASE_TRANSFORM (self), TRUE);
}
