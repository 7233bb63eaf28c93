/* A kernel writes each row. Units whose sources do not fit in a window, at the
 * picture's edge or where it shrinks much, are then patched one by one. */
#include "lib/camera/remap/remap.h"

#include "lib/camera/remap/kernel.h"

#include <string.h>

#define ONE FID_REMAP_ONE

/* In the source, in 32nds of a sample. */
typedef struct
{
  gint32 x, y;
} Position;

static const Position nowhere = { -ONE, -ONE };

/* The samples that one of a unit's spots stands for. */
typedef struct
{
  gint x_shift, step;
  gint width; /* samples in a row */
  gint index, per_unit; /* which of how many in the unit */
  gint extent; /* bytes that it reads of a window's row */
} Spot;

/* Neighbouring units that the kernel cannot write. */
typedef struct
{
  gint first, count;
  gint positions; /* the index of their first; -1 if they are all black */
} Patch;

typedef struct
{
  gint window_rows;
  guint first_patch, n_patches;
} Row;

struct _FidRemap
{
  FidRemapKernel kernel;
  FidRemapUnit unit;
  Spot spots[FID_REMAP_LANES];
  guint8 black[FID_REMAP_LANES];

  gint y_shift, height, row_bytes;
  gint n_units; /* in a row; the last one may be cut short */
  gint n_kernel_units;

  Row *rows;
  FidRemapWindow *windows;
  guint16 *places; /* the units' spots in their windows */
  GArray *patches;
  GArray *positions;
};

static gint
divide_up (gint a, gint b)
{
  return (a + b - 1) / b;
}

static void
add_lane (FidRemap *self, const FidPlaneLayout *layout, gint width, gint lane)
{
  FidRemapUnit *unit = &self->unit;
  gint byte = lane % layout->period, step = layout->bytes[byte].step;
  gint x_shift = layout->bytes[byte].x_shift, at = 0;
  Spot spot = { x_shift, step, divide_up (width, 1 << x_shift), lane / step,
    unit->size / step, lane % step + step + 1 };

  while (at < unit->n_spots &&
      (self->spots[at].step != step || self->spots[at].index != spot.index))
    at++;
  self->spots[at] = spot;
  unit->n_spots = MAX (unit->n_spots, at + 1);

  unit->spot[lane] = at;
  unit->left[lane] = lane % step;
  unit->right[lane] = lane % step + step;
  self->black[lane] = layout->bytes[byte].black;
  self->row_bytes = MAX (self->row_bytes,
      divide_up (spot.width * step, layout->period) * layout->period);
}

static void
set_layout (FidRemap *self, const FidPlaneLayout *layout, gint width,
    gint height)
{
  gint size = FID_REMAP_LANES / layout->period * layout->period;

  self->unit.size = size;
  for (gint lane = 0; lane < size; lane++)
    add_lane (self, layout, width, lane);

  self->y_shift = layout->y_shift;
  self->height = divide_up (height, 1 << layout->y_shift);
  self->n_units = divide_up (self->row_bytes, size);
  if (self->row_bytes >= FID_REMAP_WINDOW && self->height >= FID_REMAP_MAX_ROWS)
    self->n_kernel_units = (self->row_bytes - FID_REMAP_LANES) / size + 1;
}

/* A subsampled sample lies in the middle of its pixels. */
static inline gdouble
sample_to_pixel (gint sample, gint shift)
{
  return (sample + 0.5) * (1 << shift) - 0.5;
}

/* The outermost chroma samples hold as far as the picture's edge. */
static inline gdouble
pixel_to_sample (gdouble pixel, gint shift, gint pixels, gint samples)
{
  if (shift == 0)
    return pixel;
  if (!(pixel > -1 && pixel < pixels))
    return -1;
  return CLAMP ((pixel + 0.5) / (1 << shift) - 0.5, 0, samples - 1);
}

