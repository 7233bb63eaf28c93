/* fiducial print: markers and boards at true scale. */
#include "gst/tool/print/options.h"
#include "lib/base/error.h"
#include "lib/draw/picture.h"
#include "lib/draw/sheet.h"
#include "lib/io/board/board-file.h"
#include "lib/io/board/pattern.h"
#include "lib/io/file.h"
#include "lib/opencv/dictionaries.h"

typedef ToolPrintOptions Options;

/* Defaults for boards, which then fit on A4 and on Letter. The sizes are those
 * of all of a marker's cells, which may reach beyond its corners. */
#define GRID_SIZE 0.03
#define GRID_GAP 0.25 /* of the size */
#define CHARUCO_SIZE 0.72 /* of the square */

#define ROUNDING 1e-5 /* of a length that was copied from a message */

static gdouble
given_or (gdouble value, gdouble otherwise)
{
  return isnan (value) ? otherwise : value;
}

/* A marker's size over the width of all its cells. */
static gdouble
share_of (const FidDictionary *dictionary)
{
  return (gdouble) dictionary->layout->side / dictionary->layout->width;
}

static gdouble
grid_gap (const Options *o, const FidDictionary *dictionary, gdouble size)
{
  gdouble width = size / share_of (dictionary);

  return given_or (o->gap, width - size + GRID_GAP * width);
}

static FidBoard *
make_grid (const Options *o, const FidDictionary *dictionary, GError **error)
{
  gdouble size = given_or (o->size,
      round (1000 * GRID_SIZE * share_of (dictionary)) / 1000);
  gdouble least = size / share_of (dictionary) - size;
  g_autofree gchar *description =
      g_strdup_printf ("grid:%s,size=%g,gap=%g,first-id=%d", o->grid, size,
          grid_gap (o, dictionary, size), g_array_index (o->ids, gint, 0));

  if (o->gap < (1 - ROUNDING) * least) {
    g_set_error (error, FID_ERROR, FID_ERROR_INVALID,
        "markers of %s have cells outside their corners, so --gap must be at "
        "least %g",
        dictionary->name, least);
    return NULL;
  }
  return fid_board_load (description, error);
}

static FidBoard *
make_charuco (const Options *o, const FidDictionary *dictionary, GError **error)
{
  gdouble share = CHARUCO_SIZE * share_of (dictionary);
  gdouble square =
      given_or (o->square, given_or (o->size / share, FID_CHESSBOARD_SQUARE));
  g_autofree gchar *description = g_strdup_printf (
      "charuco:%s,square=%g,size=%g,first-id=%d,layout=standard", o->charuco,
      square, given_or (o->size, share * square),
      g_array_index (o->ids, gint, 0));

  if (dictionary->layout->rings > 0 &&
      o->size > share_of (dictionary) * square) {
    g_set_error (error, FID_ERROR, FID_ERROR_INVALID,
        "markers of %s have cells outside their corners, so --size must be "
        "below %g",
        dictionary->name, share_of (dictionary) * square);
    return NULL;
  }
  return fid_board_load (description, error);
}

static FidBoard *
make_landing (const Options *o, const FidDictionary *dictionary)
{
  FidBoard *board = fid_board_new ("board", "");

  fid_board_add_landing (board);
  for (guint i = 0; dictionary->layout->rings > 0 && i < board->markers->len;
       i++) {
    FidVec3 *c = g_array_index (board->markers, FidBoardMarker, i).corners;
    FidVec3 centre = fid_vec3_scale (fid_vec3_add (c[0], c[2]), 0.5);

    for (gint k = 0; k < 4; k++)
      c[k] = fid_vec3_add_scaled (centre, fid_vec3_sub (c[k], centre),
          share_of (dictionary));
  }
  if (!isnan (o->size))
    fid_board_scale_to (board, o->size);
  return board;
}

