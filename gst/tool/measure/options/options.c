#include "gst/tool/measure/options/options.h"

#include "gst/tool/measure/options/check.h"
#include "gst/tool/measure/options/settings.h"
#include "gst/tool/serve/http/address.h"
#include "lib/io/file.h"
#include "lib/io/records/record-file.h"

/* H.264 needs even sizes. */
#define H264 \
  "videoscale ! video/x-raw,format=I420,width=[2,16384,2],height=[2,16384,2] " \
  "! x264enc speed-preset=veryfast pass=qual quantizer=21"

static const struct
{
  const gchar *extension, *encoder;
} containers[] = {
  { "mp4", H264 " ! mp4mux" },
  { "mov", H264 " ! qtmux" },
  { "mkv", H264 " ! matroskamux" },
};

static gboolean
parse_time (const gchar *option, const gchar *text, gdouble least,
    gboolean *given, gdouble *time)
{
  gchar *end;

  *given = text != NULL;
  if (!text)
    return TRUE;

  *time = g_ascii_strtod (text, &end);
  if (end > text && !*end && *time >= least && *time <= FID_SHUTTER_MAX_TIME)
    return TRUE;
  tool_usage_error ("%s must be a number of seconds from %g to %g, not \"%s\"",
      option, least, FID_SHUTTER_MAX_TIME, text);
  return FALSE;
}

static gboolean
parse_chart (const gchar *units, const gchar *panels, FidChartOptions *chart)
{
  static const gchar *const names[] = { [FID_RATE_DEGREES] = "degrees",
    [FID_RATE_RPM] = "rpm",
    [FID_RATE_RADIANS] = "radians" };
  g_autoptr (GError) error = NULL;

  if (panels && !fid_chart_parse_panels (chart, panels, &error)) {
    tool_usage_error ("--panels cannot be \"%s\"; %s", panels, error->message);
    return FALSE;
  }
  for (chart->unit = 0; chart->unit < G_N_ELEMENTS (names); chart->unit++)
    if (!units || g_str_equal (units, names[chart->unit]))
      return TRUE;
  tool_usage_error ("--units is degrees, rpm or radians");
  return FALSE;
}

static gboolean
parse_serve (const gchar *text, GInetSocketAddress **address)
{
  g_autoptr (GError) error = NULL;

  *address = text ? tool_address_parse (text, &error) : NULL;
  if (error)
    tool_usage_error ("--serve cannot be \"%s\"; %s", text, error->message);
  return !error;
}

static gboolean
parse_entries (GStrv *args, const GOptionEntry *entries,
    const ToolCommandLine *line)
{
  g_autoptr (GArray) taken = g_array_new (TRUE, TRUE, sizeof (GOptionEntry));

  for (const GOptionEntry *own = line->own; own && own->long_name; own++)
    g_array_append_val (taken, *own);
  for (; entries->long_name; entries++)
    if (!line->shared || g_strv_contains (line->shared, entries->long_name))
      g_array_append_val (taken, *entries);
  return tool_parse_options (args, line->operands, line->summary,
      (const GOptionEntry *) taken->data);
}

