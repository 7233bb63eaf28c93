/* The complex amplitudes of omega and the position in a continuous series. */
#pragma once

#include "lib/motion/spectrum/series.h"

G_BEGIN_DECLS

typedef enum
{
  FID_SPECTRUM_OMEGA, /* rad/s, in the target's frame */
  FID_SPECTRUM_POSITION, /* metres, in the camera's frame or the reference's */
  FID_SPECTRUM_N_QUANTITIES,
} FidSpectrumQuantity;

typedef struct
{
  gint n_bins;
  gint first_bin, end_bin; /* those that it can measure */
  gdouble resolution, frame_rate; /* hertz */
  gdouble spin, spin_variance; /* in turns a second, and over time */
  _Complex double amplitudes[][FID_SPECTRUM_N_QUANTITIES][3]; /* for each bin */
} FidSegment;

/* NULL if the series has too many gaps, or measures no bin. Free it with
 * g_free(). */
FidSegment *fid_segment_new (FidSeries series, gdouble bin_width, gint n_bins);

G_END_DECLS
