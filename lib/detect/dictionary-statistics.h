/* What the markers of a stream say about it: which dictionaries are in view,
 * and whether the picture is mirrored. */
#pragma once

#include "lib/detect/decode/appearance.h"
#include "lib/detect/decode/codebook.h"

G_BEGIN_DECLS

typedef struct
{
  const FidDictionary *dictionary; /* the smallest with all ids seen, or NULL */
  guint absence; /* frames that had markers, but none of these */
} FidPresence;

/* Starts as all zeros. */
typedef struct
{
  FidPresence families[FID_CODEBOOK_MAX_FAMILIES];
  guint64 in_view; /* a bit for each of those that has a dictionary */
  guint generation; /* counts the changes of those dictionaries */
  guint appearances; /* of the wanted markers in view */
  guint absences[FID_N_APPEARANCES]; /* as in a FidPresence */

  gint mirror_votes;
  gboolean mirrored;
  const FidDictionary *foreign; /* in view, while no wanted one ever was */
  gboolean foreign_is_inverted; /* it is wanted, but not as white on black */
  gboolean unknown; /* no marker was ever read, but some have been seen */
  guint n_unknown_frames; /* in a row, up to the last */
  guint64 n_frames;

  /* Of the present frame. */
  guint64 seen; /* families */
  guint seen_appearances;
  gboolean seen_unknown;
} FidDictionaryStatistics;

void fid_dictionary_statistics_add (FidDictionaryStatistics *statistics,
    const FidMatch *match, gboolean inverted);
void fid_dictionary_statistics_end_frame (FidDictionaryStatistics *statistics);

/* The dictionaries in view, joined by commas. */
gchar *fid_dictionary_statistics_list (
    const FidDictionaryStatistics *statistics);

G_END_DECLS
