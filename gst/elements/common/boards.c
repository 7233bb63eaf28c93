#include "gst/elements/common/boards.h"

#define QUERY_NAME "fiducial-boards"
#define CHANGED_EVENT_NAME "fiducial-boards-changed"

/* A type of our own, so that no other array is taken for boards. */
typedef GPtrArray GstFiducialBoards;

GType gst_fiducial_boards_get_type (void);
G_DEFINE_BOXED_TYPE (GstFiducialBoards, gst_fiducial_boards, g_ptr_array_ref,
    g_ptr_array_unref)

GPtrArray *
gst_fiducial_boards_ask (GstPad *source)
{
  g_autoptr (GstQuery) query = gst_query_new_custom (GST_QUERY_CUSTOM,
      gst_structure_new_empty (QUERY_NAME));
  GPtrArray *boards = NULL;

  if (gst_pad_peer_query (source, query))
    gst_structure_get (gst_query_get_structure (query), "boards",
        gst_fiducial_boards_get_type (), &boards, NULL);
  return boards;
}

gboolean
gst_fiducial_boards_is_query (GstQuery *query)
{
  return GST_QUERY_TYPE (query) == GST_QUERY_CUSTOM &&
      gst_query_get_structure (query) &&
      gst_structure_has_name (gst_query_get_structure (query), QUERY_NAME);
}

gboolean
gst_fiducial_boards_answer (GstQuery *query, GPtrArray *boards)
{
  if (!boards || boards->len == 0 || !gst_query_is_writable (query))
    return FALSE;

  gst_structure_set (gst_query_writable_structure (query), "boards",
      gst_fiducial_boards_get_type (), boards, NULL);
  return TRUE;
}

void
gst_fiducial_boards_announce (GstPad *sink)
{
  if (gst_pad_is_active (sink))
    gst_pad_push_event (sink,
        gst_event_new_custom (GST_EVENT_CUSTOM_UPSTREAM,
            gst_structure_new_empty (CHANGED_EVENT_NAME)));
}

gboolean
gst_fiducial_boards_may_have_changed (GstEvent *event)
{
  return GST_EVENT_TYPE (event) == GST_EVENT_RECONFIGURE ||
      gst_event_has_name (event, CHANGED_EVENT_NAME);
}
