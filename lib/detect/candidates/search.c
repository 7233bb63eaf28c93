#include "lib/detect/candidates/search.h"

#include "lib/detect/candidates/contour.h"
#include "lib/detect/candidates/edges.h"
#include "lib/detect/candidates/pyramid.h"
#include "lib/detect/candidates/threshold.h"

/* The brighter threshold keeps a thin border whole. The darker one parts a
 * marker from what touches it: another's corner, or a dark background beyond a
 * thin margin. */
#define BRIGHT_SHARE 150
#define DARK_SHARE 96
#define COARSE_DARK_SHARE 64

/* Less contrast than this is taken for noise, which each level halves. */
#define CONTRAST_PER_NOISE 7
#define MIN_CONTRAST 10
#define MAX_MIN_CONTRAST 64

/* In 256ths, by how much ink is darker than paper. Clutter costs time, most of
 * all at the finest level, so pale markers are left to the brighter threshold
 * at the coarser levels. */
static const guint8 bright_ratios[] = { 42, 18, 10 };
#define DARK_RATIO 96

/* In a frame of less contrast, as under fog or glare, all these limits fall in
 * proportion, as far as the least ones. */
#define CLEAR_CONTRAST 0.75
#define LEAST_RATIO 4
#define LEAST_CONTRAST 4

/* A known marker of this many pixels is searched too, for one within it. */
#define MIN_HOST_SIDE 96

#define MIN_CONFINED_SIDE 64 /* pixels */
#define MAX_LAYERS 4 /* two thresholds, and their inverses */
#define STRIPE 128 /* rows: a worker's share of a level */

struct _FidSearch
{
  const FidSearchKernels *kernels;
  FidWorkers *workers;
  FidScratch *scratches; /* one for each worker */
  GPtrArray *results; /* an array of FidCandidates for each job */

  const FidDecoder *decoder;
  gdouble noise;
  gdouble clarity; /* the frame's contrast over a clear one, up to 1 */
  FidPyramid pyramid;
  FidVec2 origin; /* the frame's pixel at which the pyramid starts */

  gint level;
  FidLayer layers[MAX_LAYERS];
  guint n_layers;
  gboolean halving; /* the next level is built along with the layers */
};

typedef struct
{
  const FidSearch *search;
  gboolean inverted;
  GArray *candidates;
} Job;

FidSearch *
fid_search_new (FidWorkers *workers)
{
  FidSearch *self = g_new0 (FidSearch, 1);

  self->kernels = fid_search_kernels (fid_simd_detect ());
  self->workers = workers;
  self->scratches = g_new0 (FidScratch, fid_workers_count (workers));
  self->results =
      g_ptr_array_new_with_free_func ((GDestroyNotify) g_array_unref);
  return self;
}

void
fid_search_free (FidSearch *search)
{
  for (guint i = 0; i < MAX_LAYERS; i++)
    fid_bitmap_clear (&search->layers[i].bitmap);
  for (guint i = 0; i < fid_workers_count (search->workers); i++)
    fid_scratch_clear (&search->scratches[i]);
  fid_pyramid_clear (&search->pyramid);
  g_ptr_array_unref (search->results);
  g_free (search->scratches);
  g_free (search);
}

void
fid_search_start (FidSearch *search, const FidDecoder *decoder,
    const FidFrameStatistics *frame_statistics)
{
  search->decoder = decoder;
  search->noise = frame_statistics->noise;
  search->clarity = MIN (frame_statistics->contrast / CLEAR_CONTRAST, 1);
  search->origin = fid_vec2 (0, 0);
  fid_pyramid_start (&search->pyramid, decoder->image);
}

void
fid_search_confine (FidSearch *search, FidVec2 least, FidVec2 most)
{
  FidImage part = *search->decoder->image;
  gint left = fmax (fmin (least.x, part.width - MIN_CONFINED_SIDE), 0);
  gint top = fmax (fmin (least.y, part.height - MIN_CONFINED_SIDE), 0);

  part.data += top * part.stride + (gssize) left * part.step;
  part.width =
      fmin (fmax (most.x - left, MIN_CONFINED_SIDE), part.width - left);
  part.height =
      fmin (fmax (most.y - top, MIN_CONFINED_SIDE), part.height - top);
  search->origin = fid_vec2 (left, top);
  fid_pyramid_start (&search->pyramid, &part);
}

gint
fid_search_count_levels (const FidSearch *search)
{
  return search->pyramid.n_levels;
}

static guint
count_stripes (const FidSearch *self, gint level)
{
  return (self->pyramid.levels[level].height + STRIPE - 1) / STRIPE;
}

static void
halve_stripe (guint stripe, guint worker, gpointer data)
{
  FidSearch *self = data;

  fid_pyramid_fill (&self->pyramid, stripe * STRIPE, (stripe + 1) * STRIPE,
      self->kernels, &self->scratches[worker]);
}

static void
threshold_stripe (guint stripe, guint worker, gpointer data)
{
  FidSearch *self = data;
  const FidImage *image = &self->pyramid.levels[self->level];

  fid_layers_fill (self->layers, self->n_layers, image,
      self->halving ? image + 1 : NULL, stripe * STRIPE, (stripe + 1) * STRIPE,
      self->kernels, &self->scratches[worker]);
}

static FidQuad
shift_quad (FidQuad quad, FidVec2 shift)
{
  for (gint i = 0; i < 4; i++)
    quad.corners[i] = fid_vec2_add (quad.corners[i], shift);
  return quad;
}

