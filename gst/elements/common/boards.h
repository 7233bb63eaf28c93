/* The pad query by which a detector learns the boards of an element downstream.
 * Boards are arrays of FidBoard, which never change once they are shared. */
#pragma once

#include <gst/gst.h>

G_BEGIN_DECLS

/* A new reference, or NULL if no element after @source has a board. */
GPtrArray *gst_fiducial_boards_ask (GstPad *source);

gboolean gst_fiducial_boards_is_query (GstQuery *query);
gboolean gst_fiducial_boards_answer (GstQuery *query, GPtrArray *boards);

/* Tells the elements before @sink to ask again. */
void gst_fiducial_boards_announce (GstPad *sink);

/* Whether an event from downstream may have changed the answer. */
gboolean gst_fiducial_boards_may_have_changed (GstEvent *event);

G_END_DECLS
