/* What phones note in MP4 files, and GStreamer's demuxer does not pass on. */
#pragma once

#include <glib.h>

G_BEGIN_DECLS

/* The frames a second at which an Android phone took the video in @bytes, from
 * its com.android.capture.fps. 0 if there is none, or it is no MP4 file. */
gdouble fid_mp4_find_capture_rate (const guint8 *bytes, gsize size);

G_END_DECLS
