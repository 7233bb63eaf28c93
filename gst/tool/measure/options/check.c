#include "gst/tool/measure/options/check.h"

#include "gst/tool/measure/options/settings.h"
#include "gst/tool/source/pictures/list.h"
#include "gst/tool/tool.h"
#include "lib/draw/picture.h"
#include "lib/io/calibration/write.h"
#include "lib/io/file.h"

#include <unistd.h>

#define MAX_LAG 10

const gchar *
tool_measure_options_find_clash (const ToolMeasureOptions *o)
{
  const gchar *outputs[] = { o->output, o->plot, o->spectrum, o->video,
    o->save_calibration };

  for (guint i = 0; i < G_N_ELEMENTS (outputs); i++) {
    if (tool_source_reads (o->input, &o->source, outputs[i]))
      return outputs[i];
    for (guint k = 0; k < i; k++)
      if (fid_file_is_same (outputs[k], outputs[i]))
        return outputs[i];
    for (gint k = 0; k < TOOL_MEASURE_N_SETTINGS; k++)
      if (tool_names_file (o->settings[k], outputs[i]))
        return outputs[i];
  }
  return NULL;
}

static ToolStatus
check_names (const ToolMeasureOptions *o)
{
  g_autoptr (GError) error = NULL;

  if (g_strcmp0 (o->save_calibration, "-") == 0)
    return tool_usage_error (
        "--save-calibration takes a file such as camera.yaml, not -");
  if (!fid_path_check_extension (o->output, "csv json jsonl ndjson mcap",
          &error))
    return tool_usage_error (
        "%s (pictures and videos come from --plot and --video)",
        error->message);
  if (!fid_calibration_check_path (o->save_calibration, &error))
    return tool_usage_error ("%s", error->message);
  return TOOL_DONE;
}

/* An option that would change nothing in saved records, or NULL. */
static const gchar *
find_option_for_video (const ToolMeasureOptions *o)
{
  const struct
  {
    gboolean given;
    const gchar *name;
  } others[] = {
    { o->shutter.has_readout, "readout-time" },
    { o->shutter.has_exposure, "exposure-time" },
    { o->inverted, "inverted" },
    { !isnan (o->lag), "lag" },
    { o->source.width > 0, "resolution" },
    { o->source.frame_rate > 0, "frame-rate" },
    { o->source.progressive, "progressive" },
    { o->output != NULL, "output" },
    { o->video != NULL, "video" },
    { o->save_calibration != NULL, "save-calibration" },
    { o->window, "window" },
    { o->ros, "ros" },
    { o->serve != NULL, "serve" },
    { o->mavlink.address != NULL, "mavlink" },
  };

  for (gint i = 0; i < TOOL_MEASURE_N_SETTINGS; i++)
    if (o->settings[i])
      return tool_settings[i].name;
  for (guint i = 0; i < G_N_ELEMENTS (others); i++)
    if (others[i].given)
      return others[i].name;
  return NULL;
}

static gboolean
are_pictures (GStrv paths)
{
  while (*paths && tool_picture_has_extension (*paths))
    paths++;
  return !*paths;
}

static gboolean
writes_mcap (const ToolMeasureOptions *o)
{
  return g_str_equal (o->format, "mcap");
}

static ToolStatus
check_ros (const ToolMeasureOptions *o)
{
  if (writes_mcap (o) && g_str_equal (o->output, "-") && isatty (STDOUT_FILENO))
    return tool_usage_error ("MCAP is not text; give -o FILE.mcap, or a pipe");
  if (tool_ros_options_are_given (&o->ros_options) && !o->ros &&
      !writes_mcap (o))
    return tool_usage_error ("the options for ROS need --ros or -o FILE.mcap");
  return tool_ros_options_check (&o->ros_options);
}

static ToolStatus
check_mavlink (const ToolMeasureOptions *o)
{
  if (o->mavlink.address && o->lag > 0)
    return tool_usage_error ("--lag would delay what --mavlink sends");
  if (o->mavlink.address && tool_measure_options_get (o, "relative-to"))
    return tool_usage_error (
        "--mavlink needs poses against the camera, so not --relative-to");
  return TOOL_DONE;
}

ToolStatus
tool_measure_options_check (const ToolMeasureOptions *o, GStrv args)
{
  if (!o->input || (o->source.pictures && !are_pictures (args + 1)))
    return tool_usage_error (
        "give one input: a file, a folder, /dev/videoN or a URL");
  if (!g_str_equal (o->format, "csv") && !g_str_equal (o->format, "json") &&
      !writes_mcap (o))
    return tool_usage_error ("--format must be csv, json or mcap");
  if (check_ros (o) != TOOL_DONE || check_mavlink (o) != TOOL_DONE)
    return TOOL_BAD_USAGE;
  if (o->plot && !fid_picture_has_known_type (o->plot))
    return tool_usage_error ("--plot must name a .png, .svg or .pdf file");
  if (o->spectrum && !fid_picture_has_known_type (o->spectrum) &&
      !fid_path_has_extension (o->spectrum, "csv"))
    return tool_usage_error (
        "--spectrum must name a .png, .svg, .pdf or .csv file");
  if (o->video && !o->encoder)
    return tool_usage_error ("--video must name a .mp4, .mov or .mkv file");
  if (o->lag < 0 || o->lag > MAX_LAG)
    return tool_usage_error ("--lag must be from 0 to %d seconds", MAX_LAG);
  if (!(o->source.duration > 0))
    return tool_usage_error ("--duration must be positive");
  if (tool_measure_options_find_clash (o))
    return tool_usage_error ("%s is named twice, and would be overwritten",
        tool_measure_options_find_clash (o));
  if (o->reads_records && find_option_for_video (o))
    return tool_usage_error (
        "--%s needs a video; saved records are only summed up and plotted",
        find_option_for_video (o));
  return check_names (o);
}
