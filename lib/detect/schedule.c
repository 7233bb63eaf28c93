#include "lib/detect/schedule.h"

#include "lib/detect/candidates/search.h"

/* Frames from one probe to the next, each of which is one phase of a search. */
#define IDLE_PERIOD 4 /* while "auto" has no marker */
#define PERIOD 8

#define SQUARE_LAYOUTS ((2u << FID_LAYOUT_8X8) - 1)

void
fid_schedule_init (FidSchedule *schedule, const FidDetectorSettings *settings,
    const FidCodebook *codebook)
{
  *schedule = (FidSchedule){ codebook, settings->inverted,
    settings->inverted ||
        (fid_codebook_is_auto (codebook) && !settings->inverted_is_set) };
}

static guint
wanted_layouts (const FidSchedule *self)
{
  return fid_codebook_get_layouts (self->codebook,
      fid_codebook_get_families (self->codebook));
}

static guint
usual_appearances (const FidSchedule *self,
    const FidDictionaryStatistics *statistics)
{
  guint usual = wanted_layouts (self);

  if (fid_codebook_is_auto (self->codebook))
    usual =
        statistics->in_view ? statistics->appearances : usual & SQUARE_LAYOUTS;
  return usual | (self->asks_inverted ? fid_appearances_invert (usual) : 0);
}

/* Under "auto", other markers may join those in view. Under names, they matter
 * only until it is known whether the names are right. */
static gboolean
is_open (const FidSchedule *self, const FidDictionaryStatistics *statistics)
{
  return fid_codebook_is_auto (self->codebook) ||
      !(statistics->in_view || statistics->foreign);
}

static FidExpectation
expect (const FidSchedule *self, const FidDictionaryStatistics *statistics,
    gboolean thorough)
{
  FidExpectation result = { usual_appearances (self, statistics),
    .thorough = thorough, .inverted = self->allows_inverted };
  guint known = fid_codebook_get_layouts (self->codebook, G_MAXUINT64);
  guint inverted = fid_appearances_invert (wanted_layouts (self));

  if (!is_open (self, statistics))
    return result;

  result.rivals = known | inverted;
  result.others = known |
      (thorough ? inverted : inverted & fid_appearances_with_border (TRUE));
  if (thorough && !statistics->in_view) {
    result.expected |= wanted_layouts (self);
    result.others |= SQUARE_LAYOUTS;
  }
  result.others &= ~result.expected;
  return result;
}

static guint
next_probe (FidSchedule *self, gboolean fresh)
{
  gboolean idle = fid_codebook_is_auto (self->codebook) && !self->had_markers;

  if (!fresh && ++self->frames_since_probe < (idle ? IDLE_PERIOD : PERIOD))
    return 0;

  /* The coarsest phase comes first: it is cheap, and shows most markers. */
  self->frames_since_probe = 0;
  return fresh ? FID_SEARCH_ALL : 1u << (~self->n_probes++ % FID_SEARCH_PHASES);
}

FidPlan
fid_schedule_plan (FidSchedule *schedule,
    const FidDictionaryStatistics *statistics, gboolean fresh)
{
  guint usual = usual_appearances (schedule, statistics);
  FidPlan plan = { 0 };

  if (usual & fid_appearances_with_border (FALSE))
    plan.borders |= FID_BORDER_DARK;
  if (usual & fid_appearances_with_border (TRUE))
    plan.borders |= FID_BORDER_BRIGHT;
  if (is_open (schedule, statistics))
    plan.probe_phases = next_probe (schedule, fresh);
  plan.expectation = expect (schedule, statistics,
      plan.probe_phases != 0 || statistics->n_unknown_frames > 0);
  return plan;
}

void
fid_schedule_report (FidSchedule *schedule,
    const FidDictionaryStatistics *statistics, gboolean full, gboolean found,
    FidPlan *plan)
{
  schedule->had_markers = found;
  if (found || !full || !fid_codebook_is_auto (schedule->codebook))
    return;

  plan->probe_phases = FID_SEARCH_ALL;
  plan->expectation = expect (schedule, statistics, TRUE);
}