static FidQuad
quad_in_frame (const FidSearch *self, const FidQuad *quad)
{
  return shift_quad (fid_quad_rescale (quad, 1 << self->level), self->origin);
}

static FidQuad
quad_in_level (const FidSearch *self, const FidQuad *quad)
{
  FidQuad shifted = shift_quad (*quad, fid_vec2_scale (self->origin, -1));

  return fid_quad_rescale (&shifted, 1.0 / (1 << self->level));
}

static gboolean
try_quad (const FidQuad *rough, gpointer data)
{
  const Job *job = data;
  const FidSearch *self = job->search;
  FidQuad quad = *rough;
  FidCandidate candidate;

  if (!fid_edges_fit (&self->pyramid.levels[self->level], job->inverted, &quad))
    return FALSE;

  quad = quad_in_frame (self, &quad);
  if (!fid_decoder_read (self->decoder, &quad, job->inverted, &candidate))
    return FALSE;

  g_array_append_val (job->candidates, candidate);
  return TRUE;
}

static void
scan_stripe (guint index, guint worker, gpointer data)
{
  FidSearch *self = data;
  const FidLayer *layer = &self->layers[index % self->n_layers];
  guint stripe = index / self->n_layers;
  Job job = { self, layer->threshold.inverted, self->results->pdata[index] };

  g_array_set_size (job.candidates, 0);
  fid_contour_scan (layer, &self->pyramid.levels[self->level], stripe * STRIPE,
      (stripe + 1) * STRIPE, self->kernels, &self->scratches[worker], try_quad,
      &job);
}

static FidThreshold
choose_threshold (const FidSearch *self, guint8 share)
{
  gdouble noise = MIN (CONTRAST_PER_NOISE * self->noise, MAX_MIN_CONTRAST) /
      (1 << self->level);
  gdouble contrast = MAX (MIN_CONTRAST * self->clarity, LEAST_CONTRAST);
  gint ratio = share == BRIGHT_SHARE ? bright_ratios[MIN ((gsize) self->level,
                                           G_N_ELEMENTS (bright_ratios) - 1)]
                                     : DARK_RATIO;

  return (FidThreshold){ share, MAX (noise, contrast),
    MAX (ratio * self->clarity, LEAST_RATIO) };
}

static void
add_layers (FidSearch *self, guint8 share, FidBorders borders)
{
  const FidImage *image = &self->pyramid.levels[self->level];

  for (gint inverted = !(borders & FID_BORDER_DARK);
       inverted <= !!(borders & FID_BORDER_BRIGHT); inverted++) {
    FidLayer *layer = &self->layers[self->n_layers++];

    layer->threshold = choose_threshold (self, share);
    layer->threshold.inverted = inverted;
    layer->takes_solid =
        (self->decoder->expectation.expected & FID_APPEARANCES_REVERSED &
            fid_appearances_with_border (inverted)) != 0;
    fid_bitmap_reset (&layer->bitmap, image->width, image->height);
  }
}

/* @descending says that a coarser level will be searched too. */
static void
fill_layers (FidSearch *self, gboolean descending, const GArray *known)
{
  for (; self->pyramid.n_built <= self->level; self->pyramid.n_built++)
    fid_workers_run (self->workers, count_stripes (self, self->pyramid.n_built),
        halve_stripe, self);
  self->halving = descending && self->pyramid.n_built == self->level + 1 &&
      self->pyramid.n_built < self->pyramid.n_levels;
  fid_workers_run (self->workers, count_stripes (self, self->level),
      threshold_stripe, self);
  self->pyramid.n_built += self->halving;

  for (guint i = 0; i < known->len; i++) {
    FidQuad quad = quad_in_level (self, &g_array_index (known, FidQuad, i));
    gboolean roomy = fid_quad_area (&quad) > fid_square (MIN_HOST_SIDE);

    for (FidLayer *layer = self->layers; layer < self->layers + self->n_layers;
         layer++)
      if (!roomy || layer->threshold.share != BRIGHT_SHARE)
        fid_bitmap_erase (&layer->bitmap, &quad);
  }
}

static void
scan_layers (FidSearch *self, GArray *candidates)
{
  guint n_jobs = self->n_layers * count_stripes (self, self->level);

  while (self->results->len < n_jobs)
    g_ptr_array_add (self->results,
        g_array_sized_new (FALSE, FALSE, sizeof (FidCandidate), 16));
  fid_workers_run (self->workers, n_jobs, scan_stripe, self);

  for (guint i = 0; i < n_jobs; i++) {
    const GArray *result = self->results->pdata[i];

    g_array_append_vals (candidates, result->data, result->len);
  }
}

void
fid_search_run (FidSearch *search, gint level, guint phases, FidBorders borders,
    const GArray *known, GArray *candidates)
{
  /* The frame itself takes two phases, its half one, and the rest one. */
  guint phase = MIN (level + 1, FID_SEARCH_PHASES - 1);

  search->level = level;
  search->n_layers = 0;
  if (phases >> (level == 0 ? 0 : phase) & 1)
    add_layers (search, BRIGHT_SHARE, borders);
  if (phases >> phase & 1)
    add_layers (search, level == 0 ? DARK_SHARE : COARSE_DARK_SHARE, borders);

  if (search->n_layers > 0) {
    fill_layers (search, phases >> MIN (phase + 1, FID_SEARCH_PHASES - 1) != 0,
        known);
    scan_layers (search, candidates);
  }
}
