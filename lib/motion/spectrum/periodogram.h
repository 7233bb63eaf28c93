/* The amplitude spectrum of unevenly spaced values, under a Hann window.
 *
 * Gaps give each line ghosts. So the strong lines are fitted by least squares,
 * taken out, and put back with the window's main lobe alone. That is the CLEAN
 * of Roberts, Lehár and Dreher (1987), with Lomb's fit for each line. */
#pragma once

#include <glib.h>

G_BEGIN_DECLS

typedef struct _FidPeriodogram FidPeriodogram;

/* A term A at frequency f stands for the real part of A exp(2 pi i f t). */
typedef struct
{
  _Complex double value;
  _Complex double derivative; /* of the signal, by time */
} FidTerm;

/* @times rise, at least 4 of them, mostly in steps of @period. Bin k is at k
 * times @bin_width hertz, and @n_bins is a power of two. */
FidPeriodogram *fid_periodogram_new (const gdouble *times, guint count,
    gdouble period, gdouble bin_width, gint n_bins);
void fid_periodogram_free (FidPeriodogram *periodogram);

/* Takes a value for each time, and sets a term for each bin. The values'
 * quadratic trend is left out. */
void fid_periodogram_transform (FidPeriodogram *periodogram,
    const gdouble *values, FidTerm *terms);

/* sin(pi x) / (pi x) */
gdouble fid_sinc (gdouble x);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (FidPeriodogram, fid_periodogram_free)

G_END_DECLS
