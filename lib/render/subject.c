#include "lib/render/subject.h"

static const gfloat paper = FID_PAPER;

static const FidBoardMarker *
marker_at (const FidBoard *board, guint index)
{
  return &g_array_index (board->markers, FidBoardMarker, index);
}

/* A patch of one colour over @marker and @rings of cells around it. */
static FidPatch
patch_around (const FidLayout *layout, const FidBoardMarker *marker, gint rings)
{
  const FidVec3 *c = marker->corners;
  gdouble share = (gdouble) rings / layout->side;
  FidVec3 falling = fid_vec3_sub (c[2], c[0]),
          rising = fid_vec3_sub (c[1], c[3]);

  return (FidPatch){ fid_vec3_add_scaled (c[0], falling, -share),
    fid_vec3_add_scaled (c[1], rising, share),
    fid_vec3_add_scaled (c[3], rising, -share), 1, 1, &paper };
}

static void
paint_quiet_zone (FidRenderer *renderer, const FidLayout *layout,
    const FidBoardMarker *marker, const FidRigid *pose)
{
  FidPatch patch = patch_around (layout, marker, layout->rings + 1);

  fid_renderer_paint (renderer, &patch, pose);
}

static void
paint_pattern (FidRenderer *renderer, const FidDictionary *dictionary,
    const FidBoardMarker *marker, const FidRigid *pose)
{
  gint rings = dictionary->layout->rings, width = dictionary->layout->width;
  FidMarkerPattern pattern =
      fid_dictionary_draw (dictionary, marker->id, FALSE);
  FidPatch patch = patch_around (dictionary->layout, marker, rings);
  gfloat cells[FID_LAYOUT_MAX_WIDTH * FID_LAYOUT_MAX_WIDTH];

  for (gint i = 0; i < width * width; i++)
    cells[i] =
        fid_cell_set_has (&pattern.bright, i / width - rings, i % width - rings)
        ? FID_PAPER
        : FID_TONER;

  patch.columns = patch.rows = width;
  patch.cells = cells;
  fid_renderer_paint (renderer, &patch, pose);
}

void
fid_paint_marker (FidRenderer *renderer, const FidDictionary *dictionary,
    const FidBoardMarker *marker, const FidRigid *pose)
{
  paint_quiet_zone (renderer, dictionary->layout, marker, pose);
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
    paint_quiet_zone (renderer, dictionary->layout, marker_at (board, i), pose);
  if (board->charuco.columns > 0)
    paint_chessboard (renderer, &board->charuco, pose);
  for (guint i = 0; i < board->markers->len; i++)
    paint_pattern (renderer, dictionary, marker_at (board, i), pose);
}
