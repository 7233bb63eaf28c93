#include "lib/motion/summary.h"

#include "lib/math/decompose.h"

#include <string.h>

#define MAX_SAMPLES 4096 /* a target: a few for each column of a plot */

static void
target_free (gpointer data)
{
  FidTargetSummary *target = data;

  g_array_unref (target->samples);
  g_free (target);
}

FidSummary *
fid_summary_new (void)
{
  FidSummary *summary = g_new0 (FidSummary, 1);

  summary->targets = g_ptr_array_new_with_free_func (target_free);
  summary->by_name =
      g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  return summary;
}

void
fid_summary_free (FidSummary *summary)
{
  g_hash_table_unref (summary->by_name);
  g_ptr_array_unref (summary->targets);
  g_free (summary);
}

static FidTargetSummary *
target_of (FidSummary *summary, const FidMotion *motion)
{
  gchar key[2 * FID_NAME_SIZE];
  FidTargetSummary *target;

  /* Figures in two frames of reference do not add up. */
  g_snprintf (key, sizeof (key), "%s\n%s", motion->target, motion->relative_to);
  target = g_hash_table_lookup (summary->by_name, key);
  if (!target) {
    target = g_new0 (FidTargetSummary, 1);
    g_strlcpy (target->name, motion->target, FID_NAME_SIZE);
    g_strlcpy (target->relative_to, motion->relative_to, FID_NAME_SIZE);
    target->samples = g_array_new (FALSE, FALSE, sizeof (FidSample));
    target->stride = 1;
    g_ptr_array_add (summary->targets, target);
    g_hash_table_insert (summary->by_name, g_strdup (key), target);
  }
  return target;
}

static void
thin_out (FidTargetSummary *target)
{
  FidSample *samples = (FidSample *) target->samples->data;

  for (guint i = 0; i < MAX_SAMPLES / 2; i++) {
    gboolean after_gap =
        samples[2 * i].after_gap || samples[2 * i + 1].after_gap;

    samples[i] = samples[2 * i + 1];
    samples[i].after_gap = after_gap;
  }
  g_array_set_size (target->samples, MAX_SAMPLES / 2);
  target->stride *= 2;
}

static void
add_tracked (FidTargetSummary *target, gdouble time, const FidMotion *motion)
{
  gdouble rate = fid_vec3_length (motion->omega);
  FidSample sample = { time, *motion, target->gap_pending };

  target->rate_sum += rate;
  target->distance_sum += fid_vec3_length (motion->rigid.translation);
  target->peak_rate = MAX (target->peak_rate, rate);
  target->omega_sum = fid_vec3_add (target->omega_sum, motion->omega_camera);
  target->omega_scatter = fid_mat3_add_scaled (target->omega_scatter,
      fid_mat3_outer (motion->omega_camera, motion->omega_camera), 1);
  target->aliased |= motion->aliased;

  if (++target->n_tracked % target->stride != 0)
    return;
  sample.motion.angle = target->turn;
  g_array_append_val (target->samples, sample);
  target->gap_pending = FALSE;
  if (target->samples->len == MAX_SAMPLES)
    thin_out (target);
}

static void
add_motion (FidTargetSummary *target, guint64 frame, gdouble time,
    const FidMotion *motion)
{
  gboolean restarted = target->last_frame + 1 != frame ||
      (motion->state == FID_MOTION_STARTING &&
          target->last_state != FID_MOTION_STARTING);

  target->last_frame = frame;
  if (restarted)
    target->last_angle = motion->angle;
  if (restarted || motion->state != FID_MOTION_TRACKING)
    target->gap_pending = TRUE;

  /* A predicted turn counts only once the target is seen again. */
  target->last_state = motion->state;
  if (motion->state != FID_MOTION_COASTING) {
    target->turn += motion->angle - target->last_angle;
    target->last_angle = motion->angle;
  }
  if (motion->state == FID_MOTION_TRACKING)
    add_tracked (target, time, motion);
}

void
fid_summary_add (FidSummary *summary, gdouble time, const GArray *motions)
{
  summary->start = summary->n_frames ? MIN (summary->start, time) : time;
  summary->end = summary->n_frames ? MAX (summary->end, time) : time;
  summary->n_frames++;

  for (guint i = 0; motions && i < motions->len; i++) {
    const FidMotion *motion = &g_array_index (motions, FidMotion, i);

    add_motion (target_of (summary, motion), summary->n_frames, time, motion);
  }
}

void
fid_summary_skip (FidSummary *summary, guint64 n_frames)
{
  summary->n_frames += n_frames;
}

static gint
compare_targets (gconstpointer a, gconstpointer b)
{
  const FidTargetSummary *first = *(gconstpointer const *) a;
  const FidTargetSummary *second = *(gconstpointer const *) b;

  if (first->n_tracked > 0 && second->n_tracked > 0 &&
      !g_str_equal (first->relative_to, second->relative_to))
    return strcmp (second->relative_to, first->relative_to);
  if (first->n_tracked != second->n_tracked)
    return first->n_tracked > second->n_tracked ? -1 : 1;
  return strverscmp (first->name, second->name);
}

void
fid_summary_finish (FidSummary *summary)
{
  GPtrArray *targets = summary->targets;
  guint n_kept = 0;

  g_hash_table_remove_all (summary->by_name);
  g_ptr_array_sort (targets, compare_targets);
  while (n_kept < targets->len &&
      ((FidTargetSummary *) targets->pdata[n_kept])->n_tracked > 0)
    n_kept++;
  g_ptr_array_set_size (targets, n_kept);
}

FidVec3
fid_target_summary_axis (const FidTargetSummary *target)
{
  gdouble values[3];
  FidMat3 vectors;
  FidVec3 axis;

  if (!fid_symmetric_eigen (target->omega_scatter.v, 3, values, vectors.v))
    return fid_vec3 (0, 0, 0);

  axis = fid_mat3_row (vectors, 2);
  return fid_vec3_scale (axis,
      fid_vec3_dot (axis, target->omega_sum) < 0 ? -1 : 1);
}