static Position
find_position (const FidRemap *self, const FidRectifier *rectifier,
    const Spot *spot, gint unit, gint row)
{
  FidVec2 ideal = {
    sample_to_pixel (unit * spot->per_unit + spot->index, spot->x_shift),
    sample_to_pixel (row, self->y_shift),
  };
  FidVec2 pixel;
  gdouble x, y;

  if (!fid_rectifier_to_lens (rectifier, ideal, &pixel))
    return nowhere;

  x = pixel_to_sample (pixel.x, spot->x_shift, rectifier->lens.width,
      spot->width);
  y = pixel_to_sample (pixel.y, self->y_shift, rectifier->lens.height,
      self->height);
  if (!(x > -1 && x < spot->width && y > -1 && y < self->height))
    return nowhere;
  return (Position){ lrint (x * ONE), lrint (y * ONE) };
}

/* The source's bytes and rows that a unit reads; the ends are exclusive. */
typedef struct
{
  gint left, right, top, bottom;
} Footprint;

/* FALSE if no window holds it. */
static gboolean
find_footprint (const FidRemap *self, const Position *positions,
    Footprint *print)
{
  *print = (Footprint){ G_MAXINT, 0, G_MAXINT, 0 };
  for (gint i = 0; i < self->unit.n_spots; i++) {
    const Spot *spot = &self->spots[i];
    Position at = positions[i];

    if (at.x < 0 || at.x / ONE + 1 >= spot->width || at.y < 0)
      return FALSE;
    print->left = MIN (print->left, at.x / ONE * spot->step);
    print->right = MAX (print->right, at.x / ONE * spot->step + spot->extent);
    print->top = MIN (print->top, at.y / ONE);
    print->bottom = MAX (print->bottom, at.y / ONE + 2);
  }
  return print->bottom <= self->height &&
      print->right - print->left <= FID_REMAP_WINDOW &&
      print->bottom - print->top <= FID_REMAP_MAX_ROWS;
}

static void
set_window (FidRemap *self, gint row, gint unit, const Position *positions,
    const Footprint *print)
{
  gsize at = (gsize) row * self->n_kernel_units + unit;
  FidRemapWindow window = {
    MIN (print->left, self->row_bytes - FID_REMAP_WINDOW),
    MIN (print->top, self->height - self->rows[row].window_rows),
  };

  self->windows[at] = window;
  for (gint i = 0; i < self->unit.n_spots; i++) {
    gint byte = positions[i].x / ONE * self->spots[i].step - window.byte;

    self->places[at * self->unit.n_spots + i] =
        (byte * ONE + positions[i].x % ONE) << FID_REMAP_DOWN_BITS |
        (positions[i].y - window.row * ONE);
  }
}

static void
add_patch (FidRemap *self, Row *row, gint unit, const Position *positions)
{
  Patch patch = { unit, 1, -1 }, *last = NULL;

  for (gint i = 0; i < self->unit.n_spots; i++)
    if (positions[i].x != nowhere.x)
      patch.positions = self->positions->len;
  if (patch.positions >= 0)
    g_array_append_vals (self->positions, positions, self->unit.n_spots);

  if (row->n_patches > 0)
    last = &g_array_index (self->patches, Patch, self->patches->len - 1);
  if (last && last->first + last->count == unit &&
      (last->positions < 0) == (patch.positions < 0)) {
    last->count++;
  } else {
    g_array_append_val (self->patches, patch);
    row->n_patches++;
  }
}

static void
plan_row (FidRemap *self, gint y, const Position *positions)
{
  Row *row = &self->rows[y];
  gsize n_spots = self->unit.n_spots;
  Footprint print;

  row->first_patch = self->patches->len;
  for (gint i = 0; i < self->n_kernel_units; i++)
    if (find_footprint (self, positions + i * n_spots, &print))
      row->window_rows = MAX (row->window_rows, print.bottom - print.top);

  for (gint i = 0; i < self->n_units; i++, positions += n_spots) {
    if (i < self->n_kernel_units && find_footprint (self, positions, &print))
      set_window (self, y, i, positions, &print);
    else
      add_patch (self, row, i, positions);
  }
}

