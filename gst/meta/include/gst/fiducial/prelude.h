#pragma once

#include <gst/gst.h>

/* GST_API_EXPORT is not public before GStreamer 1.22. */
#define GST_FIDUCIAL_API extern __attribute__ ((visibility ("default")))
