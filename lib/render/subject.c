#include "lib/render/subject.h"

#define MAX_CELLS (FID_DICTIONARY_MAX_BITS + 2)

static const gfloat paper = FID_PAPER;

static const FidBoardMarker *
marker_at (const FidBoard *board, guint index)
{
  return &g_array_index (board->markers, FidBoardMarker, index);
}

static void
paint_quiet_zone (FidRenderer *renderer, guint bits,
    const FidBoardMarker *marker, const FidRigid *pose)
{
  const FidVec3 *c = marker->corners;
  gdouble cell = 1.0 / (bits + 2);
  FidVec3 falling = fid_vec3_sub (c[2], c[0]),
          rising = fid_vec3_sub (c[1], c[3]);
  FidPatch patch = { fid_vec3_add_scaled (c[0], falling, -cell),
    fid_vec3_add_scaled (c[1], rising, cell),
    fid_vec3_add_scaled (c[3], rising, -cell), 1, 1, &paper };

  fid_renderer_paint (renderer, &patch, pose);
}

static void
paint_pattern (FidRenderer *renderer, const FidDictionary *dictionary,
    const FidBoardMarker *marker, const FidRigid *pose)
{
  guint bits = dictionary->bits, side = bits + 2;
  guint64 code = dictionary->codes[marker->id];
  gfloat cells[MAX_CELLS * MAX_CELLS];
  FidPatch patch = { marker->corners[0], marker->corners[1], marker->corners[3],
    side, side, cells };

  for (guint i = 0; i < side * side; i++)
    cells[i] = FID_TONER;
  for (guint row = 0; row < bits; row++)
    for (guint column = 0; column < bits; column++)
      if (fid_code_is_white (code, bits, row, column))
        cells[(row + 1) * side + column + 1] = FID_PAPER;

  fid_renderer_paint (renderer, &patch, pose);
}

void
fid_paint_marker (FidRenderer *renderer, const FidDictionary *dictionary,
    const FidBoardMarker *marker, const FidRigid *pose)
{
  paint_quiet_zone (renderer, dictionary->bits, marker, pose);
  paint_pattern (renderer, dictionary, marker, pose);
}

void
fid_subject_bounds (const FidBoard *board, FidVec3 *low, FidVec3 *high)
{
  *low = *high = marker_at (board, 0)->corners[0];
  for (guint i = 0; i < 4 * board->markers->len; i++) {
    FidVec3 corner = marker_at (board, i / 4)->corners[i % 4];

    for (gint k = 0; k < 3; k++) {
      low->v[k] = MIN (low->v[k], corner.v[k]);
      high->v[k] = MAX (high->v[k], corner.v[k]);
    }
  }
}

static void
paint_sheet (FidRenderer *renderer, const FidBoard *board, const FidRigid *pose)
{
  FidVec3 low, high;
  gdouble margin;
  FidPatch patch = { .columns = 1, .rows = 1, .cells = &paper };

  fid_subject_bounds (board, &low, &high);
  if (low.z != high.z)
    return;

  margin = 0.1 * fid_vec3_distance (low, high);
  patch.top_left = fid_vec3 (low.x - margin, high.y + margin, low.z);
  patch.top_right = fid_vec3 (high.x + margin, high.y + margin, low.z);
  patch.bottom_left = fid_vec3 (low.x - margin, low.y - margin, low.z);
  fid_renderer_paint (renderer, &patch, pose);
}

static void
paint_chessboard (FidRenderer *renderer, const FidCharuco *charuco,
    const FidRigid *pose)
{
  g_autofree gfloat *cells = g_new (gfloat, charuco->columns * charuco->rows);
  FidPatch patch = { fid_charuco_corner (charuco, 0, 0),
    fid_charuco_corner (charuco, charuco->columns, 0),
    fid_charuco_corner (charuco, 0, charuco->rows), charuco->columns,
    charuco->rows, cells };

  for (gint row = 0; row < charuco->rows; row++)
    for (gint column = 0; column < charuco->columns; column++)
      cells[row * charuco->columns + column] =
          fid_charuco_is_black (charuco, column, row) ? FID_TONER : FID_PAPER;
  fid_renderer_paint (renderer, &patch, pose);
}

void
fid_paint_board (FidRenderer *renderer, const FidDictionary *dictionary,
    const FidBoard *board, const FidRigid *pose)
{
  paint_sheet (renderer, board, pose);
  for (guint i = 0; i < board->markers->len; i++)
    paint_quiet_zone (renderer, dictionary->bits, marker_at (board, i), pose);
  if (board->charuco.columns > 0)
    paint_chessboard (renderer, &board->charuco, pose);
  for (guint i = 0; i < board->markers->len; i++)
    paint_pattern (renderer, dictionary, marker_at (board, i), pose);
}
