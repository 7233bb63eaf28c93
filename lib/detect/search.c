#include "lib/detect/search.h"

#include "lib/detect/edges.h"
#include "lib/detect/outline.h"
#include "lib/detect/pyramid.h"
#include "lib/detect/threshold.h"

/* The brighter threshold keeps a thin border whole. The darker one parts a
 * marker from what touches it: another's corner, or a dark background beyond a
 * thin margin. */
#define BRIGHT_SHARE 150
#define DARK_SHARE 96

/* Less contrast than this is taken for noise, which each level halves. */
#define CONTRAST_PER_NOISE 7
#define MIN_CONTRAST 10
#define MAX_MIN_CONTRAST 64

#define MIN_RATIO 42

#define MAX_PASSES (4 * FID_PYRAMID_MAX_LEVELS)

typedef struct
{
  const FidSearch *search;
  gint level;
  FidThreshold threshold;
  GArray *sightings;
} Pass;

typedef struct
{
  FidBitmap bitmap;
  FidScratch scratch;
} Desk;

struct _FidSearch
{
  const FidSearchKernels *kernels;
  FidWorkers *workers;
  gboolean inverted;
  Desk *desks; /* one for each worker */

  const FidDecoder *decoder;
  gdouble noise;
  FidPyramid pyramid;

  const GArray *known;
  Pass passes[MAX_PASSES];
  guint n_passes;
};

FidSearch *
fid_search_new (FidWorkers *workers, gboolean inverted)
{
  FidSearch *self = g_new0 (FidSearch, 1);

  self->kernels = fid_search_kernels (fid_simd_detect ());
  self->workers = workers;
  self->inverted = inverted;
  self->desks = g_new0 (Desk, fid_workers_count (workers));
  for (guint i = 0; i < MAX_PASSES; i++) {
    self->passes[i].search = self;
    self->passes[i].sightings =
        g_array_sized_new (FALSE, FALSE, sizeof (FidSighting), 16);
  }
  return self;
}

void
fid_search_free (FidSearch *search)
{
  for (guint i = 0; i < MAX_PASSES; i++)
    g_array_unref (search->passes[i].sightings);
  for (guint i = 0; i < fid_workers_count (search->workers); i++) {
    fid_bitmap_clear (&search->desks[i].bitmap);
    fid_scratch_clear (&search->desks[i].scratch);
  }
  fid_pyramid_clear (&search->pyramid);
  g_free (search->desks);
  g_free (search);
}

void
fid_search_start (FidSearch *search, const FidDecoder *decoder, gdouble noise)
{
  search->decoder = decoder;
  search->noise = noise;
  fid_pyramid_start (&search->pyramid, decoder->image);
}

static gboolean
try_quad (const FidQuad *rough, gpointer data)
{
  Pass *pass = data;
  const FidSearch *self = pass->search;
  gboolean inverted = pass->threshold.inverted;
  FidQuad quad = *rough;
  FidSighting sighting;

  if (!fid_edges_fit (&self->pyramid.levels[pass->level], inverted, &quad))
    return FALSE;

  quad = fid_quad_rescale (&quad, 1 << pass->level);
  if (!fid_decoder_read (self->decoder, &quad, inverted, &sighting))
    return FALSE;

  g_array_append_val (pass->sightings, sighting);
  return TRUE;
}

static void
run_pass (guint job, guint worker, gpointer data)
{
  FidSearch *self = data;
  Pass *pass = &self->passes[job];
  Desk *desk = &self->desks[worker];

  fid_threshold_apply (&pass->threshold, self->kernels,
      &self->pyramid.levels[pass->level], &desk->scratch, &desk->bitmap);
  for (guint i = 0; i < self->known->len; i++) {
    FidQuad quad = fid_quad_rescale (&g_array_index (self->known, FidQuad, i),
        1.0 / (1 << pass->level));

    fid_bitmap_fill (&desk->bitmap, &quad, FALSE);
  }
  fid_outline_scan (&desk->bitmap, &self->pyramid.levels[pass->level],
      &pass->threshold, &desk->scratch, try_quad, pass);
}

static void
add_passes (FidSearch *self, gint level, guint8 share)
{
  gdouble contrast =
      MIN (CONTRAST_PER_NOISE * self->noise, MAX_MIN_CONTRAST) / (1 << level);

  fid_pyramid_build (&self->pyramid, self->kernels, level);
  for (gint inverted = 0; inverted <= !!self->inverted; inverted++) {
    Pass *pass = &self->passes[self->n_passes++];

    pass->level = level;
    pass->threshold = (FidThreshold){ share, MAX (contrast, MIN_CONTRAST),
      MIN_RATIO, inverted };
    g_array_set_size (pass->sightings, 0);
  }
}

void
fid_search_run (FidSearch *search, guint phases, const GArray *known,
    GArray *sightings)
{
  search->known = known;
  search->n_passes = 0;
  for (gint level = 0; level < search->pyramid.n_levels; level++) {
    /* The frame itself takes two phases, its half one, and the rest one. */
    guint phase = MIN (level + 1, FID_SEARCH_PHASES - 1);

    if (phases >> (level == 0 ? 0 : phase) & 1)
      add_passes (search, level, BRIGHT_SHARE);
    if (phases >> phase & 1)
      add_passes (search, level, DARK_SHARE);
  }

  fid_workers_run (search->workers, search->n_passes, run_pass, search);
  for (guint i = 0; i < search->n_passes; i++)
    g_array_append_vals (sightings, search->passes[i].sightings->data,
        search->passes[i].sightings->len);
}
