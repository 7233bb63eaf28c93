/* The brightness of a marker's cells. */
#pragma once

#include "lib/detect/decode/lighting.h"

G_BEGIN_DECLS

#define FID_CELLS_MAX FID_LAYOUT_MAX_WIDTH

typedef struct
{
  FidCellGrid grid;
  const FidLayout *layout;
  gboolean inverted;
  FidLighting lighting;
  FidCellSet hosts; /* white cells with something small and dark in them */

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