static gboolean
parse (ToolMeasureOptions *o, GStrv *args, const ToolCommandLine *line)
{
  g_autofree gchar *resolution = NULL;
  g_autofree gchar *frame_rate = NULL;
  g_autofree gchar *units = NULL;
  g_autofree gchar *panels = NULL;
  g_autofree gchar *readout = NULL;
  g_autofree gchar *exposure = NULL;
  g_autofree gchar *serve = NULL;
  const GOptionEntry own[] = {
    { "readout-time", 0, 0, G_OPTION_ARG_STRING, &readout,
        "From the first row to the last; 0 for a global shutter (learnt)",
        "SECONDS" },
    { "exposure-time", 0, 0, G_OPTION_ARG_STRING, &exposure,
        "How long the shutter is open (learnt)", "SECONDS" },
    { "inverted", 0, 0, G_OPTION_ARG_NONE, &o->inverted,
        "Look for white-on-black markers too" },
    { "lag", 0, 0, G_OPTION_ARG_DOUBLE, &o->lag,
        "How far to look ahead for smoothing (0.5 for files, 0 live)",
        "SECONDS" },
    { "duration", 0, 0, G_OPTION_ARG_DOUBLE, &o->source.duration,
        "Stop after this much video", "SECONDS" },
    { "resolution", 0, 0, G_OPTION_ARG_STRING, &resolution,
        "The size to ask a camera for", "WIDTHxHEIGHT" },
    { "frame-rate", 0, 0, G_OPTION_ARG_STRING, &frame_rate,
        "The rate of pictures or a raw stream, or in place of a file's",
        "FPS" },
    { "progressive", 0, 0, G_OPTION_ARG_NONE, &o->source.progressive,
        "Measure whole frames, even if the video says it is interlaced" },
    { "output", 'o', 0, G_OPTION_ARG_FILENAME, &o->output,
        "Write every frame's records; - for standard output", "FILE" },
    { "format", 0, 0, G_OPTION_ARG_STRING, &o->format,
        "csv, json or mcap (by the output's name, else csv)", "FORMAT" },
    { "plot", 0, 0, G_OPTION_ARG_FILENAME, &o->plot,
        "Plot the motion: .png, .svg or .pdf", "FILE" },
    { "panels", 0, 0, G_OPTION_ARG_STRING, &panels,
        "Some of rate,omega,angle (the default) and distance,position,x,y,z",
        "LIST" },
    { "spectrum", 0, 0, G_OPTION_ARG_FILENAME, &o->spectrum,
        "Write the vibrations' spectrum: .png, .svg, .pdf or .csv", "FILE" },
    { "units", 0, 0, G_OPTION_ARG_STRING, &units,
        "For the plots and the video: degrees, rpm or radians (degrees)",
        "NAME" },
    { "video", 0, 0, G_OPTION_ARG_FILENAME, &o->video,
        "Write the annotated video: .mp4, .mov or .mkv", "FILE" },
    { "save-calibration", 0, 0, G_OPTION_ARG_FILENAME, &o->save_calibration,
        "Write the camera that was learnt: .yaml, .json or .xml", "FILE" },
    { "window", 0, 0, G_OPTION_ARG_NONE, &o->window,
        "Show the annotated video" },
    { "serve", 0, 0, G_OPTION_ARG_STRING, &serve,
        "Show it all on a web page, at 127.0.0.1 unless an address is given",
        "[ADDRESS:]PORT" },
    { "watch", 0, 0, G_OPTION_ARG_NONE, &o->watch,
        "Print the rates and distances twice a second" },
    { "ros", 0, 0, G_OPTION_ARG_NONE, &o->ros,
        "Publish the results as ROS 2 topics" },
    { "frame-id", 0, 0, G_OPTION_ARG_FILENAME, &o->ros_options.frame_id,
        "For ROS: the camera's frame (camera_optical_frame)", "NAME" },
    { "target-frame-prefix", 0, 0, G_OPTION_ARG_FILENAME,
        &o->ros_options.target_frame_prefix,
        "For ROS: the start of each target's frame name (target_)", "TEXT" },
    { "topic-namespace", 0, 0, G_OPTION_ARG_FILENAME,
        &o->ros_options.topic_namespace,
        "For ROS: the namespace of all topics except /tf (/)", "NAME" },
    { "tf-max-ambiguity", 0, 0, G_OPTION_ARG_DOUBLE,
        &o->ros_options.tf_max_ambiguity,
        "For ROS: the chance of a flip above which /tf omits a pose (0.05)",
        "CHANCE" },
  };
  GOptionEntry entries[TOOL_MEASURE_N_SETTINGS + G_N_ELEMENTS (own) +
      TOOL_MAVLINK_N_OPTIONS + 1] = { 0 };

  for (gint i = 0; i < TOOL_MEASURE_N_SETTINGS; i++)
    entries[i] =
        (GOptionEntry){ tool_settings[i].name, 0, 0, G_OPTION_ARG_FILENAME,
          &o->settings[i], tool_settings[i].help, tool_settings[i].value };
  memcpy (entries + TOOL_MEASURE_N_SETTINGS, own, sizeof (own));
  tool_mavlink_options_get_entries (&o->mavlink,
      entries + TOOL_MEASURE_N_SETTINGS + G_N_ELEMENTS (own));

  return parse_entries (args, entries, line) &&
      tool_source_parse_frame_rate (&o->source, frame_rate) &&
      parse_chart (units, panels, &o->chart) &&
      parse_serve (serve, &o->serve) &&
      (!resolution ||
          tool_parse_pair ("--resolution", resolution, &o->source.width,
              &o->source.height)) &&
      parse_time ("--readout-time", readout, -FID_SHUTTER_MAX_TIME,
          &o->shutter.has_readout, &o->shutter.readout) &&
      parse_time ("--exposure-time", exposure, 0, &o->shutter.has_exposure,
          &o->shutter.exposure);
}

