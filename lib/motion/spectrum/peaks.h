/* The peaks of a spectrum that noise cannot have made. */
#pragma once

#include "lib/motion/spectrum/spectrum.h"

G_BEGIN_DECLS

#define FID_MAX_PEAKS 16
#define FID_NAMED_PEAKS 5 /* in a summary or a picture */

/* A vibration traces an ellipse. The amplitude is its semi-major axis. */
typedef struct
{
  gdouble frequency;
  gdouble amplitude;
  FidVec3 axis; /* its largest component is positive */
  gint order; /* of the shaft, or 0 */
  gboolean aliased; /* that order is above half the frame rate */
  gboolean unsteady; /* its frequency or its amplitude changed */
} FidPeak;

typedef struct
{
  FidPeak peaks[FID_MAX_PEAKS]; /* the largest first */
  guint count;
} FidPeaks;

/* @spectrum must be finished, and have bins. */
FidPeaks fid_spectrum_find_peaks (const FidSpectrum *spectrum,
    FidSpectrumQuantity quantity);

/* The frequency below which no peak is found. */
gdouble fid_spectrum_lowest_peak (const FidSpectrum *spectrum);

G_END_DECLS
