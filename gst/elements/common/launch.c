#include "gst/elements/elements.h"

static gboolean
repeat_error (gpointer element)
{
  GST_ELEMENT_ERROR (element, CORE, STATE_CHANGE,
      ("The pipeline cannot start, because of the error above"), (NULL));
  return G_SOURCE_REMOVE;
}

void
gst_fiducial_stop_gst_launch (gpointer element)
{
  const gchar *program = g_get_prgname ();
  GstState state = GST_STATE_NULL;
  g_autoptr (GSource) idle = NULL;

  gst_element_get_state (element, &state, NULL, 0);
  if (state == GST_STATE_PLAYING || !program ||
      !g_str_has_prefix (program, "gst-launch"))
    return;

  idle = g_idle_source_new ();
  g_source_set_closure (idle,
      g_cclosure_new_object (G_CALLBACK (repeat_error), element));
  g_source_attach (idle, NULL);
}
