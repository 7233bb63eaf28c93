#include "lib/detect/decode/cells.h"

#include "lib/detect/sampler.h"
#include "lib/math/homography.h"

#include <string.h>

#define MIN_PITCH 0.9f /* pixels a cell */
#define PITCH_PER_SPREAD 6

/* The paper is sampled this far out, within a quarter to a half of a cell. */
#define PAPER_DISTANCE 2.5f /* pixels */
#define SAMPLES_A_SIDE 3
#define MAX_INK_SHARE 0.87f /* of the paper's light, along each side */
#define MAX_LIGHT_SLOPE 0.9f

/* Of the way from the border's light to the paper's. */
#define MIN_PATTERN 0.15f

#define MIN_SEAM 0.4f /* of the contrast */

/* How far an edge may be from its place. */
#define EDGE_PLAY 0.18f /* cells */
#define MIN_EDGE_PLAY 0.5f /* pixels */

G_STATIC_ASSERT (FID_MAX_SAMPLES >= FID_CELLS_MAX * FID_CELLS_MAX);

/* A lens or a rolling shutter moves the middles of all four sides the same way.
 * A side shows that only across itself; its neighbours tell the rest. */
static void
set_bulges (FidGrid *grid, const FidQuad *quad)
{
  FidVec2 normals[4];

  for (gint i = 0; i < 4; i++)
    normals[i] = fid_quad_normal (quad, i);

  for (gint i = 0; i < 4; i++) {
    gint next = (i + 1) % 4, last = (i + 3) % 4;
    FidVec2 across = normals[i];
    FidVec2 along =
        fid_vec2_scale (fid_vec2_sub (normals[next], normals[last]), 0.5);
    gdouble by_along = (quad->bulges[next] - quad->bulges[last]) / 2;
    gdouble share = 1 / fid_vec2_cross (across, along);

    grid->bulges[i][0] =
        share * (quad->bulges[i] * along.y - by_along * across.y);
    grid->bulges[i][1] =
        share * (by_along * across.x - quad->bulges[i] * along.x);
  }
}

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
  grid->spread = MIN (MIN (grid->pitch[0], grid->pitch[1]) / PITCH_PER_SPREAD,
      MIN (image->width, image->height) / 4.0f);
  for (gint i = 0; i < 9; i++)
    grid->homography[i] = homography.v[i];
  set_bulges (grid, quad);
  return TRUE;
}

static inline void
add_sample (FidSampler *sampler, float u, float v)
{
  sampler->x[sampler->count] = u;
  sampler->y[sampler->count++] = v;
}

/* Reads the light at positions in the grid. The bulges are blended over the
 * homography, as in a Coons patch. */
static void
read_light (const FidGrid *grid, FidSampler *restrict sampler)
{
  const float *h = grid->homography;
  FidSampler pixels;

  pixels.count = sampler->count;
  for (gint i = 0; i < sampler->count; i++) {
    float u = sampler->x[i], v = sampler->y[i];
    float scale = 1 / (h[6] * u + h[7] * v + 1), at[2];
    float bow_u = 4 * u * (1 - u), bow_v = 4 * v * (1 - v);

    for (gint k = 0; k < 2; k++)
      at[k] = (h[3 * k] * u + h[3 * k + 1] * v + h[3 * k + 2]) * scale +
          bow_u * ((1 - v) * grid->bulges[0][k] + v * grid->bulges[2][k]) +
          bow_v * ((1 - u) * grid->bulges[3][k] + u * grid->bulges[1][k]);
    pixels.x[i] = at[0];
    pixels.y[i] = at[1];
  }

  if (grid->spread)
    fid_sampler_average (&pixels, grid->image, grid->spread);
  else
    fid_sampler_interpolate (&pixels, grid->image);
  memcpy (sampler->light, pixels.light, sampler->count * sizeof (float));
}

/* Samples along a side, @depth cells inside it. */
static void
add_side (const FidCells *cells, gint side, float depth, FidSampler *sampler)
{
  float across = depth / cells->layout->side;

  if (side == 1 || side == 2)
    across = 1 - across;
  for (gint i = 1; i <= SAMPLES_A_SIDE; i++) {
    float along = i * (1.0f / (SAMPLES_A_SIDE + 1));

    add_sample (sampler, side % 2 ? across : along, side % 2 ? along : across);
  }
}

static float
mean_of_side (const FidSampler *sampler, gint index)
{
  float sum = 0;

  for (gint i = 0; i < SAMPLES_A_SIDE; i++)
    sum += sampler->light[index * SAMPLES_A_SIDE + i];
  return sum / SAMPLES_A_SIDE;
}

static gboolean
measure_light (FidCells *cells)
{
  const FidLayout *layout = cells->layout;
  gint inside = !cells->inverted != !layout->reversed; /* 1 if white */
  float most = MAX_LIGHT_SLOPE * layout->side / layout->width;
  float white[4], mean = 0;
  FidSampler sampler;

  sampler.count = 0;
  for (gint side = 0; side < 4; side++) {
    float out = PAPER_DISTANCE / cells->grid.pitch[1 - side % 2];

    add_side (cells, side, -CLAMP (out, 0.25f, 0.5f), &sampler);
    add_side (cells, side, 0.5f, &sampler);
  }
  read_light (&cells->grid, &sampler);

  for (gint side = 0; side < 4; side++) {
    white[side] = mean_of_side (&sampler, 2 * side + inside);
    if (!(mean_of_side (&sampler, 2 * side + !inside) <
            MAX_INK_SHARE * white[side]))
      return FALSE;
    mean += white[side] / 4;
  }

  cells->light[0] = mean;
  for (gint i = 0; i < 2; i++) {
    float slope = white[i + 1] - white[(i + 3) % 4];

    cells->light[i + 1] = CLAMP (slope, -most * mean, most * mean);
  }
  return TRUE;
}

