/* fiducial measure: from a video to records, a summary and a plot. */
#include "gst/elements/common/records.h"
#include "gst/elements/common/wall-clock.h"
#include "gst/tool/measure/lag.h"
#include "gst/tool/measure/learn.h"
#include "gst/tool/measure/outputs/outputs.h"
#include "gst/tool/measure/playback.h"
#include "gst/tool/measure/records.h"
#include "gst/tool/tool.h"
#include "lib/io/file.h"

#define MEASURING \
  "arucodetect name=first ! planarpose name=pose ! ekfangvel name=filter " \
  "post-messages=false ! tee name=measured ! " TOOL_TAP " name=plain"
#define ANNOTATING \
  " measured. ! videoconvert ! video/x-raw,format=BGRx ! poseoverlay " \
  "name=overlay ! " TOOL_TAP " name=annotated"

typedef struct
{
  ToolMeasurement measurement;
  ToolSource *source;
  ToolOutputs *outputs;
  ToolPlayback playback;
  GError *error; /* the first */
} Run;

static void
run_clear (Run *run)
{
  g_clear_pointer (&run->outputs, tool_outputs_free);
  g_clear_pointer (&run->measurement.chain, tool_chain_free);
  g_clear_pointer (&run->source, tool_source_free);
  tool_report_clear (&run->measurement.report);
  g_clear_error (&run->error);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Run, run_clear)

/* Work goes on after a failure, to complete the other outputs. */
static GError **
first_error (Run *run)
{
  return run->error ? NULL : &run->error;
}

static gboolean
records_to_stdout (const ToolMeasureOptions *options)
{
  return g_strcmp0 (options->output, "-") == 0;
}

/* A recording is played after the filter, whose lag ends in a burst. People see
 * slow motion slowly, and machines get it in real time, as its rates are. */
static guint64
find_unix_time (Run *run, GstBuffer *frame)
{
  const ToolMeasureOptions *options = run->measurement.options;
  FidRecord record = { 0 };
  guint64 time = 0;

  gst_fiducial_record_from_buffer (&record, frame, NULL);
  if (run->measurement.live)
    time = gst_fiducial_wall_clock_read (NULL, NULL, frame, NULL);
  else if (options->plays && record.time != FID_RECORD_NONE)
    time = tool_playback_wait (&run->playback,
        options->ros || options->mavlink.address
            ? fid_record_real_capture_time (&record)
            : record.time);
  return time ? time : (guint64) g_get_real_time () * GST_USECOND;
}

static void
take_plain (GstElement *tap, GstBuffer *frame, GstPad *pad, Run *run)
{
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (pad);

  run->measurement.unix_time = find_unix_time (run, frame);
  tool_report_add (&run->measurement.report, frame, caps);
  if (ferror (run->measurement.report.stream))
    tool_fail_to_write ("-", first_error (run));
  tool_outputs_take (run->outputs, FALSE, frame, caps, first_error (run));
}

static void
take_annotated (GstElement *tap, GstBuffer *frame, GstPad *pad, Run *run)
{
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (pad);

  if (!run->error)
    tool_outputs_take (run->outputs, TRUE, frame, caps, &run->error);
}

static gboolean
make_chain (Run *run)
{
  gboolean annotates = tool_outputs_need_annotation (run->outputs);
  ToolChain *chain = tool_chain_new (
      annotates ? MEASURING ANNOTATING : MEASURING, NULL, NULL, &run->error);

  if (!chain)
    return FALSE;

  run->measurement.chain = chain;
  g_signal_connect (tool_chain_get (chain, "plain"), "handoff",
      G_CALLBACK (take_plain), run);
  if (annotates) {
    g_object_set (tool_chain_get (chain, "overlay"), "units",
        run->measurement.options->chart.unit, NULL);
    g_signal_connect (tool_chain_get (chain, "annotated"), "handoff",
        G_CALLBACK (take_annotated), run);
  }
  return TRUE;
}

static gboolean
start (Run *run, GstSample *first)
{
  if (!tool_measure_options_get (run->measurement.options, "time-scale"))
    g_object_set (tool_chain_get (run->measurement.chain, "filter"),
        "time-scale", tool_source_find_time_scale (run->source), NULL);
  tool_set_lag (run->measurement.options, run->source, first,
      run->measurement.chain);
  run->measurement.live = tool_source_is_camera (run->source);
  run->measurement.piped =
      run->measurement.live && !tool_source_is_live (run->source);
  if (run->measurement.live)
    tool_chain_set_live (run->measurement.chain);
  return tool_outputs_start (run->outputs, &run->error) &&
      tool_chain_start (run->measurement.chain, &run->error);
}

