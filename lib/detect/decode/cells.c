#include "lib/detect/decode/cells.h"

/* Of the way from the border's light to the paper's. */
#define MIN_PATTERN 0.15f

#define MIN_SEAM 0.4f /* of the contrast */

/* How far an edge may be from its place. */
#define EDGE_PLAY 0.18f /* cells */
#define MIN_EDGE_PLAY 0.5f /* pixels */

/* Where white is clipped, it spreads into the black by this much more. */
#define BLOOM 1.2f /* pixels */

/* Of a cell that may have a small marker in it. */
#define MIN_HOST_PITCH 7 /* pixels */
#define MAX_HOST_CENTRE 0.8f /* of the way from ink to paper */
#define MIN_LONE_RIM 0.8f

G_STATIC_ASSERT (FID_MAX_SAMPLES >= FID_CELLS_MAX * FID_CELLS_MAX);
G_STATIC_ASSERT (FID_MAX_SAMPLES >= 2 * FID_LAYOUT_MAX_BITS);

/* Leaves values in place of the light. */
static void
read_values (const FidCells *cells, const FidCellGrid *grid,
    FidSampler *restrict sampler)
{
  fid_cell_grid_read (grid, sampler);
  fid_lighting_normalize (&cells->lighting, sampler);
  for (gint i = 0; cells->inverted && i < sampler->count; i++)
    sampler->light[i] = 1 - sampler->light[i];
}

static inline float *
value_of (FidCells *cells, const FidDataCell *cell)
{
  gint rings = cells->layout->rings;

  return &cells->values[cell->row + rings][cell->column + rings];
}

/* A plain dark box has all of a marker but this. */
static gboolean
has_pattern (FidCells *cells, float *ink, float *paper)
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
    brightest = MAX (brightest, *value_of (cells, &layout->bits[i]));
  *ink = border;
  *paper = brightest;
  return brightest - border > MIN_PATTERN * (1 - border);
}

/* Those of @bits whose cells rise above @level on the way from the centre to
 * @side, at one of the first @n_radii. */
static guint64
test_rims (const FidCells *cells, guint64 bits, gint side, gint n_radii,
    float level)
{
  static const float radii[] = { 0.32f, 0.42f }; /* cells */
  float per_cell = 1.0f / cells->layout->side;
  float right = side % 2 ? 2 - side : 0, down = side % 2 ? 0 : side - 1;
  FidCellGrid sharp = cells->grid;
  FidSampler sampler;
  guint64 bright = 0;

  sharp.spread = 0;
  sampler.count = 0;
  for (guint64 rest = bits; rest; rest &= rest - 1) {
    const FidDataCell *cell = &cells->layout->bits[__builtin_ctzll (rest)];

    for (gint i = 0; i < n_radii; i++)
      fid_sampler_add (&sampler,
          (cell->column + 0.5f + radii[i] * right) * per_cell,
          (cell->row + 0.5f + radii[i] * down) * per_cell);
  }
  read_values (cells, &sharp, &sampler);

  for (gint at = 0; bits; bits &= bits - 1)
    for (gint i = 0; i < n_radii; i++)
      bright |= (guint64) (sampler.light[at++] > level)
          << __builtin_ctzll (bits);
  return bright;
}

static gboolean
has_dark_neighbour (const FidCells *cells, const FidDataCell *cell, float level)
{
  const float (*value)[FID_CELLS_MAX] = cells->values;
  gint rings = cells->layout->rings, last = cells->layout->width - 1;
  gint y = cell->row + rings, x = cell->column + rings;

  return value[y][MAX (x - 1, 0)] < level ||
      value[y][MIN (x + 1, last)] < level || value[MAX (y - 1, 0)][x] < level ||
      value[MIN (y + 1, last)][x] < level;
}

/* A landing pad has a small marker in a white cell, whose rim stays white all
 * round. Blur and overexposure do the same to a lone black cell, so there the
 * rim has to be as bright as paper, and wide if it is clipped. */
static void
find_hosts (FidCells *cells, float ink, float paper)
{
  const FidLayout *layout = cells->layout;
  float middle = (ink + paper) / 2;
  guint64 hosts = 0, lone = 0;

  for (guint i = 0; i < layout->n_bits; i++)
    hosts |= (guint64) (*value_of (cells, &layout->bits[i]) <
                 ink + MAX_HOST_CENTRE * (paper - ink))
        << i;
  for (gint side = 0; side < 4 && hosts; side++)
    hosts = test_rims (cells, hosts, side, 2, middle);

  for (guint64 rest = hosts; rest; rest &= rest - 1)
    if (!has_dark_neighbour (cells, &layout->bits[__builtin_ctzll (rest)],
            middle))
      lone |= rest & -rest;
  hosts &= ~lone;
  for (gint side = 0; side < 4 && lone; side++)
    lone = test_rims (cells, lone, side, cells->lighting.clipped ? 1 : 2,
        ink + MIN_LONE_RIM * (paper - ink));

  for (hosts |= lone; hosts; hosts &= hosts - 1) {
    const FidDataCell *cell = &layout->bits[__builtin_ctzll (hosts)];

    *value_of (cells, cell) = paper;
    cells->hosts.rows[cell->row + FID_LAYOUT_MAX_RINGS] |= 1
        << (cell->column + FID_LAYOUT_MAX_RINGS);
  }
}

