#include "lib/detect/dictionary-statistics.h"

#define MAX_ABSENCE 30 /* frames */

/* A marker that comes into view from under a finger may be unreadable for a
 * moment. The first frame is not waited on, for it may be the only one. */
#define MIN_UNKNOWN_FRAMES 4

/* Mirrored markers vote for a mirror, and wanted and unknown ones against. One
 * that reads both ways has half a vote, as mirrors are rare. A few votes carry
 * over a frame. */
#define VOTE 2
#define MAX_KEPT_VOTES (3 * VOTE)

static void
add_wanted (FidDictionaryStatistics *statistics, const FidMatch *match)
{
  FidPresence *presence = &statistics->families[match->family];

  statistics->mirror_votes -= match->reversible ? VOTE / 2 : VOTE;
  statistics->seen |= G_GUINT64_CONSTANT (1) << match->family;
  if (!presence->dictionary ||
      presence->dictionary->n_codes < match->dictionary->n_codes) {
    presence->dictionary = match->dictionary;
    statistics->generation++;
  }
}

void
fid_dictionary_statistics_add (FidDictionaryStatistics *statistics,
    const FidMatch *match, gboolean inverted)
{
  const FidDictionary *foreign = statistics->foreign;

  if (match->kind == FID_MATCH_WANTED) {
    add_wanted (statistics, match);
    statistics->seen_appearances |=
        fid_appearance (match->dictionary->layout, inverted);
  } else if (match->kind == FID_MATCH_MIRRORED) {
    statistics->mirror_votes += VOTE;
  } else if (match->kind == FID_MATCH_UNKNOWN) {
    statistics->mirror_votes -= VOTE;
    statistics->seen_unknown = TRUE;
  } else if (!foreign || foreign->n_codes < match->dictionary->n_codes) {
    statistics->foreign = match->dictionary;
    statistics->foreign_is_inverted = match->kind == FID_MATCH_INVERTED;
  }
}

static void
age_appearances (FidDictionaryStatistics *statistics)
{
  statistics->appearances |= statistics->seen_appearances;
  for (guint left = statistics->appearances; left; left &= left - 1) {
    guint i = __builtin_ctz (left), *absence = &statistics->absences[i];

    *absence = statistics->seen_appearances >> i & 1 ? 0 : *absence + 1;
    if (*absence > MAX_ABSENCE)
      statistics->appearances ^= 1u << i;
  }
}

static void
weigh_unknown (FidDictionaryStatistics *statistics)
{
  statistics->n_unknown_frames =
      statistics->seen_unknown ? statistics->n_unknown_frames + 1 : 0;
  statistics->unknown = statistics->seen_unknown && !statistics->in_view &&
      !statistics->foreign && !statistics->mirrored &&
      (statistics->n_frames == 0 ||
          statistics->n_unknown_frames >= MIN_UNKNOWN_FRAMES);
}

static void
age_families (FidDictionaryStatistics *statistics)
{
  statistics->in_view |= statistics->seen;
  for (guint64 left = statistics->in_view; left; left &= left - 1) {
    guint family = __builtin_ctzll (left);
    FidPresence *presence = &statistics->families[family];

    presence->absence =
        statistics->seen >> family & 1 ? 0 : presence->absence + 1;
    if (presence->absence > MAX_ABSENCE) {
      presence->dictionary = NULL;
      statistics->in_view ^= G_GUINT64_CONSTANT (1) << family;
      statistics->generation++;
    }
  }
}

void
fid_dictionary_statistics_end_frame (FidDictionaryStatistics *statistics)
{
  if (statistics->seen) {
    age_families (statistics);
    age_appearances (statistics);
  }
  statistics->mirror_votes =
      CLAMP (statistics->mirror_votes, -MAX_KEPT_VOTES, MAX_KEPT_VOTES);
  statistics->mirrored = statistics->mirror_votes > 0;
  if (statistics->in_view || statistics->mirrored)
    statistics->foreign = NULL;
  weigh_unknown (statistics);

  statistics->n_frames++;
  statistics->seen = 0;
  statistics->seen_appearances = 0;
  statistics->seen_unknown = FALSE;
}

gchar *
fid_dictionary_statistics_list (const FidDictionaryStatistics *statistics)
{
  GString *list = g_string_new (NULL);

  for (guint i = 0; i < FID_CODEBOOK_MAX_FAMILIES; i++)
    if (statistics->families[i].dictionary)
      g_string_append_printf (list, "%s%s", list->len ? "," : "",
          statistics->families[i].dictionary->name);
  return g_string_free (list, FALSE);
}
