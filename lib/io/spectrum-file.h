/* Spectra as CSV: a row for each target and frequency. */
#pragma once

#include "lib/motion/spectrum/analyser.h"

G_BEGIN_DECLS

/* @analyser must be finished. A failure leaves any earlier file whole. */
gboolean fid_spectrum_file_write (const FidAnalyser *analyser,
    const gchar *path, GError **error);

G_END_DECLS
