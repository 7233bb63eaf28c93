#include "lib/io/mavlink/selection.h"

/* A target that has fewer poses than the first, and is then missing from as
 * many frames as the second, is taken for a false detection. */
#define MIN_SEEN 3
#define MAX_MISSED 30

gint
fid_target_get_marker_id (const gchar *name)
{
  gchar *end;
  guint64 id = g_ascii_strtoull (name, &end, 10);

  return g_ascii_isdigit (*name) && (*end == '\0' || *end == '#')
      ? (gint) MIN (id, G_MAXINT)
      : -1;
}

void
fid_selection_start (FidSelection *selection, const gchar *name,
    const gchar *excluded)
{
  selection->automatic = !name || !*name || g_str_equal (name, "auto");
  selection->disabled = g_strcmp0 (name, "none") == 0;
  g_strlcpy (selection->name, selection->automatic ? "" : name, FID_NAME_SIZE);
  g_strlcpy (selection->excluded, excluded ? excluded : "", FID_NAME_SIZE);
}

static gboolean
is_board (const FidPose *pose)
{
  return fid_target_get_marker_id (pose->target) < 0;
}

/* A board was set up on purpose, whereas a marker may just lie about. */
static gboolean
is_better (const FidPose *a, const FidPose *b)
{
  if (is_board (a) != is_board (b))
    return is_board (a);
  return fid_vec3_length (a->rigid.translation) <
      fid_vec3_length (b->rigid.translation);
}

/* The best of the targets that could have been chosen, and are not. */
static const FidPose *
find_rival (const FidSelection *selection, const GArray *poses)
{
  const FidPose *best = NULL;

  for (guint i = 0; poses && i < poses->len; i++) {
    const FidPose *pose = &g_array_index (poses, FidPose, i);

    if (!*pose->relative_to && (!selection->boards_only || is_board (pose)) &&
        !g_str_equal (pose->target, selection->name) &&
        !g_str_equal (pose->target, selection->excluded) &&
        (!best || is_better (pose, best)))
      best = pose;
  }
  return best;
}

static void
choose (FidSelection *selection, const FidPose *pose)
{
  selection->n_changes += *selection->name != '\0';
  selection->n_seen = selection->n_missed = 0;
  g_strlcpy (selection->name, pose->target, FID_NAME_SIZE);
}

static void
explain (const FidSelection *selection, gboolean has_rival, FidNotices *notices)
{
  if (selection->automatic && selection->n_seen == MIN_SEEN) {
    fid_notices_tell (notices, FID_NOTICE_INFO, "%s follows target %s",
        selection->message, selection->name);
    if (has_rival)
      fid_notices_tell (notices, FID_NOTICE_WARNING,
          "other targets are in view, but %s stays with %s; choose one with %s",
          selection->message, selection->name, selection->setting);
  } else if (!selection->automatic && selection->n_seen == 0 &&
      selection->n_missed == MAX_MISSED) {
    fid_notices_tell (notices, FID_NOTICE_WARNING,
        "no %s is sent yet: targets are in view, but none is named %s",
        selection->message, selection->name);
  }
}

const FidPose *
fid_selection_update (FidSelection *selection, const GArray *poses,
    FidNotices *notices)
{
  const FidPose *pose, *rival;

  if (selection->disabled)
    return NULL;

  pose = fid_poses_find (poses, selection->name);
  rival = find_rival (selection, poses);
  if (selection->automatic && rival && !pose &&
      (!*selection->name ||
          (selection->n_seen < MIN_SEEN &&
              selection->n_missed == MAX_MISSED))) {
    choose (selection, rival);
    pose = g_steal_pointer (&rival);
  }

  if (pose)
    selection->n_seen = MIN (selection->n_seen + 1, MIN_SEEN);
  else if (rival)
    selection->n_missed = MIN (selection->n_missed + 1, MAX_MISSED);
  explain (selection, rival != NULL, notices);
  return pose && !*pose->relative_to ? pose : NULL;
}
