/* fiducial measure: from a video to records, a summary and a plot. */
#include "gst/tool/measure/lag.h"
#include "gst/tool/measure/learn.h"
#include "gst/tool/measure/records.h"
#include "gst/tool/measure/report.h"
#include "gst/tool/packages.h"
#include "gst/tool/window.h"
#include "lib/base/error.h"
#include "lib/io/file.h"

#include <errno.h>

#define TAP \
  "fakesink signal-handoffs=true sync=false async=false " \
  "enable-last-sample=false"

typedef struct
{
  const ToolMeasureOptions *options;
  ToolSource *source;
  ToolChain *chain;
  ToolChain *window, *video;
  ToolReport report;
  FILE *records;
  GstClockTime last_encoded; /* that frame's time */
  gboolean window_closed;
  GError *error; /* the first */
} Measurement;

static void
measurement_clear (Measurement *m)
{
  g_clear_pointer (&m->chain, tool_chain_free);
  g_clear_pointer (&m->window, tool_chain_free);
  g_clear_pointer (&m->video, tool_chain_free);
  g_clear_pointer (&m->source, tool_source_free);
  tool_report_clear (&m->report);
  g_clear_error (&m->error);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Measurement, measurement_clear)

/* Work goes on after a failure, to complete the other outputs. */
static GError **
first_error (Measurement *m)
{
  return m->error ? NULL : &m->error;
}

static gboolean
records_to_stdout (const ToolMeasureOptions *options)
{
  return g_strcmp0 (options->output, "-") == 0;
}

static void
fail_to_write (Measurement *m, const gchar *name)
{
  g_set_error (first_error (m), FID_ERROR, FID_ERROR_FAILED,
      "cannot write to %s: %s",
      g_str_equal (name, "-") ? "standard output" : name, g_strerror (errno));
}

/* The file is opened late, so that bad input leaves an earlier one alone, and
 * flushed each frame, so that a crash or a power cut loses no more than one. */
static void
write_records (GstElement *tap, GstBuffer *buffer, GstPad *pad, Measurement *m)
{
  const gchar *name = m->options->output;
  GstMapInfo text;

  if (!m->records)
    m->records = records_to_stdout (m->options) ? stdout : fopen (name, "w");
  if (!m->records) {
    fail_to_write (m, name);
  } else if (gst_buffer_get_size (buffer) > 0 &&
      gst_buffer_map (buffer, &text, GST_MAP_READ)) {
    if (fwrite (text.data, 1, text.size, m->records) != text.size ||
        fflush (m->records) != 0)
      fail_to_write (m, name);
    gst_buffer_unmap (buffer, &text);
  }
}

static void
report_frame (GstElement *tap, GstBuffer *buffer, GstPad *pad, Measurement *m)
{
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (pad);

  tool_report_add (&m->report, buffer, caps);
  if (ferror (m->report.stream))
    fail_to_write (m, "-");
}

static gboolean
open_video (Measurement *m)
{
  g_autofree gchar *description = g_strdup_printf (
      "videoconvert name=first ! %s ! filesink name=file async=false",
      m->options->encoder);

  m->video = tool_chain_new (description, NULL, NULL, first_error (m));
  if (!m->video)
    return FALSE;

  g_object_set (tool_chain_get (m->video, "file"), "location",
      m->options->video, NULL);
  return tool_chain_start (m->video, first_error (m));
}

/* Players leave out an MP4's last frame unless it has a duration, which
 * pictures and GIFs lack. The step before it will do. */
static GstBuffer *
with_duration (Measurement *m, GstBuffer *buffer)
{
  GstBuffer *copy = gst_buffer_copy (buffer);
  GstClockTime time = GST_BUFFER_PTS (copy);

  if (!GST_BUFFER_DURATION_IS_VALID (copy) && GST_CLOCK_TIME_IS_VALID (time) &&
      time > m->last_encoded)
    GST_BUFFER_DURATION (copy) = time - m->last_encoded;
  m->last_encoded = time;
  return copy;
}

