/* A target's result for one frame, and revising it with later ones. */
#pragma once

#include "lib/motion/track.h"

G_BEGIN_DECLS

/* What was last reported of a target. */
typedef struct
{
  guint64 serial; /* of the branch; 0 before the first */
  gdouble time;
  gdouble angle;
  gdouble angle_offset; /* from the branch's own angle */
  gboolean has_spin;
  gdouble spin; /* the angle's rate */
} FidReportedBranch;

typedef struct
{
  guint64 track; /* no two targets' tracks share it */
  guint64 step; /* a repeated frame has that of the last */
  gdouble time; /* seconds since the track began */

  /* That of the last pose, and that of its alternative if it is plausible. */
  guint n_branches;
  FidBranch branches[2];
  FidQuat attitude; /* the last pose's */

  /* The probability that the alternative is right. Then the same for the step
   * before, given that this step's pose is right, or its alternative. */
  gdouble ambiguity;
  gdouble ambiguity_before[2];

  FidReportedBranch *reported; /* a GRcBox that the track's estimates share */
} FidEstimate;

/* The frames that followed one, each an array of FidEstimate. */
typedef struct
{
  GArray *const *frames;
  guint n_frames;
  guint n_to_smooth; /* all of them choose between the planar solutions */
} FidLaterFrames;

/* An array of FidEstimate, in the order of their tracks. */
GArray *fid_estimates_new (void);

/* The estimate of @track, or NULL. */
const FidEstimate *fid_estimates_find (const GArray *estimates, guint64 track);

static inline const gchar *
fid_estimate_get_target (const FidEstimate *estimate)
{
  return estimate->branches[0].motion.target;
}

/* Whether frames after @later may yet settle which solution is right. */
gboolean fid_estimate_is_open (const FidEstimate *estimate,
    const FidLaterFrames *later);

/* Gives @pose, from which @estimate came, the solution and the ambiguity that
 * @later frames show. */
void fid_estimate_revise_pose (const FidEstimate *estimate,
    const FidLaterFrames *later, FidPose *pose);

/* The motion, in the light of @later frames. Call it for a track's estimates in
 * their order: it keeps to one branch until the other is much likelier. */
FidMotion fid_estimate_report (const FidEstimate *estimate,
    const FidLaterFrames *later);

G_END_DECLS
