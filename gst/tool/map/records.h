/* Saved records as an input of `fiducial map`. */
#pragma once

#include "gst/tool/map/footage.h"
#include "gst/tool/map/options.h"

G_BEGIN_DECLS

/* The options do to the records what they would have done in the detector. */
gboolean tool_map_read_records (const gchar *path,
    const ToolMapOptions *options, ToolFootage *footage, GError **error);

G_END_DECLS
