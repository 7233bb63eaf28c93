/* Reads a picture at positions on a quad. */
#pragma once

#include "lib/detect/quad.h"
#include "lib/detect/sampler.h"

G_BEGIN_DECLS

/* Where a quad's cells are. Positions run from 0 to 1 across it. */
typedef struct
{
  const FidImage *image;
  float homography[9];
  float bulges[4][2]; /* as vectors */
  float pitch[2]; /* pixels a cell: across, and down */
  gint spread; /* pixels between those that a large cell is the mean of */
} FidCellGrid;

/* @size is in cells a side. FALSE if they are too small to read. */
gboolean fid_cell_grid_init (FidCellGrid *grid, const FidImage *image,
    const FidQuad *quad, gint size);

/* Sets the light of @sampler, whose places are positions in the grid. */
void fid_cell_grid_read (const FidCellGrid *grid, FidSampler *restrict sampler);

G_END_DECLS
