#include "lib/pose/reference-target.h"

#include "lib/base/log.h"
#include "lib/model/marker.h"
#include "lib/pose/relative.h"

/* The user is told when other targets have been in view for so long without
 * it. The frames count where there is no time. */
#define PATIENCE 3.0 /* seconds */
#define PATIENCE_FRAMES 90

void
fid_reference_target_set (FidReferenceTarget *reference, const gchar *name)
{
  if (g_str_equal (reference->name, name ? name : ""))
    return;

  *reference = (FidReferenceTarget){ 0 };
  g_strlcpy (reference->name, name ? name : "", sizeof (reference->name));
}

static void
list_other (FidReferenceTarget *reference, const gchar *name)
{
  for (guint i = 0; i < reference->n_others; i++)
    if (g_str_equal (reference->others[i], name))
      return;

  if (reference->n_others < FID_REFERENCE_TARGET_MAX_LISTED)
    g_strlcpy (reference->others[reference->n_others++], name, FID_NAME_SIZE);
  else
    reference->has_unlisted = TRUE;
}

/* Looks for the reason that it has no pose. */
static void
inspect_marker (FidReferenceTarget *reference, const FidMarker *marker)
{
  gchar id[FID_NAME_SIZE];

  g_snprintf (id, sizeof (id), "%d", marker->id);
  if (g_str_equal (marker->target, reference->name))
    reference->had_no_pose = TRUE;
  else if (g_str_equal (id, reference->name))
    g_strlcpy (reference->board, marker->target, sizeof (reference->board));
}

static void
note_absence (FidReferenceTarget *reference, const GArray *poses,
    const GArray *markers, gdouble time)
{
  for (guint i = 0; markers && i < markers->len; i++)
    inspect_marker (reference, &g_array_index (markers, FidMarker, i));
  if (poses->len == 0)
    return;

  for (guint i = 0; i < poses->len; i++)
    list_other (reference, g_array_index (poses, FidPose, i).target);
  if (reference->n_frames++ == 0)
    reference->first_time = time;
  reference->waited = fabs (time - reference->first_time);
}

void
fid_reference_target_apply (FidReferenceTarget *reference, GArray *poses,
    const GArray *markers, const FidCamera *camera, gdouble time)
{
  const FidPose *found;
  FidPose own = { 0 };
  gboolean in_view;

  if (!*reference->name)
    return;

  found = fid_poses_find (poses, reference->name);
  in_view = found != NULL;
  if (in_view)
    own = *found;
  else if (!reference->seen && !reference->told)
    note_absence (reference, poses, markers, time);

  /* Imported poses may be relative already. */
  for (guint i = poses->len; i-- > 0;) {
    FidPose *pose = &g_array_index (poses, FidPose, i);

    if (g_str_equal (pose->target, reference->name) ||
        g_str_equal (pose->relative_to, reference->name)) {
      reference->seen = TRUE;
    } else if (in_view && g_str_equal (pose->relative_to, own.relative_to)) {
      *pose = fid_pose_relative_to (pose, &own, camera);
    } else {
      FID_DEBUG ("pose of %s left out: the reference has none in its frame",
          pose->target);
      g_array_remove_index (poses, i);
    }
  }
}

void
fid_reference_target_finish (FidReferenceTarget *reference)
{
  reference->ended = TRUE;
}

static gboolean
is_overdue (const FidReferenceTarget *reference)
{
  return reference->ended ||
      (isnan (reference->waited) ? reference->n_frames >= PATIENCE_FRAMES
                                 : reference->waited >= PATIENCE);
}

gchar *
fid_reference_target_pop_warning (FidReferenceTarget *reference)
{
  GString *text;

  if (!*reference->name || reference->seen || reference->told ||
      !is_overdue (reference))
    return NULL;

  reference->told = TRUE;
  text = g_string_new (NULL);
  g_string_printf (text,
      "The reference \"%s\" has %s, and no target has a pose without it. "
      "Targets in view: %s",
      reference->name, reference->had_no_pose ? "had no pose" : "not been seen",
      reference->n_others > 0 ? "" : "none");
  for (guint i = 0; i < reference->n_others; i++)
    g_string_append_printf (text, "%s%s", i > 0 ? ", " : "",
        reference->others[i]);
  if (reference->has_unlisted)
    g_string_append (text, " and more");
  if (*reference->board)
    g_string_append_printf (text,
        ". Marker %s is part of \"%s\", so give that name", reference->name,
        reference->board);
  return g_string_free (text, FALSE);
}