static FidBoard *
make_board (const Options *o, const FidDictionary *dictionary, GError **error)
{
  FidBoard *board;

  if (o->grid)
    return make_grid (o, dictionary, error);
  if (o->charuco)
    return make_charuco (o, dictionary, error);
  if (o->landing)
    return make_landing (o, dictionary);

  board = fid_board_new ("board", "");
  fid_board_add_square (board, g_array_index (o->ids, gint, 0),
      given_or (o->size, FID_DEFAULT_MARKER_SIZE), 0, 0);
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
check_id (gint id, const FidDictionary *dictionary, GError **error)
{
  return (guint) id < dictionary->n_codes ||
      fid_fail (error, FID_ERROR_INVALID,
          "id %d is not in the dictionary %s, whose ids are 0 to %u", id,
          dictionary->name, dictionary->n_codes - 1);
}

static gboolean
check_printable (const FidBoard *board, const FidDictionary *dictionary,
    GError **error)
{
  const FidBoardMarker *markers = (const FidBoardMarker *) board->markers->data;

  for (guint i = 0; i < board->markers->len; i++) {
    gdouble height = markers[i].corners[0].z - markers[0].corners[0].z;

    if (!check_id (markers[i].id, dictionary, error))
      return FALSE;
    if (normal_of (&markers[i]).z < 1 - 1e-9 || fabs (height) > 1e-6)
      return fid_fail (error, FID_ERROR_UNSUPPORTED,
          "marker %d does not lie face up on the board's plane; print such a "
          "body's markers one by one",
          markers[i].id);
  }
  return TRUE;
}

static gchar *
make_caption (const Options *o, const FidBoard *board,
    const FidDictionary *dictionary)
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
        o->grid, size, 1000 * grid_gap (o, dictionary, size / 1000),
        board->dictionary, first->id);
  return g_strdup_printf ("\"%s\": %u markers of %s, id %d is %g mm",
      board->name, count, board->dictionary, first->id, size);
}

/* NULL for a page that is just large enough. */
static const FidVec2 *
choose_paper (const Options *o)
{
  if (o->paper)
    return tool_print_find_paper (o->paper);
  return fid_path_has_extension (o->output, "pdf")
      ? tool_print_find_paper ("a4")
      : NULL;
}

