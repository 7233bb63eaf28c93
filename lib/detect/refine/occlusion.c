#include "lib/detect/refine/occlusion.h"

#include "lib/detect/refine/sample.h"

#define PER_CELL FID_PROBES_PER_CELL
#define MARGIN FID_PROBES_MARGIN
#define CELL_AREA (PER_CELL * PER_CELL)

/* How far a probe may be from the model, in units of the contrast, which is
 * half the way from black to white. On an edge, its place and its blur add to
 * that. */
#define UNEVEN 0.15f
#define TOLERANCE 0.4f
#define EDGE_TOLERANCE 0.4f
#define OPPOSITE 1.5f /* it has the other colour */

#define REACH_SIGMAS 1.5 /* of the blur, that spreads what covers */
#define GAP 2 /* probes: half of what the closing of the covered area fills */
#define CONTRADICTING (CELL_AREA / 2) /* probes */

G_STATIC_ASSERT (FID_PROBES_MAX_SIDE <= 64);

typedef FidProbeMask Mask;

/* The probes that lie at least @inset inside the grid. */
static Mask
square (gint side, gint inset)
{
  guint64 row = ((G_GUINT64_CONSTANT (1) << (side - 2 * inset)) - 1) << inset;
  Mask mask = { side };

  for (gint y = inset; y < side - inset; y++)
    mask.rows[y] = row;
  return mask;
}

static Mask
intersect (Mask a, Mask b)
{
  for (gint y = 0; y < a.side; y++)
    a.rows[y] &= b.rows[y];
  return a;
}

static Mask
complement (Mask a)
{
  for (gint y = 0; y < a.side; y++)
    a.rows[y] ^= (G_GUINT64_CONSTANT (1) << a.side) - 1;
  return a;
}

static Mask
unite (Mask a, Mask b)
{
  return complement (intersect (complement (a), complement (b)));
}

static gint
count (Mask a)
{
  gint sum = 0;

  for (gint y = 0; y < a.side; y++)
    sum += __builtin_popcountll (a.rows[y]);
  return sum;
}

static gboolean
has (const Mask *mask, gint row, gint column)
{
  return mask->rows[row] >> column & 1;
}

static Mask
dilate (Mask a, gint radius)
{
  for (gint i = 0; i < radius; i++) {
    guint64 above = 0;

    for (gint y = 0; y < a.side; y++) {
      guint64 row = above | a.rows[y] | (y + 1 < a.side ? a.rows[y + 1] : 0);

      above = a.rows[y];
      a.rows[y] = row | row << 1 | row >> 1;
    }
  }
  return intersect (a, square (a.side, 0));
}

static Mask
closing (Mask a, gint radius)
{
  return complement (dilate (complement (dilate (a, radius)), radius));
}

/* Keeps the blocks of two by two. An edge that is a little out of place leaves
 * a line alone, and noise leaves specks. */
static Mask
opening (Mask a)
{
  Mask kept = { a.side };

  for (gint y = 0; y + 1 < a.side; y++) {
    guint64 both = a.rows[y] & a.rows[y + 1], blocks = both & both >> 1;

    kept.rows[y] |= blocks | blocks << 1;
    kept.rows[y + 1] |= blocks | blocks << 1;
  }
  return kept;
}

typedef struct
{
  Mask in_picture, unspecified;
  Mask uneven, wrong, opposite[2]; /* darker than expected, and brighter */
} Comparison;

static gint
cell_of (gint probe)
{
  return (probe + PER_CELL - MARGIN) / PER_CELL - 1;
}

static void
compare (Comparison *c, const FidProbes *probes, const FidFitModel *model,
    const FidMarkerPattern *pattern)
{
  const FidFitPrediction *prediction = &probes->prediction;
  gint side = probes->side;

  *c = (Comparison){ { side }, { side }, { side }, { side },
    { { side }, { side } } };
  for (gint y = 0, at = 0; y < side; y++) {
    for (gint x = 0; x < side; x++, at++) {
      guint64 bit = G_GUINT64_CONSTANT (1) << x;
      gfloat value = probes->samples.value[at], own = prediction->pattern[at];
      gfloat miss = (value - prediction->level[at]) / model->contrast;
      gfloat off = fabsf (miss) - EDGE_TOLERANCE * (1 - own * own);

      if (value < 0)
        continue;
      c->in_picture.rows[y] |= bit;
      if (!fid_cell_set_has (&pattern->specified, cell_of (y), cell_of (x))) {
        c->unspecified.rows[y] |= bit;
      } else if (prediction->inside[at] > 0.5f && off > UNEVEN) {
        c->uneven.rows[y] |= bit;
        c->wrong.rows[y] |= off > TOLERANCE ? bit : 0;
        c->opposite[miss > 0].rows[y] |= fabsf (miss) > OPPOSITE ? bit : 0;
      }
    }
  }
}