static void
plan (FidRemap *self, const FidRectifier *rectifier)
{
  gsize n_spots = self->unit.n_spots;
  gsize n_windows = (gsize) self->height * self->n_kernel_units;
  g_autofree Position *positions = g_new0 (Position, self->n_units * n_spots);

  self->rows = g_new0 (Row, self->height);
  self->windows = g_new0 (FidRemapWindow, n_windows);
  self->places = g_new0 (guint16, n_windows * n_spots + FID_REMAP_LANES);
  self->patches = g_array_new (FALSE, FALSE, sizeof (Patch));
  self->positions = g_array_new (FALSE, FALSE, sizeof (Position));

  for (gint y = 0; y < self->height; y++) {
    for (gint unit = 0; unit < self->n_units; unit++)
      for (gsize i = 0; i < n_spots; i++)
        positions[unit * n_spots + i] =
            find_position (self, rectifier, &self->spots[i], unit, y);
    plan_row (self, y, positions);
  }
}

FidRemap *
fid_remap_new (const FidRectifier *rectifier, const FidPlaneLayout *layout)
{
  const FidCamera *lens = &rectifier->lens;
  FidRemap *self;

  g_return_val_if_fail (MAX (lens->width, lens->height) <= FID_REMAP_MAX_SIDE,
      NULL);

  self = g_new0 (FidRemap, 1);
  self->kernel = fid_remap_kernel (fid_simd_detect ());
  set_layout (self, layout, lens->width, lens->height);
  plan (self, rectifier);
  return self;
}

void
fid_remap_free (FidRemap *remap)
{
  g_free (remap->rows);
  g_free (remap->windows);
  g_free (remap->places);
  g_array_unref (remap->patches);
  g_array_unref (remap->positions);
  g_free (remap);
}

/* Samples beyond the picture's edge are black. */
static guint8
interpolate (const FidRemap *self, const guint8 *source, gssize stride,
    gint lane, Position at)
{
  const Spot *spot = &self->spots[self->unit.spot[lane]];
  gint x = (at.x + ONE) / ONE - 1, y = (at.y + ONE) / ONE - 1;
  gint across = at.x - x * ONE, down = at.y - y * ONE, shares = 0;

  for (gint j = 0; j < 2; j++) {
    gint pair[2] = { self->black[lane], self->black[lane] };

    for (gint i = 0; i < 2; i++)
      if ((guint) (y + j) < (guint) self->height &&
          (guint) (x + i) < (guint) spot->width)
        pair[i] = source[(y + j) * stride + (x + i) * spot->step +
            self->unit.left[lane]];
    shares += fid_remap_share (pair[0], pair[1], across, j ? down : ONE - down);
  }
  return fid_remap_level (shares);
}

static void
fill_black (const FidRemap *self, guint8 *out, gint bytes)
{
  gint done = MIN (self->unit.size, bytes);

  memcpy (out, self->black, done);
  for (; done < bytes; done *= 2)
    memcpy (out + done, out, MIN (done, bytes - done));
}

static void
run_patch (const FidRemap *self, const Patch *patch, const guint8 *source,
    gssize stride, guint8 *out)
{
  const FidRemapUnit *unit = &self->unit;
  gint at = patch->first * unit->size;
  gint end = MIN (at + patch->count * unit->size, self->row_bytes);

  if (patch->positions < 0) {
    fill_black (self, out + at, end - at);
    return;
  }
  for (gint first = patch->positions; at < end; first += unit->n_spots)
    for (gint lane = 0; lane < unit->size && at < end; lane++)
      out[at++] = interpolate (self, source, stride, lane,
          g_array_index (self->positions, Position, first + unit->spot[lane]));
}

void
fid_remap_run (const FidRemap *remap, guint band, guint n_bands,
    const guint8 *source, gssize source_stride, guint8 *out, gssize out_stride)
{
  gssize end = (gssize) remap->height * (band + 1) / n_bands;

  for (gssize y = (gssize) remap->height * band / n_bands; y < end; y++) {
    const Row *row = &remap->rows[y];
    gsize first = y * remap->n_kernel_units;

    if (row->window_rows > 0) {
      FidRemapLine line = { remap->n_kernel_units, row->window_rows,
        remap->windows + first, remap->places + first * remap->unit.n_spots };

      remap->kernel (&remap->unit, &line, source, source_stride,
          out + y * out_stride);
    }
    for (guint i = 0; i < row->n_patches; i++)
      run_patch (remap,
          &g_array_index (remap->patches, Patch, row->first_patch + i), source,
          source_stride, out + y * out_stride);
  }
}
