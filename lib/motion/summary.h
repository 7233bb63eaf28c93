/* What a whole recording showed, in bounded memory however long it ran. */
#pragma once

#include "lib/model/motion.h"

G_BEGIN_DECLS

typedef struct
{
  gdouble time;
  FidMotion motion; /* its angle is the total turn, over all of its tracks */
  gboolean after_gap;
} FidSample;

typedef struct
{
  gchar name[FID_NAME_SIZE];
  gchar relative_to[FID_NAME_SIZE]; /* as in FidMotion */
  guint64 n_tracked; /* frames; the figures below are of those alone */
  gdouble rate_sum, peak_rate;
  gdouble distance_sum; /* of its origin */
  FidVec3 omega_sum; /* in the camera's frame */
  FidMat3 omega_scatter;
  gdouble turn;
  gboolean aliased;
  GArray *samples; /* FidSample, thinned out evenly as they pile up */

  /*< private >*/
  guint64 last_frame;
  FidMotionState last_state;
  gdouble last_angle;
  guint64 stride;
  gboolean gap_pending;
} FidTargetSummary;

typedef struct
{
  guint64 n_frames;
  gdouble start, end; /* seconds */
  GPtrArray *targets; /* FidTargetSummary */
  GHashTable *by_name;
} FidSummary;

FidSummary *fid_summary_new (void);
void fid_summary_free (FidSummary *summary);

/* @motions holds a frame's FidMotions, and may be NULL. */
void fid_summary_add (FidSummary *summary, gdouble time, const GArray *motions);

/* Counts frames that had no motions, and whose times are not known. */
void fid_summary_skip (FidSummary *summary, guint64 n_frames);

/* Puts the targets that are relative to another first, and then the most
 * tracked. Drops those that never were. */
void fid_summary_finish (FidSummary *summary);

/* The direction that most of the turning was about, in the camera's frame. A
 * swing back and forth has one too. */
FidVec3 fid_target_summary_axis (const FidTargetSummary *target);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (FidSummary, fid_summary_free)

G_END_DECLS
