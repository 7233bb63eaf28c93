#include "lib/motion/multi-target-filter.h"

#include "lib/base/log.h"
#include "lib/motion/branches.h"
#include "lib/motion/ekf/models.h"
#include "lib/motion/timing/clock-recovery.h"
#include "lib/motion/timing/frame-clock.h"

/* A step beyond the timeout is a jump, unless the stream is just slow: it must
 * also be this many times the last one. */
#define JUMP_RATIO 3.0

typedef struct
{
  gchar target[FID_NAME_SIZE];
  gchar relative_to[FID_NAME_SIZE];
  FidBranches *branches;
  const FidPose *pose; /* in the present frame */
} Entry;

struct _FidMultiFilter
{
  GPtrArray *entries; /* the oldest first */
  GHashTable *by_target;
  guint64 n_tracks; /* ever */

  gboolean running;
  gdouble last_duration;
  FidFrameClock frame_clock;
  FidBacklog backlog;
  FidClockRecovery recovery;
  FidMotionWarnings warnings; /* of the last step */
};

FidMultiFilterSettings
fid_multi_filter_default_settings (void)
{
  return (FidMultiFilterSettings){ .filter = FID_FILTER_AUTO,
    .noise = { .rate_walk = FID_FILTER_DEFAULT_RATE_WALK,
        .position_walk = FID_FILTER_DEFAULT_POSITION_WALK },
    .timeout = FID_FILTER_DEFAULT_TIMEOUT };
}

static const FidTargetTrack *
track_of (const Entry *entry)
{
  return fid_branches_get_track (entry->branches);
}

static void
entry_free (gpointer data)
{
  fid_branches_free (((Entry *) data)->branches);
  g_free (data);
}

FidMultiFilter *
fid_multi_filter_new (void)
{
  FidMultiFilter *multi_filter = g_new0 (FidMultiFilter, 1);

  multi_filter->entries = g_ptr_array_new_with_free_func (entry_free);
  multi_filter->by_target = g_hash_table_new (g_str_hash, g_str_equal);
  return multi_filter;
}

void
fid_multi_filter_free (FidMultiFilter *multi_filter)
{
  g_hash_table_unref (multi_filter->by_target);
  g_ptr_array_unref (multi_filter->entries);
  g_free (multi_filter);
}

static void
end_tracks (FidMultiFilter *multi_filter)
{
  g_hash_table_remove_all (multi_filter->by_target);
  g_ptr_array_set_size (multi_filter->entries, 0);
  multi_filter->running = FALSE;
  multi_filter->last_duration = 0;
  multi_filter->frame_clock = (FidFrameClock){ 0 };
  fid_clock_recovery_interrupt (&multi_filter->recovery);
}

void
fid_multi_filter_reset (FidMultiFilter *multi_filter)
{
  end_tracks (multi_filter);
  multi_filter->backlog = (FidBacklog){ 0 };
  multi_filter->recovery = (FidClockRecovery){ 0 };
}

static gboolean
is_jump (const FidMultiFilter *multi_filter,
    const FidMultiFilterSettings *settings, gdouble duration)
{
  if (duration < 0 || !isfinite (duration))
    return TRUE;
  return multi_filter->last_duration > 0 && duration > settings->timeout &&
      duration > JUMP_RATIO * multi_filter->last_duration;
}

static gboolean
is_finite (const FidRigid *rigid)
{
  return fid_all_finite (rigid->rotation.v, 4) &&
      fid_all_finite (rigid->translation.v, 3);
}

/* Of two poses with one name, the first counts. */
static void
assign_pose (FidMultiFilter *multi_filter, const FidPose *pose)
{
  Entry *entry = g_hash_table_lookup (multi_filter->by_target, pose->target);

  if (entry && !entry->pose &&
      !g_str_equal (entry->relative_to, pose->relative_to)) {
    FID_DEBUG ("track %s restarted: its reference changed", entry->target);
    g_hash_table_remove (multi_filter->by_target, entry->target);
    g_ptr_array_remove (multi_filter->entries, g_steal_pointer (&entry));
  }
  if (!entry) {
    entry = g_new0 (Entry, 1);
    g_strlcpy (entry->target, pose->target, sizeof (entry->target));
    g_strlcpy (entry->relative_to, pose->relative_to, FID_NAME_SIZE);
    entry->branches = fid_branches_new (++multi_filter->n_tracks);
    g_ptr_array_add (multi_filter->entries, entry);
    g_hash_table_insert (multi_filter->by_target, entry->target, entry);
  }
  if (!entry->pose)
    entry->pose = pose;
}

/* That of the fastest target. */
static gdouble
measure_move (const FidMultiFilter *multi_filter)
{
  gdouble most = 0;

  for (guint i = 0; i < multi_filter->entries->len; i++) {
    const Entry *entry = multi_filter->entries->pdata[i];
    const FidTargetTrack *track = track_of (entry);

    if (track && entry->pose)
      most = fmax (most, fid_target_track_measure_move (track, entry->pose));
  }
  return most;
}

