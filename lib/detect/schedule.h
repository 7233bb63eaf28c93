/* What each frame is searched for.
 *
 * A marker's border is dark or bright, and a search for both takes twice as
 * long. So a frame is searched for the kinds that are named or in view, and now
 * and then it is probed for the rest. */
#pragma once

#include "lib/detect/detector.h"
#include "lib/detect/dictionary-statistics.h"

G_BEGIN_DECLS

typedef struct
{
  const FidCodebook *codebook;
  gboolean asks_inverted, allows_inverted;
  guint frames_since_probe, n_probes;
  gboolean had_markers; /* the frame before */
} FidSchedule;

typedef struct
{
  FidExpectation expectation;
  guint borders; /* FidBorders to search for */
  guint probe_phases; /* those of the search for the other border */
} FidPlan;

void fid_schedule_init (FidSchedule *schedule,
    const FidDetectorSettings *settings, const FidCodebook *codebook);

/* Plans the next frame. A @fresh one has none before it. */
FidPlan fid_schedule_plan (FidSchedule *schedule,
    const FidDictionaryStatistics *statistics, gboolean fresh);

/* Says whether the planned search has @found markers, and changes @plan if a
 * @full one that has not calls for a probe. */
void fid_schedule_report (FidSchedule *schedule,
    const FidDictionaryStatistics *statistics, gboolean full, gboolean found,
    FidPlan *plan);

G_END_DECLS