gboolean
fid_cells_sample (FidCells *cells, const FidImage *image, const FidQuad *quad,
    const FidLayout *layout, gboolean inverted)
{
  gint size = layout->width;
  float per_cell = 1.0f / layout->side, first = 0.5f - layout->rings;
  float ink, paper;
  FidSampler sampler;

  cells->layout = layout;
  cells->inverted = inverted;
  cells->hosts = (FidCellSet){ 0 };
  if (!fid_cell_grid_init (&cells->grid, image, quad, layout->side) ||
      !fid_lighting_measure (&cells->lighting, &cells->grid, layout, inverted))
    return FALSE;

  sampler.count = 0;
  for (gint row = 0; row < size; row++)
    for (gint column = 0; column < size; column++)
      fid_sampler_add (&sampler, (column + first) * per_cell,
          (row + first) * per_cell);
  read_values (cells, &cells->grid, &sampler);

  for (gint row = 0; row < size; row++)
    for (gint column = 0; column < size; column++)
      cells->values[row][column] = sampler.light[row * size + column];
  if (!has_pattern (cells, &ink, &paper))
    return FALSE;

  if (MIN (cells->grid.pitch[0], cells->grid.pitch[1]) >= MIN_HOST_PITCH)
    find_hosts (cells, ink, paper);
  return TRUE;
}

/* Two cells that share a side. */
typedef struct
{
  float first, second; /* their values */
} Pair;

/* Samples between the neighbours in rows, or in columns if @down is 1, that
 * @code makes @alike or not: @part of the way from the first to the second,
 * and @bloom further toward the darker one in the picture. */
static void
sample_pairs (const FidCells *cells, guint64 code, gint down, gboolean alike,
    float part, float bloom, Pair *pairs, FidSampler *sampler)
{
  const FidLayout *layout = cells->layout;
  FidMarkerPattern pattern = fid_layout_draw (layout, code, FALSE);
  float per_cell = 1.0f / layout->side;
  gint right = 1 - down, rings = layout->rings;

  for (gsize i = 0; i < G_N_ELEMENTS (pattern.specified.rows); i++)
    pattern.specified.rows[i] &= ~cells->hosts.rows[i];

  sampler->count = 0;
  for (gint y = right - rings; y < layout->side + rings - 1; y++) {
    for (gint x = down - rings; x < layout->side + rings - 1; x++) {
      gboolean white = fid_cell_set_has (&pattern.bright, y, x);
      gboolean same =
          white == fid_cell_set_has (&pattern.bright, y + down, x + right);
      float inward = white != !!cells->inverted ? 1 : -1;
      float at = (part - 0.5f) * inward > 0 ? part + inward * bloom : part;

      if (same != alike || !fid_cell_set_has (&pattern.specified, y, x) ||
          !fid_cell_set_has (&pattern.specified, y + down, x + right))
        continue;
      pairs[sampler->count] = (Pair){ cells->values[y + rings][x + rings],
        cells->values[y + rings + down][x + rings + right] };
      fid_sampler_add (sampler, (x + 0.5f + at * right) * per_cell,
          (y + 0.5f + at * down) * per_cell);
    }
  }
  read_values (cells, &cells->grid, sampler);
}

guint
fid_cells_count_seams (const FidCells *cells, guint64 code, float contrast)
{
  Pair pairs[FID_MAX_SAMPLES] = { 0 };
  FidSampler sampler;
  guint count = 0;

  for (gint down = 0; down < 2; down++) {
    sample_pairs (cells, code, down, TRUE, 0.5f, 0, pairs, &sampler);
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
    float pitch = cells->grid.pitch[down];
    float play = CLAMP (MIN_EDGE_PLAY / pitch, EDGE_PLAY, 0.5f);
    float bloom = cells->lighting.clipped || cells->lighting.uneven
        ? MIN (BLOOM / pitch, 0.5f - play)
        : 0;

    for (gint side = -1; side <= 1; side += 2) {
      sample_pairs (cells, code, down, FALSE, 0.5f + side * play, bloom, pairs,
          &sampler);
      for (gint i = 0; i < sampler.count; i++)
        count += side * (pairs[i].second - pairs[i].first) *
                (sampler.light[i] - (pairs[i].first + pairs[i].second) / 2) <
            0;
    }
  }
  return count;
}