/* Sets @observation's timing. It comes with the timestamps' duration. */
static void
keep_time (FidMultiFilter *multi_filter, FidObservation *observation)
{
  FidClockRecovery *recovery = &multi_filter->recovery;
  gboolean was_recovered = fid_clock_recovery_is_active (recovery);
  FidClockStep step = { observation->duration };

  if (fid_clock_recovery_needs_move (recovery, &step))
    step.move = measure_move (multi_filter);
  observation->duration = fid_clock_recovery_step (recovery, &step);

  if (fid_clock_recovery_is_active (recovery)) {
    multi_filter->warnings |= FID_MOTION_WARNING_BUNCHES;
    multi_filter->frame_clock = (FidFrameClock){ 0 };
    observation->untimed = !was_recovered;
    observation->clock_sigma = recovery->period_sigma / recovery->period;
  } else if (observation->untimed) {
    multi_filter->frame_clock.jitter = 0;
    return;
  } else {
    observation->jitter = fid_frame_clock_step (&multi_filter->frame_clock,
        observation->duration);
  }
  multi_filter->last_duration = observation->duration;
}

/* The pose of the target that @pose is relative to, or NULL. */
static const FidRigid *
find_reference (const FidMultiFilterFrame *frame, const FidPose *pose)
{
  for (guint i = 0; pose && *pose->relative_to && i < frame->n_poses; i++)
    if (g_str_equal (frame->poses[i].target, pose->relative_to) &&
        is_finite (&frame->poses[i].rigid))
      return &frame->poses[i].rigid;
  return NULL;
}

static void
step_tracks (FidMultiFilter *multi_filter,
    const FidMultiFilterSettings *settings, const FidMultiFilterFrame *frame,
    gboolean untimed)
{
  FidObservation observation = { .untimed = untimed,
    .markers = frame->markers,
    .n_markers = frame->n_markers,
    .camera = frame->camera,
    .noise = &settings->noise };

  for (guint i = 0; i < frame->n_poses; i++)
    if (is_finite (&frame->poses[i].rigid))
      assign_pose (multi_filter, &frame->poses[i]);

  if (untimed || multi_filter->running) {
    observation.duration = frame->duration;
    keep_time (multi_filter, &observation);
  }
  multi_filter->running = TRUE;

  for (guint i = multi_filter->entries->len; i-- > 0;) {
    Entry *entry = multi_filter->entries->pdata[i];

    observation.pose = g_steal_pointer (&entry->pose);
    if (observation.pose ||
        fid_target_track_get_unseen (track_of (entry)) + observation.duration <=
            settings->timeout) {
      fid_branches_step (entry->branches, fid_filter_class (settings->filter),
          &observation, find_reference (frame, observation.pose),
          settings->smooth);
      multi_filter->warnings |=
          fid_target_track_get_warnings (track_of (entry));
    } else {
      FID_DEBUG ("track %s ended: unseen for over %g s", entry->target,
          settings->timeout);
      g_hash_table_remove (multi_filter->by_target, entry->target);
      g_ptr_array_remove_index (multi_filter->entries, i);
    }
  }
}

GArray *
fid_multi_filter_step (FidMultiFilter *multi_filter,
    const FidMultiFilterSettings *settings, const FidMultiFilterFrame *frame)
{
  GArray *estimates = fid_estimates_new ();
  gboolean untimed = multi_filter->running && frame->duration > 0 &&
      fid_backlog_step (&multi_filter->backlog, &multi_filter->frame_clock,
          frame->duration);

  multi_filter->warnings = 0;

  /* A backlog outlasts the jump that it began with. */
  if (is_jump (multi_filter, settings, frame->duration)) {
    FID_DEBUG ("tracks restarted: time jumped by %g s", frame->duration);
    end_tracks (multi_filter);
  }
  if (frame->duration > 0 || !multi_filter->running)
    step_tracks (multi_filter, settings, frame, untimed);
  else
    FID_DEBUG ("frame taken for a repeat: it has the time of the last one");

  g_array_set_size (estimates, multi_filter->entries->len);
  for (guint i = 0; i < estimates->len; i++)
    g_array_index (estimates, FidEstimate, i) = fid_branches_get_estimate (
        ((Entry *) multi_filter->entries->pdata[i])->branches);
  return estimates;
}

FidMotionWarnings
fid_multi_filter_get_warnings (const FidMultiFilter *multi_filter)
{
  return multi_filter->warnings;
}

static gboolean
has_corners (const FidMultiFilterFrame *frame, const gchar *target)
{
  for (guint i = 0; i < frame->n_markers; i++)
    if (fid_ekf_uses_marker (&frame->markers[i], target))
      return frame->camera != NULL;
  return FALSE;
}

gboolean
fid_multi_filter_lacks_corners (const FidMultiFilterSettings *settings,
    const FidMultiFilterFrame *frame)
{
  if (settings->filter != FID_FILTER_RODRIGUES &&
      settings->filter != FID_FILTER_CORNERS)
    return FALSE;

  for (guint i = 0; i < frame->n_poses; i++)
    if (*frame->poses[i].relative_to ||
        !has_corners (frame, frame->poses[i].target))
      return TRUE;
  return FALSE;
}
