/* The spectra of all the targets of a recording. */
#pragma once

#include "lib/model/record.h"
#include "lib/motion/spectrum/spectrum.h"

G_BEGIN_DECLS

#define FID_ANALYSER_MAX_TARGETS 64

typedef struct
{
  GPtrArray *spectra; /* FidSpectrum */
  gboolean overflowed; /* a target found no room */
  guint n_unmeasured; /* targets that were seen but gave no spectrum */
} FidAnalyser;

FidAnalyser *fid_analyser_new (void);
void fid_analyser_free (FidAnalyser *analyser);

/* Takes the measured poses. A record without a time is ignored. */
void fid_analyser_add (FidAnalyser *analyser, const FidRecord *record);

/* Keeps the spectra that have bins. Those that are relative to another target
 * come first, and then those with the most poses. */
void fid_analyser_finish (FidAnalyser *analyser);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (FidAnalyser, fid_analyser_free)

G_END_DECLS
