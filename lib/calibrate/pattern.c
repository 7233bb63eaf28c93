#include "lib/calibrate/pattern.h"

#include "lib/base/error.h"
#include "lib/calibrate/corner.h"
#include "lib/math/dlt.h"
#include "lib/math/homography.h"
#include "lib/opencv/chessboard.h"

/* Of a square. Many boards have their outer squares trimmed. */
#define CHESSBOARD_REACH 0.35

void
fid_pattern_free (FidPattern *pattern)
{
  g_clear_pointer (&pattern->board, fid_board_free);
  g_clear_pointer (&pattern->detector, fid_detector_free);
  g_free (pattern->hint);
  g_free (pattern);
}

static FidView *
if_enough (FidView *view)
{
  FidMat3 homography;

  if (view->points->len >= FID_VIEW_MIN_POINTS &&
      fid_view_fit_homography (view, &homography, NULL))
    return view;
  fid_view_free (view);
  return NULL;
}

/* Along the grid from @corner, which is at @place of @count, @stride apart. */
static FidVec2
grid_reach (const FidVec2 *corner, gint place, gint count, gint stride)
{
  gint before = place > 0, after = place < count - 1;

  return fid_vec2_scale (
      fid_vec2_sub (corner[after * stride], corner[-before * stride]),
      CHESSBOARD_REACH / (before + after));
}

/* People count the squares, or miscount. It is slow, so it is done ever more
 * rarely, and only until the board is found. The largest counts, since a board
 * may be partly hidden. */
static void
count_other_corners (FidPattern *pattern, const FidImage *image)
{
  guint64 n_misses = ++pattern->n_misses;
  gint columns, rows;

  if (!pattern->was_found && (n_misses & (n_misses - 1)) == 0 &&
      fid_chessboard_count (image, &columns, &rows) &&
      columns * rows > pattern->seen_columns * pattern->seen_rows) {
    pattern->seen_columns = columns;
    pattern->seen_rows = rows;
  }
}

FidView *
fid_pattern_find_chessboard (FidPattern *pattern, const FidImage *image,
    gboolean thorough)
{
  gint columns = pattern->columns, rows = pattern->rows;
  g_autofree FidVec2 *rough = g_new (FidVec2, columns * rows);

  if (!fid_chessboard_find (image, columns, rows, thorough, rough)) {
    count_other_corners (pattern, image);
    return NULL;
  }

  FidView *view = fid_view_new ();
  pattern->was_found = TRUE;
  for (gint i = 0; i < columns * rows; i++) {
    gint column = i % columns, row = i / columns;
    FidVec2 model = { column - (columns - 1) / 2.0, (rows - 1) / 2.0 - row };
    FidVec2 pixel = rough[i];

    if (fid_corner_refine (image, grid_reach (&rough[i], column, columns, 1),
            grid_reach (&rough[i], row, rows, columns), &pixel, NULL))
      fid_view_add (view, fid_vec2_scale (model, pattern->square), pixel);
  }
  return if_enough (view);
}

static FidView *
view_of_markers (const FidBoard *board, const FidMarker *markers,
    guint n_markers)
{
  FidView *view = fid_view_new ();

  for (guint i = 0; i < n_markers; i++) {
    const FidBoardMarker *known = fid_board_match (board, &markers[i]);

    for (guint k = 0; known && k < 4; k++)
      fid_view_add (view, fid_vec2 (known->corners[k].x, known->corners[k].y),
          markers[i].corners[k]);
  }
  return view;
}

/* The map of the board to the picture near @corner, from the markers beside it.
 */
static gboolean
map_locally (const FidView *of_markers, FidVec2 corner, gdouble square,
    FidMat3 *homography)
{
  FidVec2 from[8], to[8];
  guint n = 0;

  for (guint i = 0; i < of_markers->points->len && n < G_N_ELEMENTS (from);
       i++) {
    const FidViewPoint *point = fid_view_point (of_markers, i);

    if (fabs (point->model.x - corner.x) < square &&
        fabs (point->model.y - corner.y) < square) {
      from[n] = point->model;
      to[n++] = point->pixel;
    }
  }
  return n >= 4 && fid_dlt_homography (from, to, n, homography);
}

