/* Frames from a file, a camera, a URL or a pipeline of the user's own. */
#pragma once

#include <gst/gst.h>

G_BEGIN_DECLS

typedef struct _ToolSource ToolSource;

typedef struct
{
  gint width, height; /* to ask a camera for; 0 for its own choice */
  const gchar *calibration, *calibration_camera; /* whose size it prefers */
  gboolean real_time; /* play a file at its own pace */
  const gchar *direction; /* for videoflip; NULL to follow the tags */
  gdouble duration; /* seconds after which to end it; 0 for no limit */
} ToolSourceOptions;

/* @input is a video or a picture, /dev/videoN, a URL, or "gst:" and the start
 * of a pipeline. @options may be NULL. */
ToolSource *tool_source_new (const gchar *input,
    const ToolSourceOptions *options, GError **error);
void tool_source_free (ToolSource *source);

/* The next frame: upright as its tags say, in a format that our elements read,
 * and stamped with its time in the input. NULL at the end, after Ctrl-C, or
 * with an error that names the input. A network camera that goes away is waited
 * for. */
GstSample *tool_source_pull (ToolSource *source, GError **error);

/* Known once it has given a frame. */
gboolean tool_source_is_live (const ToolSource *source);

/* Whether a new source would give the same frames, and come to an end. Known
 * once it has given a frame. */
gboolean tool_source_is_repeatable (ToolSource *source);

/* How much of the input is read, from 0 to 1; negative if that is unknown. */
gdouble tool_source_progress (ToolSource *source);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (ToolSource, tool_source_free)

G_END_DECLS
