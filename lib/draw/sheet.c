#include "lib/draw/sheet.h"

/* Millimetres. */
#define MM 1e-3
#define MARGIN 6 /* that printers cannot reach */
#define FOOTER 22 /* with the margin under it */
#define RULER 100
#define FONT_SIZE 2.8
#define LABEL 4 /* the height of a line for an id */

#define TOLERANCE 1e-6 /* metres */

typedef struct
{
  FidVec2 low, high;
} Box;

static void
include (Box *box, FidVec3 point, gdouble margin)
{
  box->low = fid_vec2 (MIN (box->low.x, point.x - margin),
      MIN (box->low.y, point.y - margin));
  box->high = fid_vec2 (MAX (box->high.x, point.x + margin),
      MAX (box->high.y, point.y + margin));
}

static const FidBoardMarker *
marker_at (const FidSheet *sheet, guint index)
{
  return &g_array_index (sheet->board->markers, FidBoardMarker, index);
}

static gdouble
size_of (const FidBoardMarker *marker)
{
  return fid_vec3_distance (marker->corners[0], marker->corners[1]);
}

/* The room that a marker takes around its corners: its outer cells, or else a
 * quiet zone of one cell. */
static gdouble
margin_of (const FidLayout *layout, gdouble size)
{
  gdouble cell = size / layout->side;

  return layout->rings > 0 ? layout->rings * cell + MARGIN * MM
                           : MAX (cell, MARGIN * MM);
}

/* Kalibr's AprilGrid has a black square in each crossing of its gaps. Their
 * side, or 0 unless @sheet is such a grid. */
static gdouble
aprilgrid_gap (const FidSheet *sheet)
{
  guint count = sheet->board->markers->len;
  const FidBoardMarker *first;
  gdouble pitch, gap;

  if (count < 2 || sheet->labelled || sheet->board->charuco.columns ||
      sheet->dictionary->layout->index != FID_LAYOUT_APRILGRID)
    return 0;

  first = marker_at (sheet, 0);
  pitch =
      fid_vec3_distance (first->corners[0], marker_at (sheet, 1)->corners[0]);
  gap = pitch - size_of (first);
  if (gap < TOLERANCE || gap > size_of (first))
    return 0;

  for (guint i = 0; i < 4 * count; i++) {
    FidVec3 offset = fid_vec3_sub (marker_at (sheet, i / 4)->corners[i % 4],
        first->corners[i % 4]);

    if (hypot (remainder (offset.x, pitch), remainder (offset.y, pitch)) >
        TOLERANCE)
      return 0;
  }
  return gap;
}

/* The pattern with its margins, which are a third of a square around a
 * chessboard. */
static Box
pattern_box (const FidSheet *sheet)
{
  const FidCharuco *charuco = &sheet->board->charuco;
  Box box = { { INFINITY, INFINITY }, { -INFINITY, -INFINITY } };
  gdouble gap = aprilgrid_gap (sheet);

  for (guint i = 0; i < sheet->board->markers->len; i++) {
    const FidBoardMarker *marker = marker_at (sheet, i);

    for (gint k = 0; k < 4; k++)
      include (&box, marker->corners[k],
          gap + margin_of (sheet->dictionary->layout, size_of (marker)));
  }
  if (sheet->labelled)
    box.low.y -= LABEL * MM;
  if (charuco->columns) {
    gdouble margin = MAX (charuco->square / 3, MARGIN * MM);

    include (&box, fid_charuco_corner (charuco, 0, 0), margin);
    include (&box,
        fid_charuco_corner (charuco, charuco->columns, charuco->rows), margin);
  }
  return box;
}

static FidVec2
pattern_size (const FidSheet *sheet)
{
  Box box = pattern_box (sheet);

  return fid_vec2_sub (box.high, box.low);
}

/* The part of the page that the footer leaves. */
static FidVec2
room (const FidSheet *sheet)
{
  return fid_vec2_sub (sheet->page,
      sheet->footer_at_side ? fid_vec2 (FOOTER * MM, 0)
                            : fid_vec2 (0, FOOTER * MM));
}

