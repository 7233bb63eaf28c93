/* What a set of views has shown of the camera, and what it has not. */
#pragma once

#include "lib/calibrate/view.h"

G_BEGIN_DECLS

typedef enum
{
  FID_MISSING_VIEWS = 1 << 0,
  FID_MISSING_TILT_SIDEWAYS = 1 << 1,
  FID_MISSING_TILT_UP_DOWN = 1 << 2,
  FID_MISSING_TOP_LEFT = 1 << 3,
  FID_MISSING_TOP_RIGHT = 1 << 4,
  FID_MISSING_BOTTOM_LEFT = 1 << 5,
  FID_MISSING_BOTTOM_RIGHT = 1 << 6,
} FidMissing;

typedef struct
{
  gdouble share; /* of the picture that the pattern has covered */
  gdouble tilt_range; /* the largest angle between two views' planes */
  guint missing; /* FidMissing */
} FidCoverage;

/* Counts the views and points that are marked as used. */
FidCoverage fid_coverage_measure (const GPtrArray *views, gint width,
    gint height);

/* What to do about @missing, as a phrase; empty for nothing. */
gchar *fid_coverage_advise (guint missing);

G_END_DECLS
