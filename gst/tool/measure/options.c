#include "gst/tool/measure/options.h"

#include "gst/tool/serve/http/address.h"
#include "gst/tool/source/pictures/list.h"
#include "gst/tool/tool.h"
#include "lib/draw/picture.h"
#include "lib/io/calibration/write.h"
#include "lib/io/file.h"
#include "lib/io/records/record-file.h"

#include <unistd.h>

#define MAX_LAG 10

/* Each option has the name of the property that it sets. */
static const struct
{
  const gchar *element, *name, *help, *value;
} settings[TOOL_MEASURE_N_SETTINGS] = {
  { "first", "calibration",
      "The camera's calibration (none: it is learnt from the markers)",
      "FILE" },
  { "first", "calibration-camera",
      "Which of the file's cameras to use (the first)", "NAME" },
  { "first", "learn", "What to learn of the camera: auto, all or none (auto)",
      "WHAT" },
  { "pose", "marker-size",
      "The side of a lone marker's black square, or of a newer AprilTag's "
      "white one (0.1)",
      "LENGTH" },
  { "pose", "marker-sizes", "Sizes by id, as in planarpose", "LIST" },
  { "pose", "board",
      "A board's file or its inline form; several parted by semicolons",
      "BOARD" },
  { "pose", "relative-to",
      "The marker's id or board's name to measure against (the camera)",
      "TARGET" },
  { "first", "dictionary", "The markers' dictionaries (auto)", "NAMES" },
  { "first", "dictionary-file", "A dictionary of your own, in OpenCV's format",
      "FILE" },
  { "first", "ids", "The only ids to look for", "LIST" },
  { "first", "duplicate-frames",
      "Which frames repeat the one before: auto, none or still (auto)",
      "WHICH" },
  { "pose", "method", "How poses are found (auto)", "NAME" },
  { "filter", "filter", "The angular velocity filter (auto)", "NAME" },
  { "filter", "time-scale",
      "Real seconds in a second of video: 0.125 for 8x slow motion (the "
      "file's)",
      "FACTOR" },
  { "filter", "process-noise",
      "For the thesis's filters: omega's drift in a second (0.003)", "RAD/S" },
  { "filter", "position-process-noise",
      "Likewise, the position's drift in a second (0.1)", "METRES" },
  { "filter", "measurement-noise",
      "Likewise, an attitude's error (the pose's own)", "RADIANS" },
  { "filter", "position-measurement-noise",
      "Likewise, a position's error (the pose's own)", "METRES" },
  { "filter", "pixel-noise", "Likewise, a corner's error (its own)", "PIXELS" },
  { "filter", "process-covariance",
      "The thesis's Q: variances of the quaternion's vector, then of omega",
      "LIST" },
  { "filter", "measurement-covariance", "The thesis's R, in the same order",
      "LIST" },
};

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
    entries[i] = (GOptionEntry){ settings[i].name, 0, 0, G_OPTION_ARG_FILENAME,
      &o->settings[i], settings[i].help, settings[i].value };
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
      return settings[i].name;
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

static ToolStatus
check (const ToolMeasureOptions *o, GStrv args)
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
  return check (o, *args) == TOOL_DONE &&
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

const gchar *
tool_measure_options_get (const ToolMeasureOptions *o, const gchar *name)
{
  for (gint i = 0; i < TOOL_MEASURE_N_SETTINGS; i++)
    if (g_str_equal (settings[i].name, name))
      return o->settings[i];
  return NULL;
}

gboolean
tool_measure_options_give_sizes (const ToolMeasureOptions *options)
{
  return tool_measure_options_get (options, "marker-size") ||
      tool_measure_options_get (options, "marker-sizes") ||
      tool_measure_options_get (options, "board");
}

static void
refuse_value (const GParamSpec *spec, const gchar *text)
{
  const GEnumClass *choices =
      G_IS_PARAM_SPEC_ENUM (spec) ? G_PARAM_SPEC_ENUM (spec)->enum_class : NULL;
  g_autoptr (GString) hint = g_string_new (NULL);

  for (guint i = 0; choices && i < choices->n_values; i++)
    g_string_append_printf (hint, "%s%s", i == 0 ? "; it is one of " : ", ",
        choices->values[i].value_nick);
  tool_usage_error ("--%s cannot be \"%s\"%s", spec->name, text, hint->str);
}

/* The element itself reports a number that is out of range, with the limit. */
static gboolean
set_from_text (GObject *element, const gchar *name, const gchar *text)
{
  GParamSpec *spec =
      g_object_class_find_property (G_OBJECT_GET_CLASS (element), name);
  g_auto (GValue) value = G_VALUE_INIT;

  g_value_init (&value, spec->value_type);
  if (G_VALUE_HOLDS_STRING (&value)) {
    g_value_set_string (&value, text);
  } else if (g_str_equal (name, "marker-size")) {
    gdouble size;

    if (!tool_parse_length ("--marker-size", text, &size))
      return FALSE;
    g_value_set_double (&value, size);
  } else if (!*text || !gst_value_deserialize (&value, text) ||
      (G_VALUE_HOLDS_DOUBLE (&value) ? !isfinite (g_value_get_double (&value))
                                     : g_param_value_validate (spec, &value))) {
    refuse_value (spec, text);
    return FALSE;
  }
  g_object_set_property (element, name, &value);
  return TRUE;
}

/* In whole microseconds, since -1 nanosecond means no value. */
static void
set_time (GstElement *element, const gchar *property, gdouble seconds)
{
  g_object_set (element, property,
      (gint64) llround (seconds * G_USEC_PER_SEC) * GST_USECOND, NULL);
}

gboolean
tool_measure_options_apply (ToolMeasureOptions *o, ToolChain *chain)
{
  GstElement *detector = tool_chain_get (chain, "first");

  for (gint i = 0; i < TOOL_MEASURE_N_SETTINGS; i++)
    if (o->settings[i] &&
        !set_from_text (G_OBJECT (tool_chain_get (chain, settings[i].element)),
            settings[i].name, o->settings[i]))
      return FALSE;
  if (o->inverted)
    g_object_set (detector, "inverted", TRUE, NULL);
  if (o->shutter.has_readout)
    set_time (detector, "readout-time", o->shutter.readout);
  if (o->shutter.has_exposure)
    set_time (detector, "exposure-time", o->shutter.exposure);

  g_object_get (detector, "learn", &o->learn, NULL);
  if (o->save_calibration && o->learn == FID_LEARN_NONE) {
    tool_usage_error (
        "--save-calibration has nothing to save with --learn none");
    return FALSE;
  }
  return TRUE;
}
