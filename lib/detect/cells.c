#include "lib/detect/cells.h"

#include "lib/detect/probe.h"
#include "lib/math/homography.h"

#define MIN_PITCH 0.9f /* pixels a cell */
#define PITCH_PER_SPREAD 6

/* The paper is probed this far out, within a quarter to a half of a cell. */
#define PAPER_DISTANCE 2.5f /* pixels */
#define PROBES_A_SIDE 3
#define MAX_INK_SHARE 0.8f /* of the paper's light, along each side */
#define MAX_LIGHT_SLOPE 0.9f

#define MIN_SEAM 0.4f /* of the contrast */

static gboolean
grid_init (FidGrid *grid, const FidImage *image, const FidQuad *quad, gint size)
{
  FidMat3 homography;

  grid->pitch[0] = fid_quad_thickness (quad, 1) / size;
  grid->pitch[1] = fid_quad_thickness (quad, 0) / size;
  if (!(grid->pitch[0] >= MIN_PITCH && grid->pitch[1] >= MIN_PITCH) ||
      !fid_homography_from_square (quad->corners, &homography))
    return FALSE;

  grid->image = image;
  grid->spread = MIN (grid->pitch[0], grid->pitch[1]) / PITCH_PER_SPREAD;
  for (gint i = 0; i < 9; i++)
    grid->homography[i] = homography.v[i];
  for (gint i = 0; i < 4; i++) {
    FidVec2 normal = fid_quad_normal (quad, i);

    grid->bulges[i][0] = quad->bulges[i] * normal.x;
    grid->bulges[i][1] = quad->bulges[i] * normal.y;
  }
  return TRUE;
}

/* Nine pixels of a large cell, against noise. */
static inline float
mean_around (const FidImage *image, float x, float y, gint spread)
{
  gssize across = spread * image->step, down = spread * image->stride;
  const guint8 *at;
  gint sum = 0;

  if (!(x >= spread && x < image->width - 1 - spread && y >= spread &&
          y < image->height - 1 - spread))
    return fid_probe (image, x, y);

  at = image->data + (gint) (y + 0.5f) * image->stride +
      (gint) (x + 0.5f) * image->step;
  for (gint i = -1; i <= 1; i++)
    sum += at[i * down - across] + at[i * down] + at[i * down + across];
  return sum * (1.0f / 9);
}

/* The bulges are blended over the homography, as in a Coons patch. */
static inline float
light_at (const FidGrid *grid, float u, float v)
{
  const float *h = grid->homography;
  float scale = 1 / (h[6] * u + h[7] * v + 1), pixel[2];
  float bow_u = 4 * u * (1 - u), bow_v = 4 * v * (1 - v);

  for (gint i = 0; i < 2; i++)
    pixel[i] = (h[3 * i] * u + h[3 * i + 1] * v + h[3 * i + 2]) * scale +
        bow_u * ((1 - v) * grid->bulges[0][i] + v * grid->bulges[2][i]) +
        bow_v * ((1 - u) * grid->bulges[3][i] + u * grid->bulges[1][i]);

  return fid_light_of (grid->spread
          ? mean_around (grid->image, pixel[0], pixel[1], grid->spread)
          : fid_probe (grid->image, pixel[0], pixel[1]));
}

/* The mean light along a side, @depth cells inside it. */
static float
light_along (const FidCells *cells, gint side, float depth)
{
  float across = depth / cells->size, sum = 0;

  if (side == 1 || side == 2)
    across = 1 - across;
  for (gint i = 1; i <= PROBES_A_SIDE; i++) {
    float along = i * (1.0f / (PROBES_A_SIDE + 1));

    sum += side % 2 ? light_at (&cells->grid, across, along)
                    : light_at (&cells->grid, along, across);
  }
  return sum / PROBES_A_SIDE;
}

static gboolean
measure_light (FidCells *cells)
{
  float white[4], mean = 0;

  for (gint side = 0; side < 4; side++) {
    float out = PAPER_DISTANCE / cells->grid.pitch[1 - side % 2];
    float paper = light_along (cells, side, -CLAMP (out, 0.25f, 0.5f));
    float border = light_along (cells, side, 0.5f);

    white[side] = cells->inverted ? border : paper;
    if (!((cells->inverted ? paper : border) < MAX_INK_SHARE * white[side]))
      return FALSE;
    mean += white[side] / 4;
  }

  cells->light[0] = mean;
  for (gint i = 0; i < 2; i++) {
    float slope = white[i + 1] - white[(i + 3) % 4];

    cells->light[i + 1] =
        CLAMP (slope, -MAX_LIGHT_SLOPE * mean, MAX_LIGHT_SLOPE * mean);
  }
  return TRUE;
}

/* @row and @column may lie between cells. */
static inline float
value_at (const FidCells *cells, float row, float column)
{
  float per_cell = 1.0f / cells->size;
  float u = (column + 0.5f) * per_cell, v = (row + 0.5f) * per_cell;
  float share = light_at (&cells->grid, u, v) /
      (cells->light[0] + cells->light[1] * (u - 0.5f) +
          cells->light[2] * (v - 0.5f));

  return cells->inverted ? 1 - share : share;
}

gboolean
fid_cells_sample (FidCells *cells, const FidImage *image, const FidQuad *quad,
    guint bits, gboolean inverted)
{
  cells->size = bits + 2;
  cells->inverted = inverted;
  if (!grid_init (&cells->grid, image, quad, cells->size) ||
      !measure_light (cells))
    return FALSE;

  for (gint row = 0; row < cells->size; row++)
    for (gint column = 0; column < cells->size; column++)
      cells->values[row][column] = value_at (cells, row, column);
  return TRUE;
}

static inline gboolean
has_seam (const FidCells *cells, guint64 code, gint row, gint column, gint down,
    float least)
{
  gint other_row = row + down, other_column = column + !down;
  float mean =
      (cells->values[row][column] + cells->values[other_row][other_column]) / 2;

  return fid_cells_is_white (cells, code, row, column) ==
      fid_cells_is_white (cells, code, other_row, other_column) &&
      fabsf (value_at (cells, row + 0.5f * down, column + 0.5f * !down) -
          mean) > least;
}

guint
fid_cells_count_seams (const FidCells *cells, guint64 code, float contrast)
{
  guint count = 0;

  for (gint line = 1; line < cells->size - 1; line++)
    for (gint i = 0; i < cells->size - 1; i++)
      count += has_seam (cells, code, line, i, FALSE, MIN_SEAM * contrast) +
          has_seam (cells, code, i, line, TRUE, MIN_SEAM * contrast);
  return count;
}
