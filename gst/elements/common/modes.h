/* Which of a camera's sizes and frame rates measures best. */
#pragma once

#include "lib/camera/camera.h"

#include <gst/gst.h>

G_BEGIN_DECLS

typedef struct
{
  gint width, height;
  gint fps_n, fps_d; /* fps_n is 0 where the rate is left to the source */
} GstFiducialMode;

/* Whether the element that owns the source pad @pad is live. It need not have
 * negotiated. */
gboolean gst_fiducial_source_is_live (GstPad *pad);

/* The best mode of @offer: the size of @calibration, which may be NULL, or else
 * its aspect ratio; then the largest picture at 24 fps or more, or else the
 * fastest. FALSE if the offer has only ranges that say nothing of a camera. */
gboolean gst_fiducial_mode_choose (const GstCaps *offer,
    const FidCamera *calibration, GstFiducialMode *mode);

/* The part of @caps that has @mode. It is empty for ANY. */
GstCaps *gst_fiducial_mode_filter (const GstFiducialMode *mode,
    const GstCaps *caps);

G_END_DECLS
