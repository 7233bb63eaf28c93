/* OpenCV's fast Fourier transform. */
#pragma once

#include <glib.h>

G_BEGIN_DECLS

/* Replaces an even number of real @values by their transform. The real and
 * imaginary parts of term k, for 0 < k < n / 2, are at 2 k - 1 and 2 k. */
void fid_dft_real (gdouble *values, gint n);

G_END_DECLS
