#include "lib/track/duplicate-frames.h"

#define N_ON_MARKERS FID_DUPLICATE_MARKER_SAMPLES
#define N_ELSEWHERE (FID_DUPLICATE_SAMPLES - N_ON_MARKERS)

/* Markers have moved if they changed by this much. They stand still if the next
 * change is this share of it, and no more than a codec's touching up. */
#define MIN_MOVE 5.0
#define STILL_SHARE 0.2
#define MAX_CODEC_CHANGE 3.0

/* The few samples that move count for no more than this. */
#define NOISE_CLIP 3

/* Noise has stopped if it is this share of the last exposure's. Below
 * FAINT_NOISE there is none to tell by. */
#define NOISE_SHARE 0.4
#define FAINT_NOISE 0.3

/* Duplicates in a row. */
#define MAX_RUN 7
#define MAX_STATED_RUN 30

/* Standstills recur if they are so few exposures apart, and are expected until
 * there has been none for so many. */
#define RECURRENCE 12
#define MEMORY 64

static FidFrameChange
measure_change (const FidDuplicateFrames *self, const FidImage *image)
{
  gint markers = 0, noise = 0;

  for (gint i = 0; i < FID_DUPLICATE_SAMPLES; i++) {
    gint grey = fid_image_at (image, self->samples[i].x, self->samples[i].y);
    gint change = ABS (grey - self->samples[i].grey);

    if (i < N_ON_MARKERS)
      markers += change;
    else
      noise += MIN (change, NOISE_CLIP);
  }
  return (FidFrameChange){ (gdouble) markers / N_ON_MARKERS,
    (gdouble) noise / N_ELSEWHERE };
}

static gboolean
is_still (const FidDuplicateFrames *self, FidDuplicateMode mode,
    FidFrameChange change)
{
  if (!(change.markers < STILL_SHARE * self->exposure.markers) ||
      (self->exposure.markers < MIN_MOVE && self->n_expected == 0))
    return FALSE;

  return mode == FID_DUPLICATES_STILL ||
      (change.markers < MAX_CODEC_CHANGE &&
          change.noise <
              fmax (NOISE_SHARE * self->exposure.noise, FAINT_NOISE));
}

/* A codec may have removed the noise from every frame. A standstill then counts
 * as duplicates only if the stream keeps having such ones, so that a marker
 * that stops is seen to stop. Where frame rates do not divide, runs of
 * duplicates differ by one. */
static gint
longest_run (const FidDuplicateFrames *self, FidDuplicateMode mode)
{
  if (mode == FID_DUPLICATES_STILL)
    return MAX_STATED_RUN;
  if (self->n_expected > 0)
    return MIN (self->n_expected + 1, MAX_RUN);
  return NOISE_SHARE * self->exposure.noise > FAINT_NOISE ? MAX_RUN : 0;
}

static void
take_exposure (FidDuplicateFrames *self, FidFrameChange change)
{
  if (self->n_still > 0 && self->n_still <= MAX_RUN) {
    if (self->n_recent > 0)
      self->n_expected = MAX (self->n_recent, self->n_still);
    self->n_recent = self->n_still;
    self->n_since = 0;
  } else if (self->n_since == MEMORY) {
    self->n_expected = 0;
  } else if (++self->n_since > RECURRENCE) {
    self->n_recent = 0;
  }
  self->exposure = change;
  self->n_still = 0;
}

gboolean
fid_duplicate_frames_check (FidDuplicateFrames *duplicates,
    FidDuplicateMode mode, const FidImage *image)
{
  FidFrameChange change;

  if (mode == FID_DUPLICATES_NONE || !duplicates->has_samples)
    return FALSE;

  change = measure_change (duplicates, image);
  if (duplicates->n_still < MAX_STATED_RUN &&
      is_still (duplicates, mode, change))
    return ++duplicates->n_still <= longest_run (duplicates, mode);

  take_exposure (duplicates, change);
  return FALSE;
}

/* Roberts's R2 sequence, which covers the unit square evenly and lines up with
 * no grid of cells. The steps are in units of 2^-32. */
static FidVec2
spread (guint32 index)
{
  return fid_vec2 (0x1p-32 * (guint32) (index * 0xc13fa9a9u + 0x80000000u),
      0x1p-32 * (guint32) (index * 0x91e10da6u + 0x80000000u));
}

static FidVec2
between (FidVec2 a, FidVec2 b, gdouble share)
{
  return fid_vec2_add (a, fid_vec2_scale (fid_vec2_sub (b, a), share));
}

static void
take_sample (FidDuplicateFrames *self, gint index, const FidImage *image,
    FidVec2 at)
{
  gint x = at.x > 0 ? MIN (at.x, image->width - 1) : 0;
  gint y = at.y > 0 ? MIN (at.y, image->height - 1) : 0;

  self->samples[index].x = x;
  self->samples[index].y = y;
  self->samples[index].grey = fid_image_at (image, x, y);
}

void
fid_duplicate_frames_remember (FidDuplicateFrames *duplicates,
    const FidImage *image, const FidMarker *markers, guint n_markers)
{
  duplicates->has_samples = n_markers > 0;
  if (n_markers == 0)
    return;

  for (gint i = 0; i < N_ON_MARKERS; i++) {
    const FidVec2 *c = markers[i * n_markers / N_ON_MARKERS].corners;
    FidVec2 at = spread (i);

    take_sample (duplicates, i, image,
        between (between (c[0], c[1], at.x), between (c[3], c[2], at.x), at.y));
  }
  for (gint i = N_ON_MARKERS; i < FID_DUPLICATE_SAMPLES; i++)
    take_sample (duplicates, i, image,
        fid_vec2 (spread (i).x * image->width, spread (i).y * image->height));
}

void
fid_duplicate_frames_interrupt (FidDuplicateFrames *duplicates)
{
  duplicates->has_samples = FALSE;
  duplicates->n_still = 0;
}
