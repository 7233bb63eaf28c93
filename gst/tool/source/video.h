/* Gives decoded frames their times, and makes them progressive and upright. For
 * source.c. */
#pragma once

#include "gst/tool/source/source.h"

G_BEGIN_DECLS

typedef struct _ToolVideo ToolVideo;

/* The next decoded frame. NULL at the end, or with an error. */
typedef GstSample *(*ToolDecodeFunc) (ToolSource *source, GError **error);

/* @options must outlive it. */
ToolVideo *tool_video_new (ToolSource *source, ToolDecodeFunc decode,
    const ToolSourceOptions *options);
void tool_video_free (ToolVideo *video);

/* For the decode function to call when @pipeline has given its first frame. */
void tool_video_begin (ToolVideo *video, const gchar *input,
    GstElement *pipeline);

/* Frames that precede an error come first. */
GstSample *tool_video_pull (ToolVideo *video, GError **error);

/* As the functions of ToolSource. */
gboolean tool_video_get_orientation (const ToolVideo *video,
    FidOrientation *orientation);
gdouble tool_video_find_time_scale (const ToolVideo *video);

G_END_DECLS
