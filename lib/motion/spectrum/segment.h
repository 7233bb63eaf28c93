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
  _Complex double amplitudes[FID_SPECTRUM_BINS][FID_SPECTRUM_N_QUANTITIES][3];
  gint first_bin, end_bin; /* those that it can measure */
  gdouble resolution, frame_rate; /* hertz */
  gdouble spin, spin_variance; /* in turns a second, and over time */
} FidSegment;

/* NULL if the series has too many gaps, or measures no bin. Free it with
 * g_free(). */
FidSegment *fid_segment_new (FidSeries series, gdouble bin_width);

G_END_DECLS
