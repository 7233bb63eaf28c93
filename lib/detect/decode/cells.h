/* The brightness of a marker's cells. */
#pragma once

#include "lib/base/image.h"
#include "lib/detect/quad.h"
#include "lib/model/layout.h"

G_BEGIN_DECLS

#define FID_CELLS_MAX FID_LAYOUT_MAX_WIDTH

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
  const FidLayout *layout;
  gboolean inverted;
  float light[3]; /* on the white: at the centre, and its two slopes */

  /* At the centres of all printed cells, from row and column -rings. Ink is
   * near 0 and paper near 1. */
  float values[FID_CELLS_MAX][FID_CELLS_MAX];
} FidCells;

/* FALSE if the cells are too small to read, a side lacks the contrast between
 * its border and the ring around it, or the data cells show no pattern. */
gboolean fid_cells_sample (FidCells *cells, const FidImage *image,
    const FidQuad *quad, const FidLayout *layout, gboolean inverted);

/* Of the pairs of neighbours that @code makes alike, how many have something
 * else between them, as a pattern with another number of cells does. @contrast
 * is that of the values. */
guint fid_cells_count_seams (const FidCells *cells, guint64 code,
    float contrast);

/* How many of the edges between @code's cells are not where they belong. This
 * needs exact corners. */
guint fid_cells_count_stray_edges (const FidCells *cells, guint64 code);

G_END_DECLS