gboolean
fid_sheet_use_paper (FidSheet *sheet, FidVec2 paper)
{
  FidVec2 size = pattern_size (sheet);

  for (gint layout = 0; layout < 4; layout++) {
    sheet->page = layout % 2 ? fid_vec2 (paper.y, paper.x) : paper;
    sheet->footer_at_side = layout >= 2;
    if (size.x <= room (sheet).x && size.y <= room (sheet).y)
      return TRUE;
  }
  return FALSE;
}

void
fid_sheet_wrap (FidSheet *sheet)
{
  FidVec2 size = pattern_size (sheet);

  sheet->page =
      fid_vec2 (MAX (size.x, (RULER + 4 * MARGIN) * MM), size.y + FOOTER * MM);
  sheet->footer_at_side = FALSE;
}

static void
add_cell (cairo_t *cr, const FidVec3 corners[4], gdouble side, gint column,
    gint row)
{
  FidVec3 across = fid_vec3_sub (corners[1], corners[0]);
  FidVec3 down = fid_vec3_sub (corners[3], corners[0]);

  cairo_new_sub_path (cr);
  for (gint k = 0; k < 4; k++) {
    FidVec3 point = fid_vec3_add_scaled (corners[0], across,
        (column + (k == 1 || k == 2)) / side);

    point = fid_vec3_add_scaled (point, down, (row + (k >= 2)) / side);
    cairo_line_to (cr, point.x / MM, -point.y / MM);
  }
  cairo_close_path (cr);
}

/* The black cells as one path. Printers ink every dot that a path touches, so
 * white cells cut out of a square would show hairlines. */
static void
draw_marker (cairo_t *cr, const FidDictionary *dictionary,
    const FidBoardMarker *marker)
{
  FidMarkerPattern pattern =
      fid_dictionary_draw (dictionary, marker->id, FALSE);
  gint rings = dictionary->layout->rings;

  for (gint row = -rings; row < pattern.side + rings; row++)
    for (gint column = -rings; column < pattern.side + rings; column++)
      if (!fid_cell_set_has (&pattern.bright, row, column))
        add_cell (cr, marker->corners, pattern.side, column, row);
  cairo_fill (cr);
}

static void
draw_chessboard (cairo_t *cr, const FidCharuco *charuco)
{
  for (gint row = 0; row < charuco->rows; row++) {
    for (gint column = 0; column < charuco->columns; column++) {
      FidVec3 corner = fid_charuco_corner (charuco, column, row);

      if (fid_charuco_is_black (charuco, column, row))
        cairo_rectangle (cr, corner.x / MM, -corner.y / MM,
            charuco->square / MM, charuco->square / MM);
    }
  }
  cairo_fill (cr);
}

static void
draw_crossings (cairo_t *cr, const FidBoardMarker *marker, gdouble gap)
{
  const FidVec3 *c = marker->corners;

  for (gint k = 0; k < 4; k++) {
    FidVec3 out = fid_vec3_sub (c[k], c[(k + 2) % 4]);

    cairo_rectangle (cr, c[k].x / MM, -c[k].y / MM, copysign (gap, out.x) / MM,
        -copysign (gap, out.y) / MM);
    cairo_fill (cr);
  }
}

static void
draw_label (const FidSheet *sheet, cairo_t *cr, const FidBoardMarker *marker)
{
  g_autofree gchar *text = g_strdup_printf ("id %d", marker->id);
  gdouble bottom = marker->corners[3].y -
      margin_of (sheet->dictionary->layout, size_of (marker));

  fid_set_font (cr, FONT_SIZE);
  fid_draw_text (cr, (marker->corners[2].x + marker->corners[3].x) / 2 / MM,
      -bottom / MM + LABEL / 2.0, FID_ALIGN_CENTRE, text);
}

static void
draw_pattern (const FidSheet *sheet, cairo_t *cr)
{
  Box box = pattern_box (sheet);
  FidVec2 centre = fid_vec2_scale (fid_vec2_add (box.low, box.high), 0.5);
  gdouble gap = aprilgrid_gap (sheet);

  cairo_save (cr);
  cairo_translate (cr, (room (sheet).x / 2 - centre.x) / MM,
      (room (sheet).y / 2 + centre.y) / MM);
  draw_chessboard (cr, &sheet->board->charuco);
  for (guint i = 0; i < sheet->board->markers->len; i++) {
    draw_marker (cr, sheet->dictionary, marker_at (sheet, i));
    if (gap > 0)
      draw_crossings (cr, marker_at (sheet, i), gap);
    if (sheet->labelled)
      draw_label (sheet, cr, marker_at (sheet, i));
  }
  cairo_restore (cr);
}

