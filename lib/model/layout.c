#include "lib/model/layout.h"

#define N_SQUARES (FID_LAYOUT_8X8 + 1)
#define N_ROWS (FID_LAYOUT_MAX_SIDE + 2 * FID_LAYOUT_MAX_RINGS)

/* A layout is the same in each quarter turn and in a mirror, so its top-left
 * quarter describes it, the middle row and column included. The letters are
 * AprilTag's: black, white, data, and x for a cell that is left free. */
static const struct
{
  gint side, rings;
  const gchar *quarter[(FID_LAYOUT_MAX_WIDTH + 1) / 2];
} drawings[FID_N_LAYOUTS] = {
  [FID_LAYOUT_APRILGRID] = { 10, 0,
      { "bbbbb", "bbbbb", "bbddd", "bbddd", "bbddd" } },
  [FID_LAYOUT_STANDARD_41] = { 5, 2,
      { "ddddd", "dbbbb", "dbwww", "dbwdd", "dbwdd" } },
  [FID_LAYOUT_STANDARD_52] = { 6, 2,
      { "ddddd", "dbbbb", "dbwww", "dbwdd", "dbwdd" } },
  [FID_LAYOUT_CUSTOM_48] = { 6, 2,
      { "ddddd", "dbbbb", "dbwww", "dbwdd", "dbwdx" } },
  [FID_LAYOUT_CIRCLE_21] = { 5, 2,
      { "xxxdd", "xbbbb", "xbwww", "dbwdd", "dbwdd" } },
  [FID_LAYOUT_CIRCLE_49] = { 5, 3,
      { "xxxxdd", "xxdddd", "xdbbbb", "xdbwww", "ddbwdd", "ddbwdd" } },
};

static void
add_cell (FidCellSet *set, gint row, gint column)
{
  set->rows[row + FID_LAYOUT_MAX_RINGS] |= 1 << (column + FID_LAYOUT_MAX_RINGS);
}

static gchar
letter_at (const FidLayout *layout, gint row, gint column)
{
  gint y = MIN (row, layout->side - 1 - row) + layout->rings;
  gint x = MIN (column, layout->side - 1 - column) + layout->rings;
  gint depth = MIN (x, y);

  if (depth < 0)
    return depth == -1 && layout->rings == 0 ? 'w' : 'x';
  if (layout->index < N_SQUARES)
    return depth == 0 ? 'b' : 'd';
  return drawings[layout->index].quarter[y][x];
}

static void
set_cell (FidLayout *layout, gint row, gint column)
{
  gchar letter = letter_at (layout, row, column);

  if (letter != 'x')
    add_cell (&layout->blank.specified, row, column);
  if (letter == 'w' || letter == 'x')
    add_cell (&layout->blank.bright, row, column);
  if (letter == 'd') {
    add_cell (&layout->data, row, column);
    layout->bits[layout->n_bits++] = (FidDataCell){ row, column };
  }
}

static guint
bit_at (const FidLayout *layout, gint row, gint column)
{
  guint bit = 0;

  while (layout->bits[bit].row != row || layout->bits[bit].column != column)
    bit++;
  return bit;
}

static void
layout_init (FidLayout *layout, FidLayoutIndex index)
{
  layout->index = index;
  layout->side = index < N_SQUARES ? (gint) index + FID_LAYOUT_MIN_SQUARE + 2
                                   : drawings[index].side;
  layout->rings = drawings[index].rings;
  layout->width = layout->side + 2 * layout->rings;
  layout->reversed = index >= FID_LAYOUT_FIRST_REVERSED;
  layout->blank.side = layout->side;
  for (gint y = 0; y < N_ROWS; y++)
    for (gint x = 0; x < N_ROWS; x++)
      set_cell (layout, y - FID_LAYOUT_MAX_RINGS, x - FID_LAYOUT_MAX_RINGS);

  for (guint i = 0; i < layout->n_bits; i++) {
    FidDataCell *cell = &layout->bits[i];

    cell->turned = bit_at (layout, cell->column, layout->side - 1 - cell->row);
    cell->mirrored =
        bit_at (layout, cell->row, layout->side - 1 - cell->column);
  }
}

const FidLayout *
fid_layout_get (FidLayoutIndex index)
{
  static FidLayout layouts[FID_N_LAYOUTS];
  static gsize ready;

  if (g_once_init_enter (&ready)) {
    for (guint i = 0; i < FID_N_LAYOUTS; i++)
      layout_init (&layouts[i], i);
    g_once_init_leave (&ready, TRUE);
  }
  return &layouts[index];
}

const FidLayout *
fid_layout_get_square (guint code_width)
{
  g_assert (code_width >= FID_LAYOUT_MIN_SQUARE &&
      code_width <= FID_LAYOUT_MAX_SQUARE);

  return fid_layout_get (code_width - FID_LAYOUT_MIN_SQUARE);
}

FidMarkerPattern
fid_layout_draw (const FidLayout *layout, guint64 code, gboolean inverted)
{
  FidMarkerPattern pattern = layout->blank;

  for (; code; code &= code - 1) {
    const FidDataCell *cell = &layout->bits[__builtin_ctzll (code)];

    add_cell (&pattern.bright, cell->row, cell->column);
  }
  for (gint y = 0; inverted && y < N_ROWS; y++)
    pattern.bright.rows[y] ^= G_MAXUINT16;
  return pattern;
}

guint64
fid_layout_turn (const FidLayout *layout, guint64 code)
{
  guint64 turned = 0;

  for (; code; code &= code - 1)
    turned |= G_GUINT64_CONSTANT (1)
        << layout->bits[__builtin_ctzll (code)].turned;
  return turned;
}

guint64
fid_layout_mirror (const FidLayout *layout, guint64 code)
{
  guint64 mirrored = 0;

  for (; code; code &= code - 1)
    mirrored |= G_GUINT64_CONSTANT (1)
        << layout->bits[__builtin_ctzll (code)].mirrored;
  return mirrored;
}
