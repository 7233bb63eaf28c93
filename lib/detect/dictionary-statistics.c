#include "lib/detect/dictionary-statistics.h"

#define MAX_ABSENCE 30 /* frames */

/* Mirrored markers vote for a mirror and the others against. One that reads
 * both ways has half a vote, as mirrors are rare. A few votes carry over a
 * frame. */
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
    const FidMatch *match)
{
  const FidDictionary *foreign = statistics->foreign;

  if (match->kind == FID_MATCH_WANTED)
    add_wanted (statistics, match);
  else if (match->kind == FID_MATCH_MIRRORED)
    statistics->mirror_votes += VOTE;
  else if (!foreign || foreign->n_codes < match->dictionary->n_codes)
    statistics->foreign = match->dictionary;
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
  if (statistics->seen)
    age_families (statistics);
  statistics->mirror_votes =
      CLAMP (statistics->mirror_votes, -MAX_KEPT_VOTES, MAX_KEPT_VOTES);
  statistics->mirrored = statistics->mirror_votes > 0;
  if (statistics->in_view || statistics->mirrored)
    statistics->foreign = NULL;

  statistics->seen = 0;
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
