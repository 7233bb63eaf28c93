/* The one target that a kind of message follows. An autopilot takes all such
 * messages to be of one thing, so the choice must not change in flight. */
#pragma once

#include "lib/io/mavlink/notices.h"
#include "lib/model/pose.h"

G_BEGIN_DECLS

typedef struct
{
  const gchar *message, *setting; /* their names, for the user */
  gboolean boards_only;

  /* Private. */
  gchar name[FID_NAME_SIZE], excluded[FID_NAME_SIZE];
  gboolean automatic, disabled;
  guint n_seen, n_missed; /* frames */
  guint n_changes; /* of a choice that proved to be a false detection */
} FidSelection;

/* @name is a target's, "none", or "auto" or NULL for the first that is seen,
 * other than @excluded. */
void fid_selection_start (FidSelection *selection, const gchar *name,
    const gchar *excluded);

/* The target's pose in the camera's frame, or NULL. @poses may be NULL. */
const FidPose *fid_selection_update (FidSelection *selection,
    const GArray *poses, FidNotices *notices);

/* The id in the name of a lone marker's target, or -1 for a board's. */
gint fid_target_get_marker_id (const gchar *name);

G_END_DECLS
