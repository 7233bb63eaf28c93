/* Which parts of a marker the picture shows: those whose probes look as the
 * model expects. */
#pragma once

#include "lib/detect/refine/probes.h"
#include "lib/model/layout.h"

G_BEGIN_DECLS

/* A set of probes, as a bit a column. */
typedef struct
{
  gint side;
  guint64 rows[FID_PROBES_MAX_SIDE];
} FidProbeMask;

typedef struct
{
  FidProbeMask excluded; /* what is covered, and so near as to be affected */
  gboolean any; /* of the marker or its margin is covered */
  gboolean uneven; /* its tones are a little off, over a cell or more */

  /* Shares of the marker's area. */
  gdouble in_picture, covered;

  gint edges; /* between cells, which are seen from both sides */

  /* Another code would explain the picture better than something in front. */
  gboolean contradicted;
} FidOcclusion;

void fid_occlusion_find (FidOcclusion *occlusion, const FidProbes *probes,
    const FidMarkerFit *fit, const FidMarkerPattern *pattern);

/* Excludes the outer contour of a marker of so many @cells, and nothing else.
 */
void fid_occlusion_exclude_contour (FidOcclusion *occlusion, gint cells);

/* Removes the runs of @samples that touch what is excluded. */
void fid_occlusion_apply (const FidOcclusion *occlusion,
    FidFitSamples *samples);

G_END_DECLS