static gboolean
choose_page (const Options *o, FidSheet *sheet, GError **error)
{
  const FidVec2 *paper = choose_paper (o);

  if (paper && fid_sheet_use_paper (sheet, *paper))
    return TRUE;

  fid_sheet_wrap (sheet);
  if ((paper && o->paper) ||
      MAX (sheet->page.x, sheet->page.y) > TOOL_PRINT_MAX_LENGTH)
    return fid_fail (error, FID_ERROR_TOO_LARGE,
        "this needs a page of %.0f by %.0f mm, more than %s holds; make it "
        "smaller",
        1000 * sheet->page.x, 1000 * sheet->page.y,
        paper && o->paper ? o->paper : "any page");
  if (paper)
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

static gboolean
print_sheet (const Options *o, FidSheet *sheet, GError **error)
{
  if (!choose_page (o, sheet, error) ||
      !fid_picture_write (o->output, sheet->page, o->dpi, draw_sheet, sheet,
          error))
    return FALSE;
  printf ("%s: %s\n", o->output, sheet->caption);
  return TRUE;
}

static gboolean
print_chessboard (const Options *o, GError **error)
{
  g_autoptr (FidBoard) board = fid_board_new ("board", "");
  gdouble square = given_or (o->square, FID_CHESSBOARD_SQUARE);
  g_autofree gchar *caption = NULL;
  gint columns, rows;

  tool_parse_pair ("--chessboard", o->chessboard, &columns, &rows);
  board->charuco = (FidCharuco){ columns + 1, rows + 1, square };
  caption = g_strdup_printf (
      "Chessboard, squares %g mm (--chessboard %dx%d --square %g)",
      1000 * square, columns, rows, square);
  return print_sheet (o, &(FidSheet){ board, .caption = caption }, error);
}

static void
draw_pages (cairo_t *cr, gconstpointer pages)
{
  fid_marker_pages_draw (pages, cr);
}

static gboolean
lay_out_pages (const Options *o, FidMarkerPages *pages, GError **error)
{
  const FidVec2 *paper = choose_paper (o);
  g_autoptr (FidBoard) one = make_board (o, pages->dictionary, NULL);
  FidSheet sheet = { one, pages->dictionary, .labelled = TRUE };

  if (paper && !choose_page (o, &sheet, error))
    return FALSE;

  fid_marker_pages_lay_out (pages, paper ? &sheet : NULL);
  if (pages->n_pages > 1 && !fid_path_has_extension (o->output, "pdf"))
    return fid_fail (error, FID_ERROR_TOO_LARGE,
        "these markers take %u pages, which only a PDF can hold",
        pages->n_pages);
  return MAX (pages->page.x, pages->page.y) <= TOOL_PRINT_MAX_LENGTH ||
      fid_fail (error, FID_ERROR_TOO_LARGE,
          "these markers are too many for one page; write a PDF with --paper "
          "a4");
}

static gboolean
print_markers (const Options *o, const FidDictionary *dictionary,
    GError **error)
{
  gdouble size = given_or (o->size, FID_DEFAULT_MARKER_SIZE);
  g_autofree gchar *caption = g_strdup_printf ("%s, %g mm (marker-size=%g)",
      dictionary->name, 1000 * size, size);
  FidMarkerPages pages = { dictionary, o->ids, size, caption };

  for (guint i = 0; i < o->ids->len; i++)
    if (!check_id (g_array_index (o->ids, gint, i), dictionary, error))
      return FALSE;
  if (!lay_out_pages (o, &pages, error) ||
      !fid_picture_write (o->output, pages.page, o->dpi, draw_pages, &pages,
          error))
    return FALSE;
  printf ("%s: %u markers on %u page%s; %s\n", o->output, o->ids->len,
      pages.n_pages, pages.n_pages == 1 ? "" : "s", caption);
  return TRUE;
}

static gboolean
print_board (Options *o, FidBoard *board, const FidDictionary *dictionary,
    GError **error)
{
  g_autofree gchar *caption = NULL, *json = NULL;

  if (!choose_board_file (o, error) ||
      (o->board_file && !fid_file_check_replaceable (o->board_file, error)))
    return FALSE;
  g_strlcpy (board->dictionary, dictionary->name, FID_NAME_SIZE);
  if (o->name)
    g_strlcpy (board->name, o->name, FID_NAME_SIZE);
  caption = make_caption (o, board, dictionary);

  /* The file keeps the board's own frame, however the sheet turns it. */
  json = fid_board_to_json (board);
  turn_face_up (board);
  if (!check_printable (board, dictionary, error) ||
      !print_sheet (o, &(FidSheet){ board, dictionary, caption }, error))
    return FALSE;
  if (!o->board_file)
    return TRUE;
  if (!fid_file_replace (o->board_file, json, strlen (json), error))
    return FALSE;
  printf ("%s: the board's file, for --board\n", o->board_file);
  return TRUE;
}

static gboolean
print_board_file (Options *o, GError **error)
{
  g_autoptr (FidBoard) board = fid_board_load (o->board, error);
  const gchar *name = o->dictionary;
  const FidDictionary *dictionary;

  if (!board)
    return FALSE;
  if (!isnan (o->size))
    fid_board_scale_to (board, o->size);

  if (!name && *board->dictionary)
    name = board->dictionary;
  if (!name)
    tool_notice (
        "the board names no built-in dictionary, so " TOOL_PRINT_DICTIONARY
        " is used; choose another with --dictionary");
  dictionary =
      fid_dictionary_lookup (name ? name : TOOL_PRINT_DICTIONARY, error);
  return dictionary && print_board (o, board, dictionary, error);
}

static gboolean
print (Options *o, GError **error)
{
  g_autoptr (FidBoard) board = NULL;
  const FidDictionary *dictionary;

  if (o->chessboard)
    return print_chessboard (o, error);
  if (o->board)
    return print_board_file (o, error);

  dictionary = fid_dictionary_lookup (
      o->dictionary ? o->dictionary : TOOL_PRINT_DICTIONARY, error);
  if (!dictionary)
    return FALSE;
  if (o->ids->len > 1)
    return print_markers (o, dictionary, error);

  board = make_board (o, dictionary, error);
  return board && print_board (o, board, dictionary, error);
}

ToolStatus
tool_print (GStrv *args)
{
  g_auto (ToolPrintOptions) options = { 0 };
  g_autoptr (GError) error = NULL;

  if (!tool_print_options_parse (&options, args))
    return TOOL_BAD_USAGE;
  return print (&options, &error) ? TOOL_DONE : tool_fail (error);
}
