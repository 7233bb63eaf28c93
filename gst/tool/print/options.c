#include "gst/tool/print/options.h"

#include "lib/draw/picture.h"
#include "lib/io/board/pattern.h"
#include "lib/io/file.h"
#include "lib/model/id-list.h"

#define DEFAULT_DPI 300
#define MIN_LENGTH 0.001
#define MAX_IDS 10000

static const struct
{
  const gchar *name;
  FidVec2 size;
} papers[] = {
  { "a4", { 0.210, 0.297 } },
  { "a3", { 0.297, 0.420 } },
  { "letter", { 0.2159, 0.2794 } },
  { "tabloid", { 0.2794, 0.4318 } },
};

void
tool_print_options_clear (ToolPrintOptions *o)
{
  gchar *strings[] = { o->dictionary, o->id_text, o->grid, o->charuco,
    o->chessboard, o->board, o->name, o->paper, o->output, o->board_file };

  for (guint i = 0; i < G_N_ELEMENTS (strings); i++)
    g_free (strings[i]);
  g_array_unref (o->ids);
}

static gboolean
parse_ids (ToolPrintOptions *o)
{
  g_auto (GStrv) items = g_strsplit (o->id_text ? o->id_text : "0", ",", -1);
  g_autoptr (GError) error = NULL;

  for (gchar **item = items; *item || o->ids->len == 0; item++) {
    FidIdRange range;

    if (!fid_id_range_parse (*item ? *item : "", &range, &error)) {
      tool_usage_error ("--id: %s", error->message);
      return FALSE;
    }
    if (range.last - range.first >= MAX_IDS - (gint) o->ids->len) {
      tool_usage_error ("--id takes up to %d ids at a time", MAX_IDS);
      return FALSE;
    }
    for (gint i = 0; i <= range.last - range.first; i++)
      g_array_append_vals (o->ids, &(gint){ range.first + i }, 1);
  }
  return TRUE;
}

static gboolean
parse_options (GStrv *args, ToolPrintOptions *o)
{
  g_autofree gchar *size = NULL;
  g_autofree gchar *gap = NULL;
  g_autofree gchar *square = NULL;
  const GOptionEntry entries[] = {
    { "output", 'o', 0, G_OPTION_ARG_FILENAME, &o->output,
        "The picture to write: .pdf, .svg or .png", "FILE" },
    { "dictionary", 0, 0, G_OPTION_ARG_STRING, &o->dictionary,
        "The markers' dictionary (" TOOL_PRINT_DICTIONARY ")", "NAME" },
    { "id", 0, 0, G_OPTION_ARG_STRING, &o->id_text,
        "The marker's id, several like 3,10-19, or a board's first (0)",
        "IDS" },
    { "size", 0, 0, G_OPTION_ARG_STRING, &size,
        "The side of a marker, between its corners (0.1; less on boards)",
        "LENGTH" },
    { "grid", 0, 0, G_OPTION_ARG_STRING, &o->grid, "A grid of markers",
        "COLUMNSxROWS" },
    { "gap", 0, 0, G_OPTION_ARG_STRING, &gap,
        "The space between a grid's markers (a quarter of their size)",
        "LENGTH" },
    { "charuco", 0, 0, G_OPTION_ARG_STRING, &o->charuco,
        "A ChArUco board of so many squares", "COLUMNSxROWS" },
    { "chessboard", 0, 0, G_OPTION_ARG_STRING, &o->chessboard,
        "A plain chessboard of so many inner corners", "COLUMNSxROWS" },
    { "square", 0, 0, G_OPTION_ARG_STRING, &square,
        "The side of a chessboard or ChArUco square (0.025)", "LENGTH" },
    { "landing", 0, 0, G_OPTION_ARG_NONE, &o->landing,
        "A landing board of 38 markers in mixed sizes; --size is the largest" },
    { "board", 0, 0, G_OPTION_ARG_FILENAME, &o->board,
        "The flat board that a file describes", "FILE" },
    { "name", 0, 0, G_OPTION_ARG_FILENAME, &o->name,
        "The board's name as a target (board)", "NAME" },
    { "board-file", 0, 0, G_OPTION_ARG_FILENAME, &o->board_file,
        "Where to write the board's file (the picture's name with .json)",
        "FILE" },
    { "paper", 0, 0, G_OPTION_ARG_STRING, &o->paper,
        "a4, a3, letter, tabloid, or fit for no more than is needed", "PAPER" },
    { "dpi", 0, 0, G_OPTION_ARG_INT, &o->dpi, "A PNG's resolution (300)", "N" },
    G_OPTION_ENTRY_NULL,
  };

  if (!tool_parse_options (args, "-o FILE",
          "Draws markers or a board at true scale, with a ruler to check the "
          "print.",
          entries))
    return FALSE;
  return parse_ids (o) && tool_parse_length ("--size", size, &o->size) &&
      tool_parse_length ("--gap", gap, &o->gap) &&
      tool_parse_length ("--square", square, &o->square);
}

