/* The pipeline that decodes an input. For source.c. */
#pragma once

#include "gst/tool/source/source.h"

G_BEGIN_DECLS

gboolean tool_input_is_pipeline (const gchar *input);
gboolean tool_input_is_rtsp (const gchar *input);

/* Whether all of @pipeline's frames are read from regular files. */
gboolean tool_input_reads_files (GstElement *pipeline);

gboolean tool_input_reads_pipe (GstElement *pipeline);

/* It ends in an appsink named "frames". @input must outlive it. */
GstElement *tool_input_open (const gchar *input,
    const ToolSourceOptions *options, GError **error);

G_END_DECLS