static gint
count_edges (const Mask *seen, const FidMarkerPattern *pattern)
{
  const FidCellSet *bright = &pattern->bright;
  gint edges = 0;

  for (gint line = 0; line <= pattern->side; line++) {
    for (gint i = 0; i < pattern->side; i++) {
      gint after = MARGIN + PER_CELL * line;
      gint along = MARGIN + PER_CELL * i + PER_CELL / 2;

      edges += fid_cell_set_has (bright, line - 1, i) !=
              fid_cell_set_has (bright, line, i) &&
          has (seen, after - 1, along) && has (seen, after, along);
      edges += fid_cell_set_has (bright, i, line - 1) !=
              fid_cell_set_has (bright, i, line) &&
          has (seen, along, after - 1) && has (seen, along, after);
    }
  }
  return edges;
}

/* What lies in front reaches in from outside, across the border. And it is
 * seldom both black and white. */
static gboolean
is_contradicted (const Comparison *c, Mask covered)
{
  gint side = covered.side;
  Mask code = square (side, MARGIN + PER_CELL - 1);
  gint within = count (intersect (covered, code));

  return (within >= CONTRADICTING && within == count (covered) &&
             count (c->in_picture) == side * side) ||
      MIN (count (opening (c->opposite[0])),
          count (opening (c->opposite[1]))) >= CONTRADICTING;
}

static gint
count_affected (const FidMarkerFit *fit)
{
  gdouble blur = fmax (fit->model.blur[0] / fit->pitch[0],
      fit->model.blur[1] / fit->pitch[1]);

  return fmin (ceil (REACH_SIGMAS * blur * PER_CELL), PER_CELL);
}

void
fid_occlusion_find (FidOcclusion *occlusion, const FidProbes *probes,
    const FidMarkerFit *fit, const FidMarkerPattern *pattern)
{
  Mask marker = square (probes->side, MARGIN), covered, seen;
  gdouble area = count (marker);
  Comparison c;

  compare (&c, probes, &fit->model, pattern);
  covered = opening (c.wrong);
  occlusion->any = count (covered) > 0;
  occlusion->uneven = count (opening (c.uneven)) >= CELL_AREA;
  occlusion->contradicted = is_contradicted (&c, covered);
  occlusion->excluded =
      dilate (unite (covered, c.unspecified), count_affected (fit));

  /* Something black is not told from the black cells that it covers. */
  marker = intersect (marker, c.in_picture);
  occlusion->in_picture = count (marker) / area;
  occlusion->covered =
      count (intersect (closing (covered, GAP), marker)) / area;

  seen = intersect (c.in_picture,
      complement (unite (c.wrong, occlusion->excluded)));
  occlusion->edges = count_edges (&seen, pattern);
}

void
fid_occlusion_exclude_contour (FidOcclusion *occlusion, gint cells)
{
  occlusion->excluded = complement (
      square (PER_CELL * cells + 2 * MARGIN, MARGIN + PER_CELL * 3 / 4));
}

static gboolean
is_excluded (const Mask *mask, const FidFitSamples *samples, gint at)
{
  gfloat middle = 0.5f * mask->side, last = mask->side - 1;
  gfloat row = samples->v[at] * PER_CELL + middle;
  gfloat column = samples->u[at] * PER_CELL + middle;

  return has (mask, fminf (fmaxf (row, 0), last),
      fminf (fmaxf (column, 0), last));
}

void
fid_occlusion_apply (const FidOcclusion *occlusion, FidFitSamples *samples)
{
  gint kept = 0;

  for (gint at = 0; at < samples->count; at += FID_FIT_RUN) {
    if (is_excluded (&occlusion->excluded, samples, at) ||
        is_excluded (&occlusion->excluded, samples, at + FID_FIT_RUN - 1))
      continue;
    fid_fit_move_run (samples, at, kept);
    kept += FID_FIT_RUN;
  }
  samples->count = kept;
  fid_fit_pad_samples (samples);
}