const FidVec2 *
tool_print_find_paper (const gchar *name)
{
  for (guint i = 0; i < G_N_ELEMENTS (papers); i++)
    if (g_ascii_strcasecmp (name, papers[i].name) == 0)
      return &papers[i].size;
  return NULL;
}

static gboolean
is_bad_length (gdouble length)
{
  return length < MIN_LENGTH || length > TOOL_PRINT_MAX_LENGTH;
}

static gboolean
is_name (gchar *name)
{
  return *g_strstrip (name) && strlen (name) < FID_NAME_SIZE &&
      g_utf8_validate (name, -1, NULL);
}

static ToolStatus
check_chessboard (const ToolPrintOptions *o)
{
  gint columns, rows;

  if (o->dictionary || o->id_text || !isnan (o->size) || o->name ||
      o->board_file)
    return tool_usage_error ("a chessboard has no markers and no board file; "
                             "give its size with --square");
  if (!tool_parse_pair ("--chessboard", o->chessboard, &columns, &rows))
    return TOOL_BAD_USAGE;
  if (MIN (columns, rows) < FID_CHESSBOARD_MIN_CORNERS ||
      MAX (columns, rows) > FID_CHESSBOARD_MAX_CORNERS)
    return tool_usage_error ("a chessboard has %d to %d inner corners each way",
        FID_CHESSBOARD_MIN_CORNERS, FID_CHESSBOARD_MAX_CORNERS);
  return TOOL_DONE;
}

/* What is drawn, and the options that go with that alone. */
static ToolStatus
check_kind (const ToolPrintOptions *o)
{
  gint n_boards =
      !!o->grid + !!o->charuco + !!o->chessboard + !!o->board + o->landing;

  if (n_boards > 1)
    return tool_usage_error ("give only one of --grid, --charuco, "
                             "--chessboard, --landing and --board");
  if ((!isnan (o->gap) && !o->grid) ||
      (!isnan (o->square) && !o->charuco && !o->chessboard))
    return tool_usage_error (
        "--gap goes with --grid, and --square with --charuco or --chessboard");
  if (o->chessboard)
    return check_chessboard (o);
  if (o->ids->len > 1 && (n_boards > 0 || o->board_file))
    return tool_usage_error ("several ids make separate markers; for a board, "
                             "give --id its first id alone");
  if (g_array_index (o->ids, gint, 0) != 0 && (o->landing || o->board))
    return tool_usage_error ("--id does not go with --landing or --board");
  return TOOL_DONE;
}

static ToolStatus
check_options (const ToolPrintOptions *o, GStrv args)
{
  g_autoptr (GError) error = NULL;
  gint columns, rows;

  if (args[1])
    return tool_usage_error ("unexpected argument \"%s\"", args[1]);
  if (!o->output || !fid_picture_has_known_type (o->output))
    return tool_usage_error ("-o must name a .pdf, .svg or .png file");
  if (fid_file_is_same (o->board_file, o->output) ||
      tool_names_file (o->board, o->board_file))
    return tool_usage_error ("%s is named twice, and would be overwritten",
        o->board_file);
  /* JSON is YAML too. */
  if (!fid_path_check_extension (o->board_file, "json yaml yml", &error))
    return tool_usage_error ("%s", error->message);
  if (is_bad_length (o->size) || is_bad_length (o->square) ||
      is_bad_length (o->gap))
    return tool_usage_error (
        "lengths are in metres, from %g to %g: 80 mm is 0.08 or 80mm",
        MIN_LENGTH, TOOL_PRINT_MAX_LENGTH);
  if (o->dpi < 10 || o->dpi > 10000)
    return tool_usage_error ("--dpi must be from 10 to 10000");
  if (o->paper && !tool_print_find_paper (o->paper) &&
      !g_str_equal (o->paper, "fit"))
    return tool_usage_error ("--paper must be a4, a3, letter, tabloid or fit");
  if (o->name && !is_name (o->name))
    return tool_usage_error ("--name must have 1 to %d bytes of UTF-8",
        FID_NAME_SIZE - 1);
  if ((o->grid && !tool_parse_pair ("--grid", o->grid, &columns, &rows)) ||
      (o->charuco &&
          !tool_parse_pair ("--charuco", o->charuco, &columns, &rows)))
    return TOOL_BAD_USAGE;
  return TOOL_DONE;
}

gboolean
tool_print_options_parse (ToolPrintOptions *options, GStrv *args)
{
  *options =
      (ToolPrintOptions){ .ids = g_array_new (FALSE, FALSE, sizeof (gint)),
        .size = NAN,
        .gap = NAN,
        .square = NAN,
        .dpi = DEFAULT_DPI };
  return parse_options (args, options) && check_kind (options) == TOOL_DONE &&
      check_options (options, *args) == TOOL_DONE;
}