static void
show_progress (Run *run)
{
  const FidSummary *summary = run->measurement.report.summary;
  gdouble share = tool_source_progress (run->source);

  if (share >= 0)
    tool_progress ("measuring: %.0f%%, %u targets so far", 100 * share,
        summary->targets->len);
  else
    tool_progress ("measuring: %.1f s, %u targets so far; Ctrl-C ends it",
        summary->end - summary->start, summary->targets->len);
}

/* Takes @sample, the first frame. */
static void
feed (Run *run, GstSample *sample)
{
  tool_terminal_set_nonblocking (run->measurement.live);
  for (; sample; sample = tool_source_pull (run->source, &run->error)) {
    g_autoptr (GError) error = NULL;

    if (!tool_chain_push (run->measurement.chain, sample, &error))
      g_propagate_error (first_error (run), g_steal_pointer (&error));
    if (run->error || run->measurement.stopped)
      break;
    if (!records_to_stdout (run->measurement.options))
      show_progress (run);
    tool_terminal_print ("");
  }
  tool_terminal_set_nonblocking (FALSE);
}

static void
sum_up (Run *run)
{
  const ToolMeasureOptions *options = run->measurement.options;
  const ToolMeasuredCamera *camera = &run->measurement.report.camera;

  run->measurement.report.left_out_markers =
      tool_chain_left_out_markers (run->measurement.chain);
  if (!tool_report_finish (&run->measurement.report, first_error (run)))
    return;
  if (!tool_measure_options_give_sizes (options))
    fputs ("Distances are for markers of 0.1 m, since no --marker-size is "
           "given.\n",
        run->measurement.report.stream);
  tool_measured_camera_print (camera, options->learn,
      run->measurement.report.stream);
  /* In a log too, an error belongs after the summary. */
  (void) fflush (run->measurement.report.stream);

  tool_report_write_files (&run->measurement.report, options,
      first_error (run));
  if (options->save_calibration) {
    g_autoptr (GError) error = NULL;

    if (tool_measured_camera_save (camera, options->save_calibration, &error))
      fprintf (run->measurement.report.stream, "Wrote %s\n",
          options->save_calibration);
    else if (run->error)
      tool_fail (error);
    else
      run->error = g_steal_pointer (&error);
  }
}

static void
finish (Run *run)
{
  g_autoptr (GError) error = NULL;

  g_clear_pointer (&run->source, tool_source_free);
  if (!tool_chain_finish (run->measurement.chain, &error))
    g_propagate_error (first_error (run), g_steal_pointer (&error));
  if (run->error && run->measurement.report.summary->n_frames == 0)
    return;
  tool_outputs_finish (run->outputs, first_error (run));
  sum_up (run);
}

static gboolean
check_outputs (Run *run, GError **error)
{
  const ToolMeasureOptions *options = run->measurement.options;

  return tool_outputs_prepare (run->outputs, error) &&
      tool_report_check_files (options, error) &&
      (!options->save_calibration ||
          fid_file_check_replaceable (options->save_calibration, error));
}

/* Gives the first frame. */
static GstSample *
open_input (Run *run)
{
  run->source = tool_source_new (run->measurement.options->input,
      &run->measurement.options->source, &run->error);
  return run->source ? tool_source_pull (run->source, &run->error) : NULL;
}

/* Nothing is written until the input has given a frame. */
static void
measure (Run *run)
{
  const ToolMeasureOptions *options = run->measurement.options;
  g_autoptr (GstSample) sample = NULL;

  if (!check_outputs (run, &run->error))
    return;
  sample = open_input (run);
  if (run->error || (sample && !start (run, sample)))
    return;

  if (sample && options->learn != FID_LEARN_NONE &&
      tool_source_is_repeatable (run->source)) {
    g_clear_pointer (&sample, gst_sample_unref);
    g_clear_pointer (&run->source, tool_source_free);
    if (tool_learn_camera (options, run->measurement.chain, &run->error))
      sample = open_input (run);
  }
  if (sample)
    feed (run, g_steal_pointer (&sample));
  finish (run);
  if (!run->error)
    tool_outputs_linger (run->outputs);
}

ToolStatus
tool_measure (GStrv *args)
{
  g_auto (ToolMeasureOptions) options = { 0 };
  g_auto (Run) run = { .measurement.options = &options };

  if (!tool_measure_options_parse (&options, args))
    return TOOL_BAD_USAGE;
  if (options.reads_records)
    return tool_sum_up_records (&options, &run.error) ? TOOL_DONE
                                                      : tool_fail (run.error);

  run.outputs = tool_outputs_new (&run.measurement);
  if (!tool_start_gstreamer (&run.error) || !make_chain (&run))
    return tool_fail (run.error);
  if (!tool_measure_options_apply (&options, run.measurement.chain))
    return TOOL_BAD_USAGE;

  tool_report_init (&run.measurement.report,
      records_to_stdout (&options) ? stderr : stdout, options.watch);
  measure (&run);
  return run.error ? tool_fail (run.error) : TOOL_DONE;
}