/* The video has a pipeline of its own, so that it too can be opened late. */
static void
encode_frame (GstElement *tap, GstBuffer *buffer, GstPad *pad, Measurement *m)
{
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (pad);
  g_autoptr (GstBuffer) frame = with_duration (m, buffer);

  if (!m->error && (m->video || open_video (m)))
    tool_chain_push (m->video, gst_sample_new (frame, caps, NULL, NULL),
        &m->error);
}

/* Closing the window ends the measurement, as Ctrl-C does. */
static void
show_frame (GstElement *tap, GstBuffer *buffer, GstPad *pad, Measurement *m)
{
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (pad);

  if (!m->window_closed)
    m->window_closed = !tool_window_show (m->window, buffer, caps);
}

static gchar *
describe_chain (const ToolMeasureOptions *options)
{
  GString *text = g_string_new (
      "arucodetect name=first ! planarpose name=pose ! ekfangvel name=filter "
      "post-messages=false ! tee name=measured ! " TAP " name=report");

  if (options->output)
    g_string_append_printf (text,
        " measured. ! poseexport format=%s ! " TAP " name=records",
        options->format);
  if (options->video || options->window)
    g_string_append (text,
        " measured. ! videoconvert ! video/x-raw,format=BGRx ! poseoverlay "
        "name=overlay ! "
        "tee name=drawn");
  if (options->video)
    g_string_append (text, " drawn. ! " TAP " name=video");
  if (options->window)
    g_string_append (text, " drawn. ! " TAP " name=window");
  return g_string_free (text, FALSE);
}

static void
connect_tap (Measurement *m, const gchar *name, GCallback callback)
{
  GstElement *tap = tool_chain_get (m->chain, name);

  if (tap)
    g_signal_connect (tap, "handoff", callback, m);
}

static gboolean
make_chain (Measurement *m)
{
  g_autofree gchar *description = describe_chain (m->options);

  m->chain = tool_chain_new (description, NULL, NULL, &m->error);
  if (!m->chain)
    return FALSE;

  if (tool_chain_get (m->chain, "overlay"))
    g_object_set (tool_chain_get (m->chain, "overlay"), "units",
        m->options->chart.unit, NULL);
  connect_tap (m, "report", G_CALLBACK (report_frame));
  connect_tap (m, "records", G_CALLBACK (write_records));
  connect_tap (m, "window", G_CALLBACK (show_frame));
  connect_tap (m, "video", G_CALLBACK (encode_frame));
  return TRUE;
}

static gboolean
start (Measurement *m, GstSample *first)
{
  if (!tool_measure_options_get (m->options, "time-scale"))
    g_object_set (tool_chain_get (m->chain, "filter"), "time-scale",
        tool_source_find_time_scale (m->source), NULL);
  tool_set_lag (m->options, m->source, first, m->chain);
  if (tool_source_is_live (m->source))
    tool_chain_set_live (m->chain);
  if (m->options->window)
    m->window = tool_window_open (&m->error);
  return !m->error && tool_chain_start (m->chain, &m->error);
}

static void
show_progress (Measurement *m)
{
  const FidSummary *summary = m->report.summary;
  gdouble share = tool_source_progress (m->source);

  if (share >= 0)
    tool_progress ("measuring: %.0f%%, %u targets so far", 100 * share,
        summary->targets->len);
  else
    tool_progress ("measuring: %.1f s, %u targets so far; Ctrl-C ends it",
        summary->end - summary->start, summary->targets->len);
}

/* Takes @sample, the first frame. */
static void
feed (Measurement *m, GstSample *sample)
{
  for (; sample; sample = tool_source_pull (m->source, &m->error)) {
    g_autoptr (GError) error = NULL;

    if (!tool_chain_push (m->chain, sample, &error))
      g_propagate_error (first_error (m), g_steal_pointer (&error));
    if (m->error || m->window_closed)
      break;
    if (!records_to_stdout (m->options))
      show_progress (m);
  }
}

static gboolean
sizes_are_given (const ToolMeasureOptions *options)
{
  return tool_measure_options_get (options, "marker-size") ||
      tool_measure_options_get (options, "marker-sizes") ||
      tool_measure_options_get (options, "board");
}

