/* One target's amplitude spectra of omega and of the position. As in Welch's
 * method, the powers of overlapping segments are averaged, so the memory does
 * not grow with the recording. */
#pragma once

#include "lib/base/name.h"
#include "lib/motion/spectrum/periodogram.h"
#include "lib/motion/spectrum/segment.h"

G_BEGIN_DECLS

/* The frames of a segment, which is transformed as one, are a power of two. */
#define FID_SEGMENT_LEAST_FRAMES 512
#define FID_SEGMENT_MAX_FRAMES 4096

/* Bins reach from 0 to half the frame rate. There are four to the resolution of
 * a segment, so that a line between two of them loses 1% at most. */
#define FID_BINS_PER_FRAME 2

/* Means over the segments. Amplitudes A are complex, from zero to peak. */
typedef struct
{
  gdouble n_segments; /* that reach this frequency; a short one is a fraction */
  FidMat3 power[FID_SPECTRUM_N_QUANTITIES]; /* the real part of A A^H */
  FidVec3 magnitude[FID_SPECTRUM_N_QUANTITIES]; /* |A| */
} FidSpectrumBin;

/* The figures hold once it is finished. */
typedef struct
{
  gchar name[FID_NAME_SIZE];
  gchar relative_to[FID_NAME_SIZE];
  guint64 n_poses;
  gdouble last_time;

  FidSpectrumBin *bins; /* NULL if no segment was usable */
  gint first_bin, end_bin; /* those that were measured */
  gdouble bin_width, resolution, frame_rate; /* hertz */
  gdouble exposure; /* whose loss is undone; NaN if it is not known */
  gdouble shaft_rate, shaft_sigma; /* hertz; 0 without a steady spin */
  gdouble share_used; /* of the poses */

  /*< private >*/
  GArray *recent; /* FidTimedPose */
  guint n_fresh; /* of them, that no segment has had */
  gdouble period; /* 0 until it is known */
  guint segment_frames;
  gdouble n_segments, n_used, n_exposures;
  gdouble spin, spin_square; /* means */
} FidSpectrum;

FidSpectrum *fid_spectrum_new (const gchar *name, const gchar *relative_to);
void fid_spectrum_free (FidSpectrum *spectrum);

/* @exposure is in real seconds, or NaN. A duplicate frame's pose is ignored. */
void fid_spectrum_add (FidSpectrum *spectrum, const FidTimedPose *pose,
    gdouble exposure);

void fid_spectrum_finish (FidSpectrum *spectrum);

static inline gdouble
fid_spectrum_power (const FidSpectrum *spectrum, gint bin,
    FidSpectrumQuantity quantity, gint axis)
{
  return spectrum->bins[bin].power[quantity].m[axis][axis];
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (FidSpectrum, fid_spectrum_free)

G_END_DECLS
