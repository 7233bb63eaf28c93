/* Looks for markers all over a frame.
 *
 * A full search is several passes, each over the whole frame, at different
 * scales and thresholds. A plain marker shows in most of them and a difficult
 * one in few. They are grouped into phases, so that frames can share them. */
#pragma once

#include "lib/base/workers.h"
#include "lib/detect/decode/decoder.h"
#include "lib/detect/frame-statistics.h"

G_BEGIN_DECLS

#define FID_SEARCH_PHASES 4
#define FID_SEARCH_ALL ((1u << FID_SEARCH_PHASES) - 1)

typedef enum
{
  FID_BORDER_DARK = 1 << 0, /* within a bright margin */
  FID_BORDER_BRIGHT = 1 << 1,
  FID_BORDER_ANY = FID_BORDER_DARK | FID_BORDER_BRIGHT,
} FidBorders;

typedef struct _FidSearch FidSearch;

/* @workers must outlive it. */
FidSearch *fid_search_new (FidWorkers *workers);
void fid_search_free (FidSearch *search);

/* Begins a frame. */
void fid_search_start (FidSearch *search, const FidDecoder *decoder,
    const FidFrameStatistics *frame_statistics);

/* Confines the search to what the frame has of a box, until the next start. */
void fid_search_confine (FidSearch *search, FidVec2 least, FidVec2 most);

/* Each level is half the size of the one before. */
gint fid_search_count_levels (const FidSearch *search);

/* Runs those passes over @level whose phase's bit is set in @phases, skipping
 * most of the FidQuads of @known. Appends FidCandidates, often several of one
 * marker. The result does not depend on the number of workers. */
void fid_search_run (FidSearch *search, gint level, guint phases,
    FidBorders borders, const GArray *known, GArray *candidates);

G_END_DECLS