/* Leaves values in place of the light. */
static void
read_values (const FidCells *cells, FidSampler *restrict sampler)
{
  float sign = cells->inverted ? -1 : 1, base = cells->inverted ? 1 : 0;

  read_light (&cells->grid, sampler);
  for (gint i = 0; i < sampler->count; i++)
    sampler->light[i] = base +
        sign * sampler->light[i] /
            (cells->light[0] + cells->light[1] * (sampler->x[i] - 0.5f) +
                cells->light[2] * (sampler->y[i] - 0.5f));
}

/* A plain dark box has all of a marker but this. */
static gboolean
has_pattern (const FidCells *cells)
{
  const FidLayout *layout = cells->layout;
  gint rings = layout->rings, first = rings - layout->reversed;
  gint last = layout->width - 1 - first;
  float border = 0, brightest = 0;

  for (gint i = first; i < last; i++)
    border += cells->values[first][i] + cells->values[i][last] +
        cells->values[last][i + 1] + cells->values[i + 1][first];
  border /= 4 * (last - first);

  for (guint i = 0; i < layout->n_bits; i++)
    brightest = MAX (brightest,
        cells->values[layout->bits[i].row + rings]
                     [layout->bits[i].column + rings]);
  return brightest - border > MIN_PATTERN * (1 - border);
}

gboolean
fid_cells_sample (FidCells *cells, const FidImage *image, const FidQuad *quad,
    const FidLayout *layout, gboolean inverted)
{
  gint size = layout->width;
  float per_cell = 1.0f / layout->side, first = 0.5f - layout->rings;
  FidSampler sampler;

  cells->layout = layout;
  cells->inverted = inverted;
  if (!grid_init (&cells->grid, image, quad, layout->side) ||
      !measure_light (cells))
    return FALSE;

  sampler.count = 0;
  for (gint row = 0; row < size; row++)
    for (gint column = 0; column < size; column++)
      add_sample (&sampler, (column + first) * per_cell,
          (row + first) * per_cell);
  read_values (cells, &sampler);

  for (gint row = 0; row < size; row++)
    for (gint column = 0; column < size; column++)
      cells->values[row][column] = sampler.light[row * size + column];
  return has_pattern (cells);
}

/* Two cells that share a side. */
typedef struct
{
  float first, second; /* their values */
} Pair;

/* Samples between the neighbours in rows, or in columns if @down is 1, that
 * @code makes @alike or not: @part of the way from the first to the second. */
static void
sample_pairs (const FidCells *cells, guint64 code, gint down, gboolean alike,
    float part, Pair *pairs, FidSampler *sampler)
{
  const FidLayout *layout = cells->layout;
  FidMarkerPattern pattern = fid_layout_draw (layout, code, FALSE);
  float per_cell = 1.0f / layout->side;
  gint right = 1 - down, rings = layout->rings;

  sampler->count = 0;
  for (gint y = right - rings; y < layout->side + rings - 1; y++) {
    for (gint x = down - rings; x < layout->side + rings - 1; x++) {
      gboolean same = fid_cell_set_has (&pattern.bright, y, x) ==
          fid_cell_set_has (&pattern.bright, y + down, x + right);

      if (same != alike || !fid_cell_set_has (&pattern.specified, y, x) ||
          !fid_cell_set_has (&pattern.specified, y + down, x + right))
        continue;
      pairs[sampler->count] = (Pair){ cells->values[y + rings][x + rings],
        cells->values[y + rings + down][x + rings + right] };
      add_sample (sampler, (x + 0.5f + part * right) * per_cell,
          (y + 0.5f + part * down) * per_cell);
    }
  }
  read_values (cells, sampler);
}

guint
fid_cells_count_seams (const FidCells *cells, guint64 code, float contrast)
{
  Pair pairs[FID_MAX_SAMPLES] = { 0 };
  FidSampler sampler;
  guint count = 0;

  for (gint down = 0; down < 2; down++) {
    sample_pairs (cells, code, down, TRUE, 0.5f, pairs, &sampler);
    for (gint i = 0; i < sampler.count; i++)
      count +=
          fabsf (sampler.light[i] - (pairs[i].first + pairs[i].second) / 2) >
          MIN_SEAM * contrast;
  }
  return count;
}

guint
fid_cells_count_stray_edges (const FidCells *cells, guint64 code)
{
  Pair pairs[FID_MAX_SAMPLES] = { 0 };
  FidSampler sampler;
  guint count = 0;

  for (gint down = 0; down < 2; down++) {
    float play = MAX (EDGE_PLAY, MIN_EDGE_PLAY / cells->grid.pitch[down]);

    for (gint side = -1; side <= 1; side += 2) {
      sample_pairs (cells, code, down, FALSE, 0.5f + side * MIN (play, 0.5f),
          pairs, &sampler);
      for (gint i = 0; i < sampler.count; i++)
        count += side * (pairs[i].second - pairs[i].first) *
                (sampler.light[i] - (pairs[i].first + pairs[i].second) / 2) <
            0;
    }
  }
  return count;
}
