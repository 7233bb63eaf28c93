/* The two stages of a marker's fit. A coarse fit to few pixels finds the edges,
 * and a fine one to many then places them. */
#pragma once

#include "lib/detect/refine/levelling.h"
#include "lib/detect/refine/occlusion.h"

G_BEGIN_DECLS

typedef struct
{
  FidMarkerFit fit;
  gint fine_budget; /* pixels */
  const FidImage *image;
  FidMarkerPattern pattern;
  const FidOcclusion *occlusion; /* what to leave out; NULL for nothing */
  FidLevelling *levelling; /* NULL to take the light as the model has it */
} FidFitStages;

/* Starts the model of the pattern afresh, where the fit's warp has it. */
void fid_fit_stages_begin (FidFitStages *stages);

/* Guesses the tone curve first, unless the model has a contrast. */
gboolean fid_fit_stages_run_coarse (FidFitStages *stages);

/* In place of the coarse stage, for a warp that is exact already. */
void fid_fit_stages_skip_coarse (FidFitStages *stages);

gboolean fid_fit_stages_take_fine_samples (FidFitStages *stages);

/* FALSE also if the picture is nothing like the model. */
gboolean fid_fit_stages_run_fine (FidFitStages *stages);

G_END_DECLS
