/* The brightness of a marker's cells. */
#pragma once

#include "lib/base/image.h"
#include "lib/detect/quad.h"
#include "lib/model/dictionary.h"

G_BEGIN_DECLS

#define FID_CELLS_MAX (FID_DICTIONARY_MAX_BITS + 2)

/* Where a quad's cells are. Positions run from 0 to 1 across it. */
typedef struct
{
  const FidImage *image;
  float homography[9];
  float bulges[4][2]; /* as vectors */
  float pitch[2]; /* pixels a cell: across, and down */
  gint spread; /* pixels between those that a large cell is the mean of */
} FidGrid;

typedef struct
{
  FidGrid grid;
  gint size; /* cells a side, with the border */
  gboolean inverted;
  float light[3]; /* on the white: at the centre, and its two slopes */

  /* At the cells' centres, row by row. Ink is near 0 and paper near 1. */
  float values[FID_CELLS_MAX][FID_CELLS_MAX];
} FidCells;

/* FALSE if the cells are too small to read, a side lacks a dark border with
 * paper around it, or nothing inside is brighter. */
gboolean fid_cells_sample (FidCells *cells, const FidImage *image,
    const FidQuad *quad, guint bits, gboolean inverted);

/* Of the pairs of neighbours that @code makes alike, how many have something
 * else between them, as a pattern with another number of cells does. @contrast
 * is that of the values. */
guint fid_cells_count_seams (const FidCells *cells, guint64 code,
    float contrast);

/* How many of the edges between @code's cells are not where they belong. This
 * needs exact corners. */
guint fid_cells_count_stray_edges (const FidCells *cells, guint64 code);

/* Whether a cell is white under @code; rows and columns count the border. */
static inline gboolean
fid_cells_is_white (const FidCells *cells, guint64 code, gint row, gint column)
{
  guint bits = cells->size - 2;

  return (guint) (row - 1) < bits && (guint) (column - 1) < bits &&
      fid_code_is_white (code, bits, row - 1, column - 1);
}

G_END_DECLS
