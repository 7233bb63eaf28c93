/* fiducial print: markers and boards at true scale. */
#include "gst/tool/tool.h"
#include "lib/base/error.h"
#include "lib/draw/picture.h"
#include "lib/draw/sheet.h"
#include "lib/io/board/board-file.h"
#include "lib/io/file.h"
#include "lib/opencv/dictionaries.h"

#define DEFAULT_DICTIONARY "4x4_50"
#define DEFAULT_DPI 300
#define MIN_LENGTH 0.001
#define MAX_LENGTH 5.0 /* about the largest page of a PDF */

/* Defaults for boards, which then fit on A4 and on Letter. */
#define GRID_SIZE 0.03
#define GRID_GAP 0.25 /* of the size */
#define CHARUCO_SQUARE 0.025
#define CHARUCO_SIZE 0.72 /* of the square */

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

/* Lengths are NaN where they were not given. */
typedef struct
{
  gchar *dictionary;
  gchar *id_text;
  gint id;
  gdouble size, gap, square;
  gchar *grid, *charuco, *board;
  gboolean landing;
  gchar *name;
  gchar *paper;
  gint dpi;
  gchar *output, *board_file;
} Options;

static void
options_clear (Options *o)
{
  gchar *strings[] = { o->dictionary, o->id_text, o->grid, o->charuco, o->board,
    o->name, o->paper, o->output, o->board_file };

  for (guint i = 0; i < G_N_ELEMENTS (strings); i++)
    g_free (strings[i]);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Options, options_clear)

/* GLib would read 010 as 8. */
static gboolean
parse_id (Options *o)
{
  guint64 id = 0;

  if (o->id_text &&
      !g_ascii_string_to_unsigned (o->id_text, 10, 0, G_MAXINT, &id, NULL)) {
    tool_usage_error ("--id takes a whole number from 0, not \"%s\"",
        o->id_text);
    return FALSE;
  }
  o->id = (gint) id;
  return TRUE;
}

static gboolean
parse_options (GStrv *args, Options *o)
{
  g_autofree gchar *size = NULL;
  g_autofree gchar *gap = NULL;
  g_autofree gchar *square = NULL;
  const GOptionEntry entries[] = {
    { "output", 'o', 0, G_OPTION_ARG_FILENAME, &o->output,
        "The picture to write: .pdf, .svg or .png", "FILE" },
    { "dictionary", 0, 0, G_OPTION_ARG_STRING, &o->dictionary,
        "The markers' dictionary (" DEFAULT_DICTIONARY ")", "NAME" },
    { "id", 0, 0, G_OPTION_ARG_STRING, &o->id_text,
        "The marker's id, or the first of a grid or ChArUco board (0)", "N" },
    { "size", 0, 0, G_OPTION_ARG_STRING, &size,
        "The side of a marker's black square (0.1; less on boards)", "LENGTH" },
    { "grid", 0, 0, G_OPTION_ARG_STRING, &o->grid, "A grid of markers",
        "COLUMNSxROWS" },
    { "gap", 0, 0, G_OPTION_ARG_STRING, &gap,
        "The space between a grid's markers (a quarter of their size)",
        "LENGTH" },
    { "charuco", 0, 0, G_OPTION_ARG_STRING, &o->charuco,
        "A ChArUco board of so many squares", "COLUMNSxROWS" },
    { "square", 0, 0, G_OPTION_ARG_STRING, &square,
        "The side of a ChArUco square (0.025)", "LENGTH" },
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
          "Draws a marker or a board at true scale, with a ruler to check the "
          "print.",
          entries))
    return FALSE;
  return parse_id (o) && tool_parse_length ("--size", size, &o->size) &&
      tool_parse_length ("--gap", gap, &o->gap) &&
      tool_parse_length ("--square", square, &o->square);
}

static gint
find_paper (const gchar *name)
{
  for (guint i = 0; i < G_N_ELEMENTS (papers); i++)
    if (g_ascii_strcasecmp (name, papers[i].name) == 0)
      return i;
  return -1;
}

static gboolean
is_bad_length (gdouble length)
{
  return length < MIN_LENGTH || length > MAX_LENGTH;
}

static gboolean
is_name (gchar *name)
{
  return *g_strstrip (name) && strlen (name) < FID_NAME_SIZE &&
      g_utf8_validate (name, -1, NULL);
}

