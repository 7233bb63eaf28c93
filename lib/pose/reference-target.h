/* The target that a stream's other poses are given relative to. */
#pragma once

#include "lib/base/name.h"
#include "lib/camera/camera.h"

G_BEGIN_DECLS

#define FID_REFERENCE_TARGET_MAX_LISTED 12

/* All zeros is no reference: poses stay as they are. */
typedef struct
{
  gchar name[FID_NAME_SIZE];

  /*< private >*/
  gboolean seen, told, ended;

  /* What was in view while it had not been seen. */
  guint n_frames;
  gdouble first_time, waited;
  gchar others[FID_REFERENCE_TARGET_MAX_LISTED][FID_NAME_SIZE];
  guint n_others;
  gboolean has_unlisted;
  gchar board[FID_NAME_SIZE]; /* that has a marker of its name */
  gboolean had_no_pose; /* its markers were found */
} FidReferenceTarget;

/* Starts afresh if @name is another one. NULL or "" is no reference. */
void fid_reference_target_set (FidReferenceTarget *reference,
    const gchar *name);

/* Puts a frame's other @poses in the reference's frame, and removes those that
 * cannot be. @markers and @camera may be NULL. @time is in seconds, or NaN. */
void fid_reference_target_apply (FidReferenceTarget *reference, GArray *poses,
    const GArray *markers, const FidCamera *camera, gdouble time);

/* Says that the stream has ended, which may bring the warning. */
void fid_reference_target_finish (FidReferenceTarget *reference);

/* Once, the warning that it has not been seen; otherwise NULL. */
gchar *fid_reference_target_pop_warning (FidReferenceTarget *reference);

G_END_DECLS
