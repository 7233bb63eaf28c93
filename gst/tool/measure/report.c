#include "gst/tool/measure/report.h"

#include "gst/elements/common/brightness.h"
#include "gst/elements/common/records.h"
#include "gst/tool/chain.h"
#include "gst/tool/measure/poses.h"
#include "gst/tool/measure/spectrum.h"
#include "lib/base/error.h"
#include "lib/io/file.h"
#include "lib/model/pose.h"

#define WATCH_INTERVAL 0.5 /* seconds */
#define LEAST_CONTRAST 25 /* grey levels */
#define PROBE_SPACING 8 /* pixels */

void
tool_report_init (ToolReport *report, FILE *stream, gboolean watch)
{
  *report = (ToolReport){ stream, watch, fid_summary_new (),
    fid_analyser_new (), .darkest = 255 };
}

void
tool_report_clear (ToolReport *report)
{
  g_clear_pointer (&report->summary, fid_summary_free);
  g_clear_pointer (&report->analyser, fid_analyser_free);
  g_clear_pointer (&report->first_poses, g_array_unref);
}

static void
probe_light (ToolReport *report, GstBuffer *buffer, const GstCaps *caps)
{
  g_auto (GstFiducialBrightness) brightness = { 0 };
  FidImage image;

  if (!gst_fiducial_brightness_set_caps (&brightness, caps) ||
      !gst_fiducial_brightness_map (&brightness, buffer, &image))
    return;

  for (gint y = 0; y < image.height; y += PROBE_SPACING) {
    for (gint x = 0; x < image.width; x += PROBE_SPACING) {
      report->darkest = MIN (report->darkest, fid_image_at (&image, x, y));
      report->brightest = MAX (report->brightest, fid_image_at (&image, x, y));
    }
  }
  gst_fiducial_brightness_unmap (&brightness);
}

static void
print_rates (ToolReport *report, gdouble time, const FidRecord *record)
{
  const GArray *motions = record->motions, *truth = record->truth;
  gdouble played = (gdouble) record->time / GST_SECOND;

  for (guint i = 0; i < motions->len; i++) {
    const FidMotion *motion = &g_array_index (motions, FidMotion, i);
    gdouble rate = fid_vec3_length (motion->omega);

    if (motion->state == FID_MOTION_STARTING ||
        !tool_terminal_is_ready (report->stream))
      continue;
    tool_progress_end ();
    fprintf (report->stream,
        "%7.2f s  target %-5s %8.2f +- %5.2f deg/s %8.2f rpm  %s", time,
        motion->target, rate / FID_DEGREE,
        fid_motion_rate_sigma (motion) / FID_DEGREE, rate / FID_RPM,
        fid_motion_state_name (motion->state));
    if (*motion->relative_to)
      fprintf (report->stream, "  relative to %s", motion->relative_to);
    else if (truth && truth->len == 1)
      fprintf (report->stream, "  true %7.2f deg/s",
          fid_vec3_length (g_array_index (truth, FidMotion, 0).omega) /
              FID_DEGREE);
    fprintf (report->stream, "  distance %.3f m\n",
        fid_vec3_length (motion->rigid.translation));
    report->next_watch =
        (floor ((played + 2e-6) / WATCH_INTERVAL) + 1) * WATCH_INTERVAL - 1e-6;
    fflush (report->stream);
  }
}

/* Once each time, and not for a marker that is missed in a frame or two. */
static void
watch_view (ToolReport *report, gdouble time, gboolean has_marker)
{
  if (has_marker || report->summary->n_frames == 1) {
    report->last_in_view = time;
    report->told_empty = FALSE;
  }
  if (report->told_empty || time - report->last_in_view < WATCH_INTERVAL ||
      !tool_terminal_is_ready (report->stream))
    return;

  tool_progress_end ();
  fprintf (report->stream, "%7.2f s  no marker in view\n", time);
  fflush (report->stream);
  report->told_empty = TRUE;
}

void
tool_report_add_record (ToolReport *report, const FidRecord *record)
{
  gboolean timed = record->time != FID_RECORD_NONE;
  gdouble time = timed ? (gdouble) fid_record_real_time (record) / GST_SECOND
                       : report->summary->end;

  report->saw_marker |= record->markers && record->markers->len > 0;
  report->saw_pose |= record->poses && record->poses->len > 0;
  if (report->summary->n_frames == 0 && record->poses &&
      record->poses->len > 0 &&
      g_array_index (record->poses, FidPose, 0).has_covariance)
    report->first_poses = g_array_copy (record->poses);

  fid_summary_add (report->summary, time, record->motions);
  if (report->watch && timed && record->markers)
    watch_view (report, time, record->markers->len > 0);
  if (report->watch && record->motions && timed &&
      (gdouble) record->time / GST_SECOND >= report->next_watch)
    print_rates (report, time, record);
}

void
tool_report_add (ToolReport *report, GstBuffer *buffer, const GstCaps *caps)
{
  FidRecord record = { 0 };

  gst_fiducial_record_from_buffer (&record, buffer, NULL);
  tool_measured_camera_update (&report->camera, buffer);
  tool_report_add_record (report, &record);
  if (!report->saw_marker &&
      report->brightest - report->darkest < LEAST_CONTRAST)
    probe_light (report, buffer, caps);
}

