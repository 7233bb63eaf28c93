/* The channel of a frame that the detector reads, in any layout. */
#pragma once

#include "lib/base/raw.h"

#include <gst/video/video.h>

G_BEGIN_DECLS

typedef struct
{
  const guint8 *data; /* the sample of pixel (0, 0) */
  FidSampleType type;
  gint width, height;
  gssize stride, step; /* bytes to the next row and pixel, of any sign or 0 */
} PythonChannel;

/* A buffer with a video meta. It borrows the samples where a video format has
 * their layout, and otherwise a copy of them in @scratch. */
GstBuffer *python_channel_to_buffer (const PythonChannel *channel,
    FidScratch *scratch);

G_END_DECLS
