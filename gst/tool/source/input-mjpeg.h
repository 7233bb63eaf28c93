/* Cameras that send MJPEG over HTTP, whose frames have no timestamps. */
#pragma once

#include <gst/gst.h>

G_BEGIN_DECLS

/* If the uridecodebin @decoder finds such a camera at its URL, the frames are
 * stamped on arrival. Anything else is decoded as usual. */
void tool_mjpeg_expect (GstElement *decoder);

/* Whether it has found one. Known once @pipeline has given a frame. */
gboolean tool_mjpeg_is_camera (GstElement *pipeline);

G_END_DECLS