static const gchar *
likely_reason (const ToolReport *report)
{
  if (report->summary->n_frames == 0)
    return "it was stopped before the first frame";
  if (report->saw_pose && report->summary->n_frames < 3)
    return "markers were found, but a rate needs at least three frames";
  if (report->saw_pose)
    return "markers were found, but never in several frames in a row; if they "
           "move fast, shorten the exposure and add light";
  if (report->saw_marker)
    return "markers were found, but gave no pose; check that the board, the "
           "calibration and any --relative-to are the right ones";
  if (report->left_out_markers)
    return TOOL_MARKERS_LEFT_OUT;
  if (report->brightest - report->darkest >= LEAST_CONTRAST)
    return "no marker was found. To be picked up, a marker must be whole, "
           "sharp "
           "and at least 12 pixels wide; check --dictionary and --ids if you "
           "gave them";
  if (report->brightest < 64)
    return "the picture is dark; check the lens cap, the light and the "
           "exposure";
  return "the picture is blank; check the exposure and what the camera points "
         "at";
}

static void
print_target (const ToolReport *report, gint name_width,
    const FidTargetSummary *target)
{
  gdouble mean = target->rate_sum / target->n_tracked;
  FidVec3 axis = fid_target_summary_axis (target);

  fprintf (report->stream,
      "%-*s %6.1f%% %11.2f %9.2f %11.2f %10.2f  %5.2f %5.2f %5.2f %13.3f\n",
      name_width, target->name,
      100.0 * target->n_tracked / report->summary->n_frames, mean / FID_DEGREE,
      mean / FID_RPM, target->peak_rate / FID_DEGREE, target->turn / FID_DEGREE,
      axis.x, axis.y, axis.z, target->distance_sum / target->n_tracked);
  if (target->aliased)
    tool_notice ("warning: %s turned nearly half a turn a frame, so its true "
                 "rate may be another; use a higher frame rate",
        target->name);
}

/* Each frame of reference has a table, with a title unless all targets have the
 * camera's. */
static void
print_heading (const ToolReport *report, gint name_width, guint place)
{
  FidTargetSummary **targets =
      (FidTargetSummary **) report->summary->targets->pdata;
  const gchar *reference = targets[place]->relative_to;
  g_autofree gchar *axis = NULL;

  if (place > 0 && g_str_equal (reference, targets[place - 1]->relative_to))
    return;

  if (*targets[0]->relative_to)
    fprintf (report->stream, "\nrelative to %s:\n",
        *reference ? reference : "the camera");
  axis = g_strdup_printf ("axis (%s%s x y z)", reference,
      *reference ? "'s" : "camera");
  fprintf (report->stream,
      "%-*s tracked  mean deg/s  mean rpm  peak deg/s   turn deg  %-19s  "
      "distance m\n",
      name_width, "target", axis);
}

gboolean
tool_report_finish (ToolReport *report, GError **error)
{
  const FidSummary *summary = report->summary;
  gint name_width = strlen ("target");

  tool_progress_end ();
  fid_summary_finish (report->summary);
  if (summary->n_frames == 1 && report->first_poses) {
    tool_print_poses (report->first_poses, report->stream);
    return TRUE;
  }
  if (summary->targets->len == 0)
    return fid_fail (error, FID_ERROR_FAILED, "nothing was measured: %s",
        likely_reason (report));

  for (guint i = 0; i < summary->targets->len; i++)
    name_width = MAX (name_width,
        (gint) strlen (
            ((FidTargetSummary *) summary->targets->pdata[i])->name));

  fprintf (report->stream, "%s%" G_GUINT64_FORMAT " frames in %.2f s\n",
      report->watch ? "\n" : "", summary->n_frames,
      summary->end - summary->start);
  for (guint i = 0; i < summary->targets->len; i++) {
    print_heading (report, name_width, i);
    print_target (report, name_width, summary->targets->pdata[i]);
  }
  return TRUE;
}

gboolean
tool_report_check_files (const ToolMeasureOptions *options, GError **error)
{
  return (!options->plot ||
             fid_file_check_replaceable (options->plot, error)) &&
      (!options->spectrum ||
          fid_file_check_replaceable (options->spectrum, error));
}

static gboolean
write_plot (const ToolReport *report, const FidChartOptions *options,
    const gchar *path, GError **error)
{
  if (report->summary->targets->len == 0)
    return fid_fail (error, FID_ERROR_FAILED,
        "%s is not written: a plot needs a video, not a single picture", path);
  return fid_chart_write (report->summary, options, path, error);
}

gboolean
tool_report_write_files (ToolReport *report, const ToolMeasureOptions *options,
    GError **error)
{
  gboolean plotted = !options->plot ||
      write_plot (report, &options->chart, options->plot, error);
  gboolean analysed = !options->spectrum ||
      tool_spectrum_finish (report->analyser, options, report->stream,
          plotted ? error : NULL);

  return plotted && analysed;
}