static void
draw_ruler (cairo_t *cr, gdouble y)
{
  cairo_move_to (cr, -RULER / 2.0, y);
  cairo_rel_line_to (cr, RULER, 0);
  for (gint mm = 0; mm <= RULER; mm++) {
    cairo_move_to (cr, mm - RULER / 2.0, y);
    cairo_rel_line_to (cr, 0, mm % 10 == 0 ? -3 : mm % 5 == 0 ? -2 : -1.2);
  }
  cairo_set_line_width (cr, 0.12);
  cairo_stroke (cr);
  fid_draw_text (cr, 0, y + FONT_SIZE, FID_ALIGN_CENTRE,
      "This ruler is " G_STRINGIFY (
          RULER) " mm long when printed at actual size.");
}

static void
draw_footer (const FidSheet *sheet, cairo_t *cr)
{
  gdouble length = (sheet->footer_at_side ? sheet->page.y : sheet->page.x) / MM;

  if (sheet->footer_at_side) {
    cairo_translate (cr, room (sheet).x / MM, length / 2);
    cairo_rotate (cr, -G_PI / 2);
  } else {
    cairo_translate (cr, length / 2, room (sheet).y / MM);
  }

  fid_set_font (cr, FONT_SIZE);
  draw_ruler (cr, 10);
  cairo_set_font_size (cr,
      FONT_SIZE *
          MIN (1, (length - 2 * MARGIN) / fid_text_width (cr, sheet->caption)));
  fid_draw_text (cr, 0, 3.5, FID_ALIGN_CENTRE, sheet->caption);
}

void
fid_sheet_draw (const FidSheet *sheet, cairo_t *cr)
{
  fid_set_colour (cr, FID_WHITE, 1);
  cairo_paint (cr);
  fid_set_colour (cr, FID_BLACK, 1);
  draw_pattern (sheet, cr);
  draw_footer (sheet, cr);
}

static FidVec2
pitch_of (const FidMarkerPages *pages)
{
  gdouble width =
      pages->size + 2 * margin_of (pages->dictionary->layout, pages->size);

  return fid_vec2 (width, width + LABEL * MM);
}

static FidBoard *
board_of_page (const FidMarkerPages *pages, guint page)
{
  guint count = pages->columns * pages->rows, first = page * count;
  FidBoard *board = fid_board_new ("", "");
  FidVec2 pitch = pitch_of (pages);

  for (guint i = 0; i < MIN (count, pages->ids->len - first); i++) {
    guint row = i / pages->columns;

    fid_board_add_square (board, g_array_index (pages->ids, gint, first + i),
        pages->size, i % pages->columns * pitch.x, -pitch.y * row);
  }
  return board;
}

void
fid_marker_pages_lay_out (FidMarkerPages *pages, const FidSheet *one)
{
  FidSheet sheet = { NULL, pages->dictionary, .labelled = TRUE };
  g_autoptr (FidBoard) all = NULL;
  guint count = pages->ids->len;

  if (one) {
    sheet = *one;
    pages->columns = MAX (room (one).x / pitch_of (pages).x, 1);
    pages->rows = MAX (room (one).y / pitch_of (pages).y, 1);
  } else {
    pages->columns = pages->rows = ceil (sqrt (count));
    all = board_of_page (pages, 0);
    sheet.board = all;
    fid_sheet_wrap (&sheet);
  }
  pages->page = sheet.page;
  pages->footer_at_side = sheet.footer_at_side;
  pages->n_pages = (count - 1) / (pages->columns * pages->rows) + 1;
}

void
fid_marker_pages_draw (const FidMarkerPages *pages, cairo_t *cr)
{
  for (guint i = 0; i < pages->n_pages; i++) {
    g_autoptr (FidBoard) board = board_of_page (pages, i);

    if (i > 0)
      cairo_show_page (cr);
    cairo_save (cr);
    fid_sheet_draw (&(FidSheet){ board, pages->dictionary, pages->caption, TRUE,
                        pages->page, pages->footer_at_side },
        cr);
    cairo_restore (cr);
  }
}
