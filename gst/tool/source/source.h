/* Frames from a file, a camera, a URL or a pipeline of the user's own. */
#pragma once

#include "lib/camera/orientation.h"

#include <gst/gst.h>

G_BEGIN_DECLS

typedef struct _ToolSource ToolSource;

typedef struct
{
  gint width, height; /* to ask a camera for; 0 for its own choice */
  const gchar *calibration, *calibration_camera; /* whose size it prefers */
  gboolean pipe_is_camera; /* and not a recording */
  gdouble duration; /* seconds after which to end it; 0 for no limit */

  GStrv
      pictures; /* all of a sequence that the input is the first of, or NULL */
  gdouble frame_rate; /* in place of the file's own; or 0 */
  gboolean progressive; /* whatever the video says */
  gboolean untimed; /* frames need no times */
  gboolean has_orientation; /* in place of the input's tag, if it has one */
  FidOrientation orientation;
} ToolSourceOptions;

/* @input is a video, a picture, a folder or a pattern of pictures, /dev/videoN,
 * a URL, or "gst:" and the start of a pipeline. @options may be NULL. */
ToolSource *tool_source_new (const gchar *input,
    const ToolSourceOptions *options, GError **error);
void tool_source_free (ToolSource *source);

/* The next frame: progressive, upright as its tags say, in a format that our
 * elements read, and stamped with its time in the input, and by the wall clock
 * if it is live. NULL at the end, after Ctrl-C, or with an error that names the
 * input. A network camera that goes away is waited for. */
GstSample *tool_source_pull (ToolSource *source, GError **error);

/* Known once it has given a frame. */
gboolean tool_source_is_live (const ToolSource *source);

/* Whether it is live, or is a pipe that counts as a camera. Such a pipe keeps
 * its own times, and has the wall clock's of its frames' arrival. */
gboolean tool_source_is_camera (const ToolSource *source);

/* Whether a new source would give the same frames, and come to an end. Known
 * once it has given a frame. */
gboolean tool_source_is_repeatable (ToolSource *source);

/* How much of the input is read, from 0 to 1; negative if that is unknown. */
gdouble tool_source_progress (ToolSource *source);

/* The turn that its frames are given. FALSE if the input has no tag for that.
 * Known once it has given a frame. */
gboolean tool_source_get_orientation (const ToolSource *source,
    FidOrientation *orientation);

/* The real seconds in a second of the video, by the capture rate that a phone
 * has noted in it. Unless that is 1, the user is told. Known likewise. */
gdouble tool_source_find_time_scale (const ToolSource *source);

/* Whether a source for @input would read the file @path, which may be NULL. */
gboolean tool_source_reads (const gchar *input,
    const ToolSourceOptions *options, const gchar *path);

/* Reads --frame-rate: a number, or a fraction such as 30000/1001. @text may be
 * NULL. FALSE, with the usage error printed. */
gboolean tool_source_parse_frame_rate (ToolSourceOptions *options,
    const gchar *text);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (ToolSource, tool_source_free)

G_END_DECLS
