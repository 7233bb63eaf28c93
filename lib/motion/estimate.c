#include "lib/motion/estimate.h"

#include <stdlib.h>

/* Smoothing looks this many frames ahead at most, which bounds its cost. */
#define MAX_HORIZON 256

#define NEGLIGIBLE 1e-6 /* a probability */
#define SETTLED 0.01

/* A branch is given up below this probability. */
#define LEAST_REPORTED 0.2

/* The two branches' angles may differ. That is made up over this time. */
#define EASING_TIME 1.0 /* seconds */

/* A frame's ambiguity in the light of later ones. */
typedef struct
{
  gdouble ambiguity;
  gboolean revised; /* there were later frames */
  gdouble influence; /* the most that still later ones could change it */
} Smoothed;

static void
clear_estimate (gpointer data)
{
  FidEstimate *estimate = data;

  for (guint i = 0; i < estimate->n_branches; i++)
    g_clear_pointer (&estimate->branches[i].smoother, g_rc_box_release);
  g_clear_pointer (&estimate->reported, g_rc_box_release);
}

GArray *
fid_estimates_new (void)
{
  GArray *estimates = g_array_new (FALSE, FALSE, sizeof (FidEstimate));

  g_array_set_clear_func (estimates, clear_estimate);
  return estimates;
}

static gint
compare_track (gconstpointer key, gconstpointer element)
{
  guint64 wanted = *(const guint64 *) key;
  guint64 track = ((const FidEstimate *) element)->track;

  return (wanted > track) - (wanted < track);
}

const FidEstimate *
fid_estimates_find (const GArray *estimates, guint64 track)
{
  if (estimates->len == 0)
    return NULL;
  return bsearch (&track, estimates->data, estimates->len, sizeof (FidEstimate),
      compare_track);
}

/* The backward pass of a hidden Markov model. Each step's ambiguity is linear
 * in the next one's, so the steps are composed from the first on. */
static Smoothed
smooth_ambiguity (const FidEstimate *estimate, const FidLaterFrames *later)
{
  const FidEstimate *last = estimate, *next = estimate;
  gdouble offset = 0, slope = 1;

  for (guint i = 0; i < later->n_frames && fabs (slope) > NEGLIGIBLE; i++) {
    next = fid_estimates_find (later->frames[i], estimate->track);
    if (!next)
      break;
    if (next->step == last->step)
      continue;
    offset += slope * next->ambiguity_before[0];
    slope *= next->ambiguity_before[1] - next->ambiguity_before[0];
    last = next;
  }
  return (Smoothed){ CLAMP (offset + slope * last->ambiguity, 0, 1),
    last != estimate,
    next ? fabs (slope) * fmin (last->ambiguity, 1 - last->ambiguity) : 0 };
}

gboolean
fid_estimate_is_open (const FidEstimate *estimate, const FidLaterFrames *later)
{
  return estimate->ambiguity > SETTLED &&
      smooth_ambiguity (estimate, later).influence > SETTLED;
}

/* A repeated frame's pose may have its solutions the other way round. */
static gboolean
is_exchanged (const FidEstimate *estimate, const FidPose *pose)
{
  return fid_vec3_length (fid_quat_between (estimate->attitude,
             pose->alternative.rotation)) <
      fid_vec3_length (
          fid_quat_between (estimate->attitude, pose->rigid.rotation));
}

void
fid_estimate_revise_pose (const FidEstimate *estimate,
    const FidLaterFrames *later, FidPose *pose)
{
  Smoothed smoothed = smooth_ambiguity (estimate, later);

  if (smoothed.revised && pose->has_alternative)
    fid_pose_revise (pose,
        (smoothed.ambiguity > 0.5) != is_exchanged (estimate, pose),
        fmin (smoothed.ambiguity, 1 - smoothed.ambiguity));
}

/* The step of @estimate that is @last, or that continues it; NULL if none. */
static const FidSmootherStep *
find_next_step (const FidEstimate *estimate, const FidSmootherStep *last)
{
  for (guint i = 0; estimate && i < estimate->n_branches; i++) {
    const FidSmootherStep *step = estimate->branches[i].smoother;

    if (step && (step == last || step->previous == last))
      return step;
  }
  return NULL;
}

static FidMotion
smooth_branch (const FidEstimate *estimate, guint index,
    const FidLaterFrames *later)
{
  const FidBranch *branch = &estimate->branches[index];
  const FidSmootherStep *last = branch->smoother, *steps[MAX_HORIZON];
  guint count = 0;

  for (guint i = 0; last && i < later->n_to_smooth && count < MAX_HORIZON;
       i++) {
    const FidSmootherStep *next = find_next_step (
        fid_estimates_find (later->frames[i], estimate->track), last);

    if (next && next != last)
      steps[count++] = next;
    last = next;
  }
  return fid_branch_smooth (branch, steps, count);
}

static gboolean
is_starting (const FidBranch *branch)
{
  return branch->motion.state == FID_MOTION_STARTING;
}

static guint
choose_branch (const FidEstimate *estimate, const gdouble probabilities[2])
{
  const FidBranch *both = estimate->branches;

  if (estimate->n_branches < 2)
    return 0;
  for (guint i = 0; i < 2; i++)
    if (both[i].serial == estimate->reported->serial &&
        (probabilities[i] > LEAST_REPORTED ||
            (is_starting (&both[!i]) && !is_starting (&both[i]))))
      return i;
  return probabilities[1] > probabilities[0];
}

/* Widens the covariance for the @chance that omega is @other's. */
static void
allow_for (FidMotion *motion, const FidMotion *other, gdouble chance)
{
  FidVec3 apart = fid_quat_rotate (motion->rigid.rotation,
      fid_vec3_sub (other->omega, motion->omega));
  FidMotion widened = *motion;

  if (fid_motion_widen (&widened,
          fid_mat3_scale (fid_mat3_outer (apart, apart), chance)))
    *motion = widened;
}

/* Keeps the angle from jumping when another branch is reported. */
static void
ease_angle (const FidEstimate *estimate, guint64 serial, FidMotion *motion)
{
  FidReportedBranch *last = estimate->reported;
  gdouble elapsed = estimate->time - last->time;
  gdouble offset = last->angle_offset * exp (-elapsed / EASING_TIME);

  if (last->has_spin && last->serial != serial)
    offset = last->angle + last->spin * elapsed - motion->angle;
  if (!isfinite (offset) || fabs (offset) < G_MINFLOAT)
    offset = 0;
  motion->angle += offset;
  *last = (FidReportedBranch){ serial, estimate->time, motion->angle, offset,
    motion->state != FID_MOTION_STARTING, motion->omega.z };
}

FidMotion
fid_estimate_report (const FidEstimate *estimate, const FidLaterFrames *later)
{
  gdouble ambiguity = estimate->n_branches == 2
      ? smooth_ambiguity (estimate, later).ambiguity
      : 0;
  const gdouble probabilities[2] = { 1 - ambiguity, ambiguity };
  guint chosen = choose_branch (estimate, probabilities);
  FidMotion motion = smooth_branch (estimate, chosen, later);

  if (probabilities[!chosen] > NEGLIGIBLE &&
      !is_starting (&estimate->branches[!chosen])) {
    FidMotion other = smooth_branch (estimate, !chosen, later);

    allow_for (&motion, &other, probabilities[!chosen]);
  }
  ease_angle (estimate, estimate->branches[chosen].serial, &motion);
  return motion;
}
