/* The causes of an input's failure that GStreamer's own error leaves out. */
#pragma once

#include <gst/gst.h>

G_BEGIN_DECLS

/* Sets @error from @pipeline's error @message. @missing is the structure of the
 * last missing-plugin message, or NULL. */
void tool_input_explain (GstElement *pipeline, GstMessage *message,
    const GstStructure *missing, GError **error);

/* Sets @error for a @pipeline that has ended with neither a frame nor an error.
 */
void tool_input_explain_no_frames (GstElement *pipeline, GError **error);

/* Rewords the @error of a pipeline whose @head did not link to the rest, if
 * that is because of the memory that it gives. */
void tool_input_explain_link (const gchar *head, GError **error);

G_END_DECLS
