#include "lib/model/board.h"

#include "lib/math/homography.h"
#include "lib/model/dictionary.h"

#include <string.h>

/* How many markers are asked about the layout. */
#define LAYOUT_VOTERS 7

FidBoard *
fid_board_new (const gchar *name, const gchar *dictionary)
{
  FidBoard *board = g_new0 (FidBoard, 1);

  g_strlcpy (board->name, name, sizeof (board->name));
  g_strlcpy (board->dictionary, dictionary ? dictionary : "",
      sizeof (board->dictionary));
  board->markers = g_array_new (FALSE, FALSE, sizeof (FidBoardMarker));
  board->index = g_hash_table_new (NULL, NULL);
  return board;
}

void
fid_board_free (FidBoard *board)
{
  if (!board)
    return;

  fid_board_free (board->other_layout);
  g_array_unref (board->markers);
  g_hash_table_unref (board->index);
  g_free (board);
}

void
fid_square_corners (gdouble size, FidVec3 corners[4])
{
  gdouble half = size / 2;

  corners[0] = fid_vec3 (-half, half, 0);
  corners[1] = fid_vec3 (half, half, 0);
  corners[2] = fid_vec3 (half, -half, 0);
  corners[3] = fid_vec3 (-half, -half, 0);
}

void
fid_board_add (FidBoard *board, gint id, const FidVec3 corners[4])
{
  FidBoardMarker marker = { .id = id };

  memcpy (marker.corners, corners, sizeof (marker.corners));
  g_array_append_val (board->markers, marker);
  g_hash_table_insert (board->index, GINT_TO_POINTER (id),
      GUINT_TO_POINTER (board->markers->len));
}

void
fid_place_square (gdouble size, const FidRigid *place, FidVec3 corners[4])
{
  fid_square_corners (size, corners);
  for (gint i = 0; i < 4; i++)
    corners[i] = fid_rigid_apply (place, corners[i]);
}

void
fid_board_add_square (FidBoard *board, gint id, gdouble size, gdouble x,
    gdouble y)
{
  FidRigid place = { fid_quat_identity (), fid_vec3 (x, y, 0) };
  FidVec3 corners[4];

  fid_place_square (size, &place, corners);
  fid_board_add (board, id, corners);
}

void
fid_board_add_grid (FidBoard *board, gint columns, gint rows, gdouble size,
    gdouble gap, gint first_id)
{
  board->grid = (FidGrid){ columns, rows, gap };
  for (gint row = 0; row < rows; row++)
    for (gint column = 0; column < columns; column++)
      fid_board_add_square (board, first_id + row * columns + column, size,
          (column - (columns - 1) / 2.0) * (size + gap),
          ((rows - 1) / 2.0 - row) * (size + gap));
}

void
fid_board_add_landing (FidBoard *board)
{
  /* Blocks centred on the origin, with the steps between their markers. */
  static const struct
  {
    gint columns, rows;
    gdouble size, across, down;
  } blocks[] = {
    { 2, 1, 0.066, 0.09, 0 },
    { 6, 2, 0.028, 0.0414, 0.16 },
    { 2, 3, 0.02, 0.215, 0.03 },
    { 9, 2, 0.012, 0.022, 0.104 },
  };
  gint id = 0;

  for (gsize i = 0; i < G_N_ELEMENTS (blocks); i++)
    for (gint row = 0; row < blocks[i].rows; row++)
      for (gint column = 0; column < blocks[i].columns; column++)
        fid_board_add_square (board, id++, blocks[i].size,
            (column - (blocks[i].columns - 1) / 2.0) * blocks[i].across,
            ((blocks[i].rows - 1) / 2.0 - row) * blocks[i].down);
}

gboolean
fid_charuco_is_black (const FidCharuco *charuco, gint column, gint row)
{
  return (column + row) % 2 == (charuco->legacy ? 1 : 0);
}

FidVec3
fid_charuco_corner (const FidCharuco *charuco, gint column, gint row)
{
  return fid_vec3 ((column - charuco->columns / 2.0) * charuco->square,
      (charuco->rows / 2.0 - row) * charuco->square, 0);
}

gboolean
fid_charuco_find_corner (const FidCharuco *charuco, FidVec3 point, gint *column,
    gint *row)
{
  gdouble x = round (point.x / charuco->square + charuco->columns / 2.0);
  gdouble y = round (charuco->rows / 2.0 - point.y / charuco->square);

  if (!(x > 0 && x < charuco->columns && y > 0 && y < charuco->rows))
    return FALSE;
  *column = (gint) x;
  *row = (gint) y;
  return TRUE;
}

void
fid_board_add_charuco (FidBoard *board, FidCharuco charuco, gdouble size,
    gint first_id)
{
  gint id = first_id;

  /* With odd rows the layouts are the same. */
  charuco.legacy = charuco.legacy && charuco.rows % 2 == 0;
  board->charuco = charuco;

  for (gint row = 0; row < charuco.rows; row++) {
    for (gint column = 0; column < charuco.columns; column++) {
      FidVec3 corner = fid_charuco_corner (&charuco, column, row);

      if (!fid_charuco_is_black (&charuco, column, row))
        fid_board_add_square (board, id++, size, corner.x + charuco.square / 2,
            corner.y - charuco.square / 2);
    }
  }
}

