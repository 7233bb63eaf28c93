#include "lib/detect/frame-statistics.h"

#define SAMPLE_LENGTH 8 /* pixels, along a row */
#define RANGE_PER_SIGMA 2.8 /* the median for that many normal values */

/* A cut changes this share of the samples, each by more than noise would. */
#define CUT_SHARE 0.4
#define MIN_CHANGE 10 /* grey levels */

void
fid_frame_statistics_measure (FidFrameStatistics *frame_statistics,
    const FidImage *image)
{
  gint length = MIN (SAMPLE_LENGTH, image->width), median = 0;
  gint darkest = 255, brightest = 1;
  guint8 ranges[256] = { 0 };

  G_STATIC_ASSERT (FID_STATISTICS_SAMPLES <= G_MAXUINT8);

  for (gint i = 0; i < FID_STATISTICS_SAMPLES; i++) {
    gint left = (2 * (i % FID_STATISTICS_GRID) + 1) * (image->width - length) /
        (2 * FID_STATISTICS_GRID);
    gint y = (2 * (i / FID_STATISTICS_GRID) + 1) * image->height /
        (2 * FID_STATISTICS_GRID);
    gint sum = 0, least = 255, most = 0;

    for (gint x = left; x < left + length; x++) {
      gint value = fid_image_at (image, x, y);

      sum += value;
      least = MIN (least, value);
      most = MAX (most, value);
    }
    frame_statistics->greys[i] = sum / SAMPLE_LENGTH;
    ranges[most - least]++;
    darkest = MIN (darkest, least);
    brightest = MAX (brightest, most);
  }

  for (gint below = ranges[0]; below < FID_STATISTICS_SAMPLES / 2;)
    below += ranges[++median];
  frame_statistics->noise = median / RANGE_PER_SIGMA;
  frame_statistics->contrast = 1 - (gdouble) darkest / brightest;
  frame_statistics->width = image->width;
  frame_statistics->height = image->height;
}

gboolean
fid_frame_statistics_is_cut (const FidFrameStatistics *before,
    const FidFrameStatistics *after)
{
  gint most = MIN_CHANGE + MIN (before->noise, after->noise), changed = 0;

  for (gint i = 0; i < FID_STATISTICS_SAMPLES; i++)
    changed += ABS (after->greys[i] - before->greys[i]) > most;
  return changed > CUT_SHARE * FID_STATISTICS_SAMPLES ||
      before->width != after->width || before->height != after->height;
}
