#include "gst/tool/measure/records.h"

#include "gst/tool/measure/report.h"
#include "lib/base/error.h"
#include "lib/io/records/record-file.h"

typedef struct
{
  ToolReport report;
  gdouble duration; /* seconds of the video */
  guint64 next_frame; /* 0 before the first */
  guint64 first_time;
  gboolean saw_motion;
  gboolean for_spectrum;
} Reading;

static void
add_record (const FidRecord *record, gpointer data)
{
  Reading *reading = data;

  if (reading->first_time == FID_RECORD_NONE)
    reading->first_time = record->time;
  if (record->time != FID_RECORD_NONE &&
      ((gdouble) record->time - (gdouble) reading->first_time) / GST_SECOND >=
          reading->duration)
    return;

  /* CSV has no row for a frame without targets. */
  if (record->frame != FID_RECORD_NONE) {
    if (reading->next_frame > 0 && record->frame > reading->next_frame)
      fid_summary_skip (reading->report.summary,
          record->frame - reading->next_frame);
    reading->next_frame = record->frame + 1;
  }
  reading->saw_motion |= record->motions && record->motions->len > 0;
  tool_report_add_record (&reading->report, record);
  if (reading->for_spectrum)
    fid_analyser_add (reading->report.analyser, record);
}

static gboolean
read_records (const gchar *path, Reading *reading, GError **error)
{
  guint64 cut_line;

  if (!fid_record_file_read (path, add_record, reading, &cut_line, error))
    return FALSE;
  if (cut_line)
    tool_notice ("warning: %s: line %" G_GUINT64_FORMAT
                 " is cut short and was left out",
        path, cut_line);
  return reading->saw_motion ||
      fid_fail (error, FID_ERROR_INVALID,
          "it holds no motions. Markers and poses in JSON get theirs from "
          "poseimport ! planarpose ! ekfangvel ! poseexport");
}

gboolean
tool_sum_up_records (const ToolMeasureOptions *options, GError **error)
{
  Reading reading = { .duration = options->source.duration,
    .first_time = FID_RECORD_NONE,
    .for_spectrum = options->spectrum != NULL };
  gboolean done;

  if (!tool_report_check_files (options, error))
    return FALSE;

  tool_report_init (&reading.report, stdout, options->watch);
  done = read_records (options->input, &reading, error);
  if (!done)
    g_prefix_error (error, "%s: ", options->input);
  done = done && tool_report_finish (&reading.report, error) &&
      tool_report_write_files (&reading.report, options, error);
  tool_report_clear (&reading.report);
  return done;
}
