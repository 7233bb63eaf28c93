/* Errors that say which Debian package has what GStreamer lacks. */
#pragma once

#include <gst/gst.h>

G_BEGIN_DECLS

/* Builds a pipeline, or gives NULL. The reference is not floating. */
GstElement *tool_parse_launch (const gchar *description, GError **error);

/* Sets @error from the structure of a missing-plugin message. */
void tool_fail_for_missing_plugin (const GstStructure *missing, GError **error);

G_END_DECLS
