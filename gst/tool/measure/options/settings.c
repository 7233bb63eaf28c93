#include "gst/tool/measure/options/settings.h"

#include "gst/tool/tool.h"

const ToolSetting tool_settings[TOOL_MEASURE_N_SETTINGS] = {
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

const gchar *
tool_measure_options_get (const ToolMeasureOptions *o, const gchar *name)
{
  for (gint i = 0; i < TOOL_MEASURE_N_SETTINGS; i++)
    if (g_str_equal (tool_settings[i].name, name))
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
        !set_from_text (
            G_OBJECT (tool_chain_get (chain, tool_settings[i].element)),
            tool_settings[i].name, o->settings[i]))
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
