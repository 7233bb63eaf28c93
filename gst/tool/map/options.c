#include "gst/tool/map/options.h"

#include "gst/tool/tool.h"
#include "lib/draw/picture.h"
#include "lib/io/board/board-file.h"
#include "lib/io/calibration/write.h"
#include "lib/io/file.h"
#include "lib/model/sizes.h"

#define SUMMARY \
  "Learns where each marker sits on a rigid body or in a room, and writes a " \
  "board\nfile. Film two or more markers at a time, from several sides. " \
  "INPUT is a video,\na photograph, a folder, JSON records, /dev/videoN, a " \
  "URL, or gst:PIPELINE.\nA camera is read until Ctrl-C."

static const gchar *const shared_names[] = { "calibration",
  "calibration-camera", "learn", "marker-size", "marker-sizes", "dictionary",
  "dictionary-file", "ids", "duplicate-frames", "readout-time", "exposure-time",
  "inverted", "duration", "resolution", "frame-rate", "progressive",
  "save-calibration", "window", NULL };

/* GOption has no other way to an optional value. "" stands for none. */
static gchar *extend_value;

static gboolean
take_extend (const gchar *name, const gchar *value, gpointer data,
    GError **error)
{
  g_free (extend_value);
  extend_value = g_strdup (value ? value : "");
  return TRUE;
}

static gboolean
is_board (const gchar *description)
{
  g_autoptr (FidBoard) board = fid_board_load (description, NULL);

  return board != NULL;
}

/* In `-o room.json --extend walk.mp4`, GOption takes the input for the value.
 */
static void
settle_extend (ToolMapOptions *o, GStrvBuilder *inputs)
{
  const gchar *output = o->shared.output;

  o->extend = g_steal_pointer (&extend_value);
  if (!o->extend || !output)
    return;
  if (*o->extend && g_file_test (output, G_FILE_TEST_EXISTS) &&
      !fid_file_is_same (o->extend, output) && !is_board (o->extend)) {
    g_strv_builder_add (inputs, o->extend);
    *o->extend = '\0';
  }
  if (!*o->extend) {
    g_free (o->extend);
    o->extend = g_strdup (output);
  }
}

static ToolStatus
parse_origin (ToolMapOptions *o, const gchar *text)
{
  gint64 id = -1;

  if (text && !g_ascii_string_to_signed (text, 10, 0, G_MAXINT, &id, NULL))
    return tool_usage_error ("--origin takes a marker's id, not \"%s\"", text);
  o->origin = (gint) id;
  return TOOL_DONE;
}

/* There is no default, since a wrong size scales the map and shows nowhere. */
static ToolStatus
parse_sizes (ToolMapOptions *o)
{
  const gchar *size = tool_measure_options_get (&o->shared, "marker-size");
  const gchar *sizes = tool_measure_options_get (&o->shared, "marker-sizes");
  g_autoptr (GError) error = NULL;

  if (!size && !sizes)
    return tool_usage_error (
        "give the side of the markers' black square, as in --marker-size 0.1");
  if (!tool_parse_length ("--marker-size", size, &o->size))
    return TOOL_BAD_USAGE;
  if (size && !fid_check_length (o->size, "--marker-size", &error))
    return tool_usage_error ("%s", error->message);
  if (sizes && !(o->sizes = fid_sizes_parse (sizes, &error)))
    return tool_usage_error ("--marker-sizes: %s", error->message);
  return TOOL_DONE;
}

/* An output that is also something that we read, or another output. Only the
 * board may replace the one that it extends. */
static const gchar *
find_clash (const ToolMapOptions *o)
{
  const gchar *others[] = { o->shared.plot, o->shared.save_calibration };
  ToolMeasureOptions each = o->shared;

  for (GStrv input = o->inputs; *input; input++) {
    each.input = *input;
    if (tool_measure_options_find_clash (&each))
      return tool_measure_options_find_clash (&each);
  }
  for (guint i = 0; i < G_N_ELEMENTS (others); i++)
    if (tool_names_file (o->extend, others[i]))
      return others[i];
  return NULL;
}

static ToolStatus
check (const ToolMapOptions *o)
{
  const ToolMeasureOptions *shared = &o->shared;
  g_autoptr (GError) error = NULL;

  if (!shared->output || g_str_equal (shared->output, "-"))
    return tool_usage_error ("name the board to write, as in -o room.json");
  if (!fid_path_check_extension (shared->output, "json", &error) ||
      !fid_calibration_check_path (shared->save_calibration, &error))
    return tool_usage_error ("%s", error->message);
  if (g_strcmp0 (shared->save_calibration, "-") == 0)
    return tool_usage_error (
        "--save-calibration takes a file such as camera.yaml, not -");
  if (shared->plot && !fid_picture_has_known_type (shared->plot))
    return tool_usage_error ("--plot must name a .png, .svg or .pdf file");
  if (!(shared->source.duration > 0))
    return tool_usage_error ("--duration must be positive");
  if (!*o->inputs)
    return tool_usage_error ("give videos, photographs, records or a camera%s",
        o->extend ? ", before --extend or after its board" : "");
  if (find_clash (o))
    return tool_usage_error ("%s is named twice, and would be overwritten",
        find_clash (o));
  return TOOL_DONE;
}

gboolean
tool_map_options_parse (ToolMapOptions *o, GStrv *args)
{
  g_autoptr (GStrvBuilder) inputs = g_strv_builder_new ();
  g_autofree gchar *origin = NULL;
  const GOptionEntry own[] = {
    { "output", 'o', 0, G_OPTION_ARG_FILENAME, &o->shared.output,
        "The board file to write: .json", "FILE" },
    { "origin", 0, 0, G_OPTION_ARG_STRING, &origin,
        "The marker whose frame is the board's (the lowest id)", "ID" },
    { "flat", 0, 0, G_OPTION_ARG_NONE, &o->flat,
        "Hold the markers to one plane, as on a printed sheet" },
    { "extend", 0, G_OPTION_FLAG_OPTIONAL_ARG | G_OPTION_FLAG_FILENAME,
        G_OPTION_ARG_CALLBACK, (gpointer) take_extend,
        "Add to this board (the one that -o names)", "BOARD" },
    { "plot", 0, 0, G_OPTION_ARG_FILENAME, &o->shared.plot,
        "Draw the markers and the camera's path: .png, .svg or .pdf", "FILE" },
    G_OPTION_ENTRY_NULL,
  };
  const ToolCommandLine line = { "INPUT...", SUMMARY, shared_names, own };

  if (!tool_measure_options_parse_shared (&o->shared, args, &line))
    return FALSE;

  settle_extend (o, inputs);
  g_strv_builder_addv (inputs, (const gchar **) *args + 1);
  o->inputs = g_strv_builder_end (inputs);
  return check (o) == TOOL_DONE && parse_origin (o, origin) == TOOL_DONE &&
      parse_sizes (o) == TOOL_DONE;
}

void
tool_map_options_clear (ToolMapOptions *o)
{
  tool_measure_options_clear (&o->shared);
  g_clear_pointer (&o->inputs, g_strfreev);
  g_clear_pointer (&o->sizes, g_array_unref);
  g_clear_pointer (&o->extend, g_free);
}