static const gchar *
format_by_name (const gchar *path)
{
  if (!path)
    return "csv";
  if (fid_path_has_extension (path, "json") ||
      fid_path_has_extension (path, "jsonl") ||
      fid_path_has_extension (path, "ndjson"))
    return "json";
  return fid_path_has_extension (path, "mcap") ? "mcap" : "csv";
}

gboolean
tool_measure_options_parse_shared (ToolMeasureOptions *o, GStrv *args,
    const ToolCommandLine *line)
{
  *o = (ToolMeasureOptions){ .lag = NAN,
    .source.duration = INFINITY,
    .ros_options = TOOL_ROS_OPTIONS_INIT };
  if (!parse (o, args, line))
    return FALSE;

  o->source.calibration = tool_measure_options_get (o, "calibration");
  o->source.calibration_camera =
      tool_measure_options_get (o, "calibration-camera");
  return TRUE;
}

gboolean
tool_measure_options_parse (ToolMeasureOptions *o, GStrv *args)
{
  const ToolCommandLine line = { "INPUT",
    "Measures the angular velocity of the markers in a video, and "
    "sums it up.\n"
    "INPUT is a video, a photograph, a folder or a list of pictures,\n"
    "saved records, /dev/videoN, a URL, or gst:PIPELINE." };

  if (!tool_measure_options_parse_shared (o, args, &line))
    return FALSE;

  o->input = g_strdup ((*args)[1]);
  o->reads_records = o->input && fid_record_file_recognize (o->input);
  if (g_strv_length (*args) > 2)
    o->source.pictures = g_strdupv (*args + 1);
  o->source.pipe_is_camera = o->mavlink.address || o->ros || o->serve;
  o->plays = o->source.pipe_is_camera || o->window;
  if (o->format && !o->output)
    o->output = g_strdup ("-");
  if (!o->format)
    o->format = g_strdup (format_by_name (o->output));
  for (guint i = 0; o->video && i < G_N_ELEMENTS (containers); i++)
    if (fid_path_has_extension (o->video, containers[i].extension))
      o->encoder = containers[i].encoder;
  return tool_measure_options_check (o, *args) == TOOL_DONE &&
      tool_mavlink_options_check (&o->mavlink);
}

void
tool_measure_options_clear (ToolMeasureOptions *o)
{
  for (gint i = 0; i < TOOL_MEASURE_N_SETTINGS; i++)
    g_free (o->settings[i]);
  g_free (o->input);
  g_strfreev (o->source.pictures);
  g_free (o->output);
  g_free (o->format);
  g_free (o->plot);
  g_free (o->spectrum);
  g_free (o->video);
  g_free (o->save_calibration);
  g_clear_object (&o->serve);
  tool_ros_options_clear (&o->ros_options);
  tool_mavlink_options_clear (&o->mavlink);
}