static void
sum_up (Measurement *m)
{
  const ToolMeasureOptions *options = m->options;
  const ToolMeasuredCamera *camera = &m->report.camera;

  m->report.left_out_markers = tool_chain_left_out_markers (m->chain);
  if (!tool_report_finish (&m->report, first_error (m)))
    return;
  if (!sizes_are_given (options))
    fputs ("Distances are for markers of 0.1 m, since no --marker-size is "
           "given.\n",
        m->report.stream);
  tool_measured_camera_print (camera, options->learn, m->report.stream);
  /* In a log too, an error belongs after the summary. */
  (void) fflush (m->report.stream);

  if (options->plot)
    tool_report_plot (&m->report, &options->chart, options->plot,
        first_error (m));
  if (options->save_calibration) {
    g_autoptr (GError) error = NULL;

    if (tool_measured_camera_save (camera, options->save_calibration, &error))
      fprintf (m->report.stream, "Wrote %s\n", options->save_calibration);
    else if (m->error)
      tool_fail (error);
    else
      m->error = g_steal_pointer (&error);
  }
}

static void
finish (Measurement *m)
{
  g_autoptr (GError) error = NULL;

  g_clear_pointer (&m->source, tool_source_free);
  if (m->error && m->report.summary->n_frames == 0)
    return;
  if (!tool_chain_finish (m->chain, &error))
    g_propagate_error (first_error (m), g_steal_pointer (&error));
  if (m->video)
    tool_chain_finish (m->video, first_error (m));
  if (m->records && m->records != stdout && fclose (m->records) != 0)
    fail_to_write (m, m->options->output);
  sum_up (m);
}

/* A missing one would otherwise show only after a file's first reading. */
static gboolean
check_encoder (const gchar *encoder, GError **error)
{
  g_autoptr (GstElement) trial = tool_parse_launch (encoder, error);

  return trial != NULL;
}

static gboolean
check_outputs (const ToolMeasureOptions *options, GError **error)
{
  return (!options->output || records_to_stdout (options) ||
             fid_file_check_writable (options->output, error)) &&
      (!options->video || fid_file_check_writable (options->video, error)) &&
      (!options->video || check_encoder (options->encoder, error)) &&
      (!options->plot || fid_file_check_replaceable (options->plot, error)) &&
      (!options->save_calibration ||
          fid_file_check_replaceable (options->save_calibration, error));
}

/* Gives the first frame. */
static GstSample *
open_input (Measurement *m)
{
  m->source =
      tool_source_new (m->options->input, &m->options->source, &m->error);
  return m->source ? tool_source_pull (m->source, &m->error) : NULL;
}

/* Nothing is written until the input has given a frame. */
static void
measure (Measurement *m)
{
  const ToolMeasureOptions *options = m->options;
  g_autoptr (GstSample) sample = NULL;

  if (!check_outputs (options, &m->error))
    return;
  sample = open_input (m);
  if (m->error || (sample && !start (m, sample)))
    return;

  if (sample && options->learn != FID_LEARN_NONE &&
      tool_source_is_repeatable (m->source)) {
    g_clear_pointer (&sample, gst_sample_unref);
    g_clear_pointer (&m->source, tool_source_free);
    if (tool_learn_camera (options, m->chain, &m->error))
      sample = open_input (m);
  }
  if (sample)
    feed (m, g_steal_pointer (&sample));
  finish (m);
}

ToolStatus
tool_measure (GStrv *args)
{
  g_auto (ToolMeasureOptions) options = { 0 };
  g_auto (Measurement) m = { &options, .last_encoded = GST_CLOCK_TIME_NONE };

  if (!tool_measure_options_parse (&options, args))
    return TOOL_BAD_USAGE;
  if (options.reads_records)
    return tool_sum_up_records (&options, &m.error) ? TOOL_DONE
                                                    : tool_fail (m.error);
  if (!tool_start_gstreamer (&m.error) || !make_chain (&m))
    return tool_fail (m.error);
  if (!tool_measure_options_apply (&options, m.chain))
    return TOOL_BAD_USAGE;

  tool_report_init (&m.report, records_to_stdout (&options) ? stderr : stdout,
      options.watch);
  measure (&m);
  return m.error ? tool_fail (m.error) : TOOL_DONE;
}