static ToolStatus
check_options (const Options *o, GStrv args)
{
  gint columns, rows;

  if (args[1])
    return tool_usage_error ("unexpected argument \"%s\"", args[1]);
  if (!o->output || !fid_picture_has_known_type (o->output))
    return tool_usage_error ("-o must name a .pdf, .svg or .png file");
  if (fid_file_is_same (o->board_file, o->output) ||
      tool_names_file (o->board, o->board_file))
    return tool_usage_error ("%s is named twice, and would be overwritten",
        o->board_file);
  if (!!o->grid + !!o->charuco + !!o->board + o->landing > 1)
    return tool_usage_error (
        "give only one of --grid, --charuco, --landing and --board");
  if ((!isnan (o->gap) && !o->grid) || (!isnan (o->square) && !o->charuco))
    return tool_usage_error (
        "--gap goes with --grid, and --square with --charuco");
  if (o->id != 0 && (o->landing || o->board))
    return tool_usage_error ("--id does not go with --landing or --board");
  if (is_bad_length (o->size) || is_bad_length (o->square) ||
      is_bad_length (o->gap))
    return tool_usage_error (
        "lengths are in metres, from %g to %g: 80 mm is 0.08 or 80mm",
        MIN_LENGTH, MAX_LENGTH);
  if (o->dpi < 10 || o->dpi > 10000)
    return tool_usage_error ("--dpi must be from 10 to 10000");
  if (o->paper && find_paper (o->paper) < 0 && !g_str_equal (o->paper, "fit"))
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

static gdouble
given_or (gdouble value, gdouble otherwise)
{
  return isnan (value) ? otherwise : value;
}

/* NULL for a lone marker and for the landing board. */
static gchar *
describe_board (const Options *o)
{
  gdouble size = given_or (o->size, GRID_SIZE);
  gdouble square =
      given_or (o->square, given_or (o->size / CHARUCO_SIZE, CHARUCO_SQUARE));

  if (o->grid)
    return g_strdup_printf ("grid:%s,size=%g,gap=%g,first-id=%d", o->grid, size,
        given_or (o->gap, GRID_GAP * size), o->id);
  if (o->charuco)
    return g_strdup_printf (
        "charuco:%s,square=%g,size=%g,first-id=%d,layout=standard", o->charuco,
        square, given_or (o->size, CHARUCO_SIZE * square), o->id);
  return g_strdup (o->board);
}

static FidBoard *
make_board (const Options *o, GError **error)
{
  g_autofree gchar *description = describe_board (o);
  FidBoard *board = description ? fid_board_load (description, error)
                                : fid_board_new ("board", "");

  if (!board)
    return NULL;

  if (o->landing)
    fid_board_add_landing (board);
  else if (!description)
    fid_board_add_square (board, o->id,
        given_or (o->size, FID_DEFAULT_MARKER_SIZE), 0, 0);
  if ((o->landing || o->board) && !isnan (o->size))
    fid_board_scale_to (board, o->size);
  if (o->name)
    g_strlcpy (board->name, o->name, FID_NAME_SIZE);
  return board;
}

static FidVec3
normal_of (const FidBoardMarker *marker)
{
  const FidVec3 *c = marker->corners;

  return fid_vec3_normalize (
      fid_vec3_cross (fid_vec3_sub (c[3], c[0]), fid_vec3_sub (c[1], c[0])));
}

/* ArUco 1's boards have y down and z into the paper. */
static void
turn_face_up (FidBoard *board)
{
  FidBoardMarker *markers = (FidBoardMarker *) board->markers->data;

  if (normal_of (&markers[0]).z > 0)
    return;
  for (guint i = 0; i < board->markers->len; i++)
    for (FidVec3 *c = markers[i].corners; c < markers[i].corners + 4; c++)
      *c = fid_vec3 (c->x, -c->y, -c->z);
}

static gboolean
check_printable (const FidBoard *board, const FidDictionary *dictionary,
    GError **error)
{
  const FidBoardMarker *markers = (const FidBoardMarker *) board->markers->data;

  for (guint i = 0; i < board->markers->len; i++) {
    gdouble height = markers[i].corners[0].z - markers[0].corners[0].z;

    if ((guint) markers[i].id >= dictionary->n_codes)
      return fid_fail (error, FID_ERROR_INVALID,
          "id %d is not in the dictionary %s, whose ids are 0 to %u",
          markers[i].id, dictionary->name, dictionary->n_codes - 1);
    if (normal_of (&markers[i]).z < 1 - 1e-9 || fabs (height) > 1e-6)
      return fid_fail (error, FID_ERROR_UNSUPPORTED,
          "marker %d does not lie face up on the board's plane; print such a "
          "body's markers one by one",
          markers[i].id);
  }
  return TRUE;
}

static gchar *
make_caption (const Options *o, const FidBoard *board)
{
  const FidBoardMarker *first = (const FidBoardMarker *) board->markers->data;
  const FidCharuco *charuco = &board->charuco;
  gdouble size =
      1000 * fid_vec3_distance (first->corners[0], first->corners[1]);
  guint count = board->markers->len;

  if (count == 1)
    return g_strdup_printf ("%s, id %d, %g mm (marker-size=%g)",
        board->dictionary, first->id, size, size / 1000);
  if (charuco->columns)
    return g_strdup_printf (
        "ChArUco %dx%d, squares %g mm, markers %g mm, %s from id %d",
        charuco->columns, charuco->rows, 1000 * charuco->square, size,
        board->dictionary, first->id);
  if (o->grid)
    return g_strdup_printf ("Grid %s, markers %g mm, gaps %g mm, %s from id %d",
        o->grid, size, given_or (1000 * o->gap, GRID_GAP * size),
        board->dictionary, first->id);
  return g_strdup_printf ("\"%s\": %u markers of %s, id %d is %g mm",
      board->name, count, board->dictionary, first->id, size);
}

static gboolean
choose_page (const Options *o, FidSheet *sheet, GError **error)
{
  gint paper = o->paper ? find_paper (o->paper) : -1;
  gboolean any_paper = !o->paper && fid_path_has_extension (o->output, "pdf");

  if ((paper >= 0 || any_paper) &&
      fid_sheet_use_paper (sheet, papers[MAX (paper, 0)].size))
    return TRUE;

  fid_sheet_wrap (sheet);
  if (paper >= 0 || MAX (sheet->page.x, sheet->page.y) > MAX_LENGTH)
    return fid_fail (error, FID_ERROR_TOO_LARGE,
        "this needs a page of %.0f by %.0f mm, more than %s holds; make it "
        "smaller",
        1000 * sheet->page.x, 1000 * sheet->page.y,
        paper >= 0 ? o->paper : "any page");
  if (any_paper)
    tool_notice ("this does not fit on A4, so the page is %.0f by %.0f mm",
        1000 * sheet->page.x, 1000 * sheet->page.y);
  return TRUE;
}

/* NULL where no board file is due. A name that we derive must not take the
 * place of a file that is no board. */
static gboolean
choose_board_file (Options *o, GError **error)
{
  g_autoptr (FidBoard) earlier = NULL;

  if (o->board_file || !(o->grid || o->charuco || o->landing))
    return TRUE;

  o->board_file = g_strdup_printf ("%.*s.json",
      (gint) (strrchr (o->output, '.') - o->output), o->output);
  earlier = fid_board_load (o->board_file, NULL);
  return earlier || !g_file_test (o->board_file, G_FILE_TEST_EXISTS) ||
      fid_fail (error, FID_ERROR_INVALID,
          "%s exists and is not a board; name the board's file with "
          "--board-file",
          o->board_file);
}

static void
draw_sheet (cairo_t *cr, gconstpointer sheet)
{
  fid_sheet_draw (sheet, cr);
}

static const FidDictionary *
choose_dictionary (const Options *o, const FidBoard *board, GError **error)
{
  if (o->dictionary || *board->dictionary)
    return fid_dictionary_lookup (
        o->dictionary ? o->dictionary : board->dictionary, error);
  if (o->board)
    tool_notice (
        "the board names no built-in dictionary, so " DEFAULT_DICTIONARY
        " is used; choose another with --dictionary");
  return fid_dictionary_lookup (DEFAULT_DICTIONARY, error);
}

static gboolean
print_sheet (const Options *o, FidBoard *board, const FidDictionary *dictionary,
    GError **error)
{
  FidSheet sheet = { board, dictionary };
  g_autofree gchar *caption = make_caption (o, board);

  sheet.caption = caption;
  turn_face_up (board);
  if (!check_printable (board, dictionary, error) ||
      !choose_page (o, &sheet, error) ||
      !fid_picture_write (o->output, sheet.page, o->dpi, draw_sheet, &sheet,
          error))
    return FALSE;
  printf ("%s: %s\n", o->output, caption);
  return TRUE;
}

static gboolean
print_board (Options *o, FidBoard *board, GError **error)
{
  const FidDictionary *dictionary = choose_dictionary (o, board, error);

  if (!dictionary || !choose_board_file (o, error) ||
      (o->board_file && !fid_file_check_replaceable (o->board_file, error)))
    return FALSE;
  g_strlcpy (board->dictionary, dictionary->name, FID_NAME_SIZE);

  /* The file keeps the board's own frame, however the sheet turns it. */
  g_autofree gchar *json = fid_board_to_json (board);
  if (!print_sheet (o, board, dictionary, error))
    return FALSE;
  if (!o->board_file)
    return TRUE;
  if (!fid_file_replace (o->board_file, json, strlen (json), error))
    return FALSE;
  printf ("%s: the board's file, for --board\n", o->board_file);
  return TRUE;
}

ToolStatus
tool_print (GStrv *args)
{
  g_auto (Options) options = { .size = NAN,
    .gap = NAN,
    .square = NAN,
    .dpi = DEFAULT_DPI };
  g_autoptr (FidBoard) board = NULL;
  g_autoptr (GError) error = NULL;

  if (!parse_options (args, &options) ||
      check_options (&options, *args) != TOOL_DONE)
    return TOOL_BAD_USAGE;

  board = make_board (&options, &error);
  return board && print_board (&options, board, &error) ? TOOL_DONE
                                                        : tool_fail (error);
}