gdouble
fid_board_marker_get_size (const FidBoardMarker *marker)
{
  return fid_vec3_distance (marker->corners[0], marker->corners[1]);
}

void
fid_board_scale_to (FidBoard *board, gdouble size)
{
  FidBoardMarker *markers = &g_array_index (board->markers, FidBoardMarker, 0);
  gdouble factor = size / fid_board_marker_get_size (&markers[0]);

  for (guint i = 0; i < board->markers->len; i++)
    for (gint j = 0; j < 4; j++)
      markers[i].corners[j] = fid_vec3_scale (markers[i].corners[j], factor);
  board->grid.gap *= factor;
  board->charuco.square *= factor;

  if (board->other_layout)
    fid_board_scale_to (board->other_layout, size);
}

void
fid_board_get_shape (const FidBoard *board, gint *columns, gint *rows)
{
  *columns = MAX (board->grid.columns, board->charuco.columns);
  *rows = MAX (board->grid.rows, board->charuco.rows);
}

static FidBoard *
transpose_layout (const FidBoard *board, gboolean legacy)
{
  const FidBoardMarker *first =
      &g_array_index (board->markers, FidBoardMarker, 0);
  const FidCharuco *charuco = &board->charuco;
  gdouble size = fid_board_marker_get_size (first);
  FidBoard *other = fid_board_new (board->name, board->dictionary);

  if (charuco->columns > 0)
    fid_board_add_charuco (other,
        (FidCharuco){ charuco->rows, charuco->columns, charuco->square,
            legacy },
        size, first->id);
  else
    fid_board_add_grid (other, board->grid.rows, board->grid.columns, size,
        board->grid.gap, first->id);
  return other;
}

FidBoard *
fid_board_transpose (const FidBoard *board)
{
  FidBoard *transposed;
  gint columns, rows;

  fid_board_get_shape (board, &columns, &rows);
  if (columns == rows ||
      g_array_index (board->markers, FidBoardMarker, 0).id >
          G_MAXINT - columns * rows)
    return NULL;

  transposed = transpose_layout (board, FALSE);
  if (board->charuco.columns > 0 && columns % 2 == 0)
    transposed->other_layout = transpose_layout (board, TRUE);
  return transposed;
}

const FidBoardMarker *
fid_board_find (const FidBoard *board, gint id)
{
  guint place = GPOINTER_TO_UINT (
      g_hash_table_lookup (board->index, GINT_TO_POINTER (id)));

  return place ? &g_array_index (board->markers, FidBoardMarker, place - 1)
               : NULL;
}

gboolean
fid_dictionaries_agree (const gchar *a, const gchar *b)
{
  return !*a || !*b || g_str_equal (a, b) || fid_dictionary_same_family (a, b);
}

const FidBoardMarker *
fid_board_match (const FidBoard *board, const FidMarker *marker)
{
  if (!fid_dictionaries_agree (board->dictionary, marker->dictionary))
    return NULL;
  return fid_board_find (board, marker->id);
}

/* Where a flat board has marker @to, in sides of the upright marker @from:
 * right and down, as the unit square of fid_homography_from_square() runs. */
static FidVec2
offset_between (const FidBoard *board, gint from, gint to)
{
  const FidBoardMarker *origin = fid_board_find (board, from);
  FidVec3 offset =
      fid_vec3_sub (fid_board_find (board, to)->corners[0], origin->corners[0]);

  return fid_vec2_scale (fid_vec2 (offset.x, -offset.y),
      1 / fid_board_marker_get_size (origin));
}

/* 1 for @board's own layout, -1 for the other, 0 for no opinion. The voter goes
 * by its nearest neighbour that the layouts disagree on: over so short a way
 * the lens does not matter. */
static gint
vote_on_layout (const FidBoard *board, const FidMarker *voter,
    const FidMarker *markers, guint n_markers)
{
  gdouble nearest = INFINITY;
  FidMat3 to_picture, from_picture;
  gint vote = 0;

  if (!fid_homography_from_square (voter->corners, &to_picture) ||
      !fid_mat3_invert (to_picture, &from_picture))
    return 0;

  for (const FidMarker *other = markers; other < markers + n_markers; other++) {
    gdouble distance = fid_vec2_distance (other->corners[0], voter->corners[0]);
    FidVec2 own, rival, seen;
    gdouble tolerance;

    if (distance >= nearest || !fid_board_match (board, other))
      continue;

    own = offset_between (board, voter->id, other->id);
    rival = offset_between (board->other_layout, voter->id, other->id);
    tolerance = fid_vec2_distance (own, rival) / 2;
    if (tolerance < 0.5)
      continue;

    seen = fid_homography_apply (&from_picture, other->corners[0]);
    nearest = distance;
    vote = (fid_vec2_distance (seen, own) < tolerance) -
        (fid_vec2_distance (seen, rival) < tolerance);
  }
  return vote;
}

const FidBoard *
fid_board_recognize_layout (const FidBoard *board, const FidMarker *markers,
    guint n_markers)
{
  gint votes = 0, voters = 0;

  if (!board->other_layout)
    return board;

  for (guint i = 0; i < n_markers && voters < LAYOUT_VOTERS; i++) {
    if (fid_board_match (board, &markers[i])) {
      votes += vote_on_layout (board, &markers[i], markers, n_markers);
      voters++;
    }
  }
  if (votes == 0)
    return NULL;
  return votes > 0 ? board : board->other_layout;
}
