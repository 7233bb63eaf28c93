#include "lib/detect/survey.h"

#define MAX_ABSENCE 30 /* frames */

/* Mirrored markers vote for a mirror and the others against. One that reads
 * both ways has half a vote, as mirrors are rare. A few votes carry over a
 * frame. */
#define VOTE 2
#define MAX_KEPT_VOTES (3 * VOTE)

static void
add_wanted (FidSurvey *survey, const FidMatch *match)
{
  FidPresence *presence = &survey->families[match->family];

  survey->mirror_votes -= match->reversible ? VOTE / 2 : VOTE;
  survey->seen |= G_GUINT64_CONSTANT (1) << match->family;
  if (!presence->dictionary ||
      presence->dictionary->n_codes < match->dictionary->n_codes) {
    presence->dictionary = match->dictionary;
    survey->generation++;
  }
}

void
fid_survey_add (FidSurvey *survey, const FidMatch *match)
{
  const FidDictionary *foreign = survey->foreign;

  if (match->kind == FID_MATCH_WANTED)
    add_wanted (survey, match);
  else if (match->kind == FID_MATCH_MIRRORED)
    survey->mirror_votes += VOTE;
  else if (!foreign || foreign->n_codes < match->dictionary->n_codes)
    survey->foreign = match->dictionary;
}

static void
age_families (FidSurvey *survey)
{
  survey->in_view |= survey->seen;
  for (guint64 left = survey->in_view; left; left &= left - 1) {
    guint family = __builtin_ctzll (left);
    FidPresence *presence = &survey->families[family];

    presence->absence = survey->seen >> family & 1 ? 0 : presence->absence + 1;
    if (presence->absence > MAX_ABSENCE) {
      presence->dictionary = NULL;
      survey->in_view ^= G_GUINT64_CONSTANT (1) << family;
      survey->generation++;
    }
  }
}

void
fid_survey_end_frame (FidSurvey *survey)
{
  if (survey->seen)
    age_families (survey);
  survey->mirror_votes =
      CLAMP (survey->mirror_votes, -MAX_KEPT_VOTES, MAX_KEPT_VOTES);
  survey->mirrored = survey->mirror_votes > 0;
  if (survey->in_view || survey->mirrored)
    survey->foreign = NULL;

  survey->seen = 0;
}

gchar *
fid_survey_list (const FidSurvey *survey)
{
  GString *list = g_string_new (NULL);

  for (guint i = 0; i < FID_CODEBOOK_MAX_FAMILIES; i++)
    if (survey->families[i].dictionary)
      g_string_append_printf (list, "%s%s", list->len ? "," : "",
          survey->families[i].dictionary->name);
  return g_string_free (list, FALSE);
}
