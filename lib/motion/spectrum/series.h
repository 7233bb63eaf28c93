/* A target's measured poses over time: their clock, their steady spin, and
 * where they are continuous. A series has two or more. */
#pragma once

#include "lib/math/rotation.h"

G_BEGIN_DECLS

/* Fewer poses than this give no spectrum. */
#define FID_SERIES_LEAST_POSES 32

typedef struct
{
  gdouble time; /* real seconds, rising */
  FidRigid rigid;
  gdouble ambiguity;
} FidTimedPose;

typedef struct
{
  FidTimedPose *poses;
  guint count;
} FidSeries;

static inline gdouble
fid_series_duration (FidSeries series)
{
  return series.poses[series.count - 1].time - series.poses[0].time;
}

/* The time from a frame to the next, where none is missing. */
gdouble fid_series_period (FidSeries series);

/* Copies the poses to @regular, with the times of the regular clock that fits
 * theirs best. FALSE if none fits, or they already have its times. */
gboolean fid_series_fit_clock (FidSeries series, gdouble period,
    FidTimedPose *regular);

/* Gives the mean spin W, in the target's frame. Sets @deviations to the turn d
 * by which each attitude is ahead of that spin: omega = W + d' + W x d. No
 * difference is taken, so d loses nothing at high frequencies or over gaps. */
FidVec3 fid_series_remove_spin (FidSeries series, FidVec3 *deviations);

typedef void (*FidSeriesFunc) (FidSeries series, gpointer data);

/* Calls @func with each part that has no flip, and no gap over which the turns
 * cannot be counted. Short parts are left out. It overwrites the poses. */
void fid_series_split (FidSeries series, FidSeriesFunc func, gpointer data);

G_END_DECLS
