/* A source element for photographs, folders, numbered pictures, TIFF stacks and
 * GIFs. For input.c. */
#pragma once

#include "gst/tool/source/source.h"

#include <gst/base/gstpushsrc.h>

G_BEGIN_DECLS

#define TOOL_TYPE_PICTURE_SRC (tool_picture_src_get_type ())
G_DECLARE_FINAL_TYPE (ToolPictureSrc, tool_picture_src, TOOL, PICTURE_SRC,
    GstPushSrc)

/* Whether it is the one to read @input, which is a path. */
gboolean tool_picture_src_reads (const gchar *input,
    const ToolSourceOptions *options);

/* The files that @input stands for. */
GStrv tool_picture_src_list (const gchar *input,
    const ToolSourceOptions *options, GError **error);

/* The start of a pipeline that decodes @paths. Its source is named "input". */
const gchar *tool_picture_src_describe (GStrv paths);

/* Takes @paths. Without a @frame_rate, only a GIF's frames have times. */
void tool_picture_src_set_files (ToolPictureSrc *self, GStrv paths,
    gdouble frame_rate);
const gchar *tool_picture_src_get_first_file (ToolPictureSrc *self);

G_END_DECLS
