/* Warns of a live source that gives too few frames to measure by. */
#pragma once

#include <gst/base/gstbasetransform.h>
#include <gst/video/video.h>

G_BEGIN_DECLS

/* All zeros to begin with. */
typedef struct
{
  gboolean done; /* it was slow once, and is watched no more */
  guint n_frames; /* of the present window */
  GstClockTime first, last, longest_gap;
} GstFiducialSlowSource;

/* Takes each frame's timestamp. The caps' rate is not enough: a webcam in dim
 * light falls short of it, and a network stream states none. */
void gst_fiducial_slow_source_check (GstFiducialSlowSource *slow,
    GstBaseTransform *trans, const GstVideoInfo *info, GstClockTime time);

G_END_DECLS