static FidView *
view_of_charuco (const FidBoard *board, const FidView *of_markers,
    gdouble reach, const FidImage *image)
{
  const FidCharuco *charuco = &board->charuco;
  FidView *view = fid_view_new ();

  for (gint row = 1; row < charuco->rows; row++) {
    for (gint column = 1; column < charuco->columns; column++) {
      FidVec3 corner = fid_charuco_corner (charuco, column, row);
      FidVec2 model = { corner.x, corner.y };
      FidMat3 map;

      if (!map_locally (of_markers, model, charuco->square, &map))
        continue;

      FidVec2 pixel = fid_homography_apply (&map, model);
      FidVec2 across =
          fid_homography_apply (&map, fid_vec2 (model.x + reach, model.y));
      FidVec2 down =
          fid_homography_apply (&map, fid_vec2 (model.x, model.y - reach));
      if (fid_corner_refine (image, fid_vec2_sub (across, pixel),
              fid_vec2_sub (down, pixel), &pixel, NULL))
        fid_view_add (view, model, pixel);
    }
  }
  return view;
}

FidView *
fid_pattern_find_board (const FidPattern *pattern, const FidImage *image,
    const FidMarker *markers, guint n_markers)
{
  const FidBoard *board =
      fid_board_recognize_layout (pattern->board, markers, n_markers);

  if (!board)
    return NULL;
  if (board->charuco.columns == 0)
    return if_enough (view_of_markers (board, markers, n_markers));

  for (guint i = 0; i < n_markers; i++) {
    if (fid_board_match (board, &markers[i])) {
      g_autoptr (FidView) of_markers =
          view_of_markers (board, markers, n_markers);

      return if_enough (view_of_charuco (board, of_markers,
          fid_corner_get_charuco_reach (board, markers[i].dictionary), image));
    }
  }
  return NULL;
}

static void
configure_detector (FidPattern *pattern, gboolean inverted)
{
  FidBoard *board = pattern->board;
  FidDetectorSettings settings = { .dictionaries = *board->lacking
        ? NULL
        : board->dictionary,
    .inverted = inverted,
    .n_threads = 1 };

  if (!pattern->detector)
    pattern->detector = fid_detector_new ();
  fid_detector_configure (pattern->detector, &settings, NULL, NULL);
}

static void
take_hint (FidPattern *pattern, const FidDetectorEvents *events)
{
  if (!pattern->hint && events->mirrored)
    pattern->hint = g_strdup ("the picture looks mirrored");
  if (!pattern->hint && events->unknown)
    pattern->hint = g_strdup ("square markers are in view, but none decodes");
  if (!pattern->hint && events->fitting)
    pattern->hint = g_strdup_printf ("the markers in view are of %s, not %s",
        events->fitting, pattern->board->dictionary);
}

FidView *
fid_pattern_detect_board (FidPattern *pattern, const FidImage *image)
{
  g_autoptr (GArray) markers = g_array_new (FALSE, FALSE, sizeof (FidMarker));
  FidFrame frame = { *image, NULL, NAN };
  FidDetectorEvents events = { 0 };

  if (!pattern->detector)
    configure_detector (pattern, FALSE);
  fid_detector_detect (pattern->detector, &frame, markers, &events, NULL);
  if (events.inverted) {
    configure_detector (pattern, TRUE);
    fid_detector_detect (pattern->detector, &frame, markers, &events, NULL);
  }
  take_hint (pattern, &events);
  return fid_pattern_find_board (pattern, image,
      (const FidMarker *) markers->data, markers->len);
}

static gchar *
describe_other_corners (const FidPattern *pattern)
{
  gboolean is_upright = pattern->rows > pattern->columns;
  gint columns = is_upright ? pattern->seen_rows : pattern->seen_columns;
  gint rows = is_upright ? pattern->seen_columns : pattern->seen_rows;

  if (columns == 0 || (columns == pattern->columns && rows == pattern->rows))
    return g_strdup ("");
  return g_strdup_printf ("; one of %dx%d inner corners fits", columns, rows);
}

gboolean
fid_pattern_fail_unseen (const FidPattern *pattern, GError **error)
{
  if (pattern->board)
    return fid_fail (error, FID_ERROR_FAILED,
        "no frame shows enough of the board; %s",
        pattern->hint ? pattern->hint
                      : "check its dictionary, ids, columns and rows");

  g_autofree gchar *hint = describe_other_corners (pattern);
  return fid_fail (error, FID_ERROR_FAILED,
      "no frame shows a whole chessboard of %dx%d inner corners, which is "
      "%dx%d squares%s",
      pattern->columns, pattern->rows, pattern->columns + 1, pattern->rows + 1,
      hint);
}
