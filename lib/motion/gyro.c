#include "lib/motion/gyro.h"

#include "lib/motion/cadence.h"
#include "lib/motion/thesis.h"
#include "lib/motion/track.h"

/* A step beyond the timeout is a jump, unless the stream is just slow: it must
 * also be this many times the last one. */
#define JUMP_RATIO 3.0

typedef struct
{
  gchar target[FID_NAME_SIZE];
  FidTrack *track;
  const FidPose *pose; /* in the present frame */
} Entry;

struct _FidGyro
{
  GPtrArray *entries; /* the oldest first */
  GHashTable *by_target;
  guint64 n_tracks; /* ever */

  gboolean running;
  gdouble last_duration;
  FidCadence cadence;
  FidBacklog backlog;
};

FidGyroSettings
fid_gyro_default_settings (void)
{
  return (FidGyroSettings){ .filter = FID_FILTER_AUTO,
    .noise = { .rate_walk = FID_GYRO_DEFAULT_RATE_WALK,
        .position_walk = FID_GYRO_DEFAULT_POSITION_WALK },
    .timeout = FID_GYRO_DEFAULT_TIMEOUT };
}

static void
entry_free (gpointer data)
{
  fid_track_free (((Entry *) data)->track);
  g_free (data);
}

FidGyro *
fid_gyro_new (void)
{
  FidGyro *gyro = g_new0 (FidGyro, 1);

  gyro->entries = g_ptr_array_new_with_free_func (entry_free);
  gyro->by_target = g_hash_table_new (g_str_hash, g_str_equal);
  return gyro;
}

void
fid_gyro_free (FidGyro *gyro)
{
  g_hash_table_unref (gyro->by_target);
  g_ptr_array_unref (gyro->entries);
  g_free (gyro);
}

static void
end_tracks (FidGyro *gyro)
{
  g_hash_table_remove_all (gyro->by_target);
  g_ptr_array_set_size (gyro->entries, 0);
  gyro->running = FALSE;
  gyro->last_duration = 0;
  gyro->cadence = (FidCadence){ 0 };
}

void
fid_gyro_reset (FidGyro *gyro)
{
  end_tracks (gyro);
  gyro->backlog = (FidBacklog){ 0 };
}

static gboolean
is_jump (const FidGyro *gyro, const FidGyroSettings *settings, gdouble duration)
{
  if (duration < 0 || !isfinite (duration))
    return TRUE;
  return gyro->last_duration > 0 && duration > settings->timeout &&
      duration > JUMP_RATIO * gyro->last_duration;
}

static gboolean
is_finite (const FidRigid *rigid)
{
  return fid_all_finite (rigid->rotation.v, 4) &&
      fid_all_finite (rigid->translation.v, 3);
}

/* Of two poses with one name, the first counts. */
static void
assign_pose (FidGyro *gyro, const FidPose *pose)
{
  Entry *entry = g_hash_table_lookup (gyro->by_target, pose->target);

  if (!entry) {
    entry = g_new0 (Entry, 1);
    g_strlcpy (entry->target, pose->target, sizeof (entry->target));
    entry->track = fid_track_new (++gyro->n_tracks);
    g_ptr_array_add (gyro->entries, entry);
    g_hash_table_insert (gyro->by_target, entry->target, entry);
  }
  if (!entry->pose)
    entry->pose = pose;
}

static void
step_tracks (FidGyro *gyro, const FidGyroSettings *settings,
    const FidGyroFrame *frame, gboolean untimed)
{
  FidObservation observation = { .untimed = untimed,
    .markers = frame->markers,
    .n_markers = frame->n_markers,
    .camera = frame->camera,
    .noise = &settings->noise };

  if (untimed) {
    observation.duration = frame->duration;
    gyro->cadence.lateness = 0;
  } else if (gyro->running) {
    gyro->last_duration = observation.duration = frame->duration;
    observation.lateness = fid_cadence_step (&gyro->cadence, frame->duration);
  }
  gyro->running = TRUE;

  for (guint i = 0; i < frame->n_poses; i++)
    if (is_finite (&frame->poses[i].rigid))
      assign_pose (gyro, &frame->poses[i]);

  for (guint i = gyro->entries->len; i-- > 0;) {
    Entry *entry = gyro->entries->pdata[i];

    observation.pose = g_steal_pointer (&entry->pose);
    if (observation.pose ||
        fid_track_get_unseen (entry->track) + observation.duration <=
            settings->timeout) {
      fid_track_step (entry->track, fid_filter_class (settings->filter),
          &observation, settings->smooth);
    } else {
      g_hash_table_remove (gyro->by_target, entry->target);
      g_ptr_array_remove_index (gyro->entries, i);
    }
  }
}

GArray *
fid_gyro_step (FidGyro *gyro, const FidGyroSettings *settings,
    const FidGyroFrame *frame)
{
  GArray *estimates = fid_estimates_new ();
  gboolean untimed = gyro->running && frame->duration > 0 &&
      fid_backlog_step (&gyro->backlog, &gyro->cadence, frame->duration);

  /* A backlog outlasts the jump that it began with. */
  if (is_jump (gyro, settings, frame->duration))
    end_tracks (gyro);
  if (frame->duration > 0 || !gyro->running)
    step_tracks (gyro, settings, frame, untimed);

  g_array_set_size (estimates, gyro->entries->len);
  for (guint i = 0; i < estimates->len; i++)
    g_array_index (estimates, FidEstimate, i) =
        fid_track_get_estimate (((Entry *) gyro->entries->pdata[i])->track);
  return estimates;
}

static gboolean
has_corners (const FidGyroFrame *frame, const gchar *target)
{
  for (guint i = 0; i < frame->n_markers; i++)
    if (fid_thesis_uses_marker (&frame->markers[i], target))
      return frame->camera != NULL;
  return FALSE;
}

gboolean
fid_gyro_lacks_corners (const FidGyroSettings *settings,
    const FidGyroFrame *frame)
{
  if (settings->filter != FID_FILTER_RODRIGUES &&
      settings->filter != FID_FILTER_CORNERS)
    return FALSE;

  for (guint i = 0; i < frame->n_poses; i++)
    if (!has_corners (frame, frame->poses[i].target))
      return TRUE;
  return FALSE;
}
