/* What a few hundred samples tell about a frame. */
#pragma once

#include "lib/base/image.h"

#include <glib.h>

G_BEGIN_DECLS

#define FID_STATISTICS_GRID 12
#define FID_STATISTICS_SAMPLES (FID_STATISTICS_GRID * FID_STATISTICS_GRID)

typedef struct
{
  gint width, height;
  guint8 greys[FID_STATISTICS_SAMPLES];
  gdouble noise; /* a pixel's sigma, in grey levels */
  gdouble contrast; /* 1 less the darkest sample over the brightest */
} FidFrameStatistics;

void fid_frame_statistics_measure (FidFrameStatistics *frame_statistics,
    const FidImage *image);

/* Whether two frames show different things. */
gboolean fid_frame_statistics_is_cut (const FidFrameStatistics *before,
    const FidFrameStatistics *after);

G_END_DECLS
