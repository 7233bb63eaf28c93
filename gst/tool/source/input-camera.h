/* Local cameras: which there are, and which mode to ask one for. */
#pragma once

#include "gst/tool/source/source.h"

G_BEGIN_DECLS

gboolean tool_input_is_camera (const gchar *path);

/* Makes @pipeline's video sources take the size that @options ask for, and live
 * ones their best mode. A size that is not offered is an error on the bus. */
void tool_input_steer (GstElement *pipeline, const ToolSourceOptions *options);

/* Adds the cameras that there are to @error's message. */
void tool_input_list_cameras (GError *error);

G_END_DECLS
