#include "gst/tool/window.h"

#include "gst/tool/tool.h"
#include "lib/base/error.h"

#include <locale.h>

/* With no display, a sink says only that its state change failed. */
static void
explain_failure (GError **error)
{
  if (!g_getenv ("DISPLAY") && !g_getenv ("WAYLAND_DISPLAY")) {
    g_clear_error (error);
    g_set_error (error, FID_ERROR, FID_ERROR_FAILED, "there is no display");
  }
  g_prefix_error (error, "cannot open a window: ");
}

/* GTK comes first because 1.22.0's ximagesink, which autovideosink may choose,
 * sends the X server an uninitialised mask and is killed for it at random. */
ToolChain *
tool_window_open (GError **error)
{
  g_autoptr (GstElementFactory) gtk = gst_element_factory_find ("gtksink");
  g_autofree gchar *description =
      g_strdup_printf ("videoconvert name=first ! %s sync=false",
          gtk ? "gtksink" : "autovideosink");
  g_autoptr (ToolChain) window =
      tool_chain_new (description, NULL, NULL, error);

  if (!window || !tool_chain_start (window, error)) {
    explain_failure (error);
    return NULL;
  }

  /* GTK has just taken on the user's locale. */
  setlocale (LC_NUMERIC, "C");
  return g_steal_pointer (&window);
}

gboolean
tool_window_show (ToolChain *window, GstBuffer *buffer, GstCaps *caps)
{
  g_autoptr (GError) error = NULL;

  if (!tool_chain_push (window, gst_sample_new (buffer, caps, NULL, NULL),
          &error)) {
    tool_notice ("%s", error->message);
    return FALSE;
  }
  while (g_main_context_iteration (NULL, FALSE))
    continue;
  return TRUE;
}
