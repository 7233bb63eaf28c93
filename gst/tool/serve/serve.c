/* --serve */
#include "gst/tool/measure/outputs/output.h"
#include "gst/tool/serve/http/server.h"
#include "gst/tool/serve/site.h"

#define POLL_INTERVAL (G_TIME_SPAN_SECOND / 20) /* for Ctrl-C */

typedef struct
{
  ToolFeed *feed;
  ToolSite *site;
  ToolServer *server;
  GstBus *bus;
} Page;

static gboolean
is_wanted (const ToolMeasureOptions *options)
{
  return options->serve != NULL;
}

/* Nobody is looking at a headless machine's terminal. */
static void
pass_warning_on (GstBus *bus, GstMessage *message, ToolFeed *feed)
{
  g_autoptr (GError) warning = NULL;

  gst_message_parse_warning (message, &warning, NULL);
  tool_feed_add_warning (feed, warning->message);
}

static gboolean
prepare (gpointer data, ToolMeasurement *m, GError **error)
{
  Page *self = data;
  GstElement *filter = tool_chain_get (m->chain, "filter");
  g_auto (GStrv) urls = NULL;

  self->feed = tool_feed_new ();
  self->site = tool_site_new (m->options, self->feed, filter, error);
  if (self->site)
    self->server = tool_server_new (m->options->serve, tool_site_answer,
        self->site, error);
  if (!self->server)
    return FALSE;

  self->bus = gst_element_get_bus (GST_ELEMENT_PARENT (filter));
  gst_bus_enable_sync_message_emission (self->bus);
  g_signal_connect (self->bus, "sync-message::warning",
      G_CALLBACK (pass_warning_on), self->feed);

  urls = tool_server_list_urls (self->server);
  for (GStrv url = urls; *url; url++)
    tool_notice ("the page is at %s", *url);
  return TRUE;
}

static gboolean
take (gpointer data, ToolMeasurement *m, GstBuffer *frame, GstCaps *caps,
    GError **error)
{
  Page *self = data;

  tool_feed_add_frame (self->feed, frame, caps, &m->report.camera);
  return TRUE;
}

/* A short video would be over before the browser has opened. */
static void
linger (gpointer data, ToolMeasurement *m)
{
  Page *self = data;

  if ((m->live && !m->piped) || m->stopped ||
      isfinite (m->options->source.duration) || tool_interrupted ())
    return;

  tool_feed_end (self->feed);
  (void) fflush (m->report.stream);
  tool_notice ("the input has ended; the page stays up until Ctrl-C");
  while (!tool_interrupted ())
    g_usleep (POLL_INTERVAL);
}

static void
clear (gpointer data)
{
  Page *self = data;

  if (self->bus)
    g_signal_handlers_disconnect_by_data (self->bus, self->feed);
  gst_clear_object (&self->bus);
  g_clear_pointer (&self->server, tool_server_free);
  g_clear_pointer (&self->site, tool_site_free);
  g_clear_pointer (&self->feed, tool_feed_free);
}

const ToolOutputClass tool_page_output = {
  .size = sizeof (Page),
  .is_wanted = is_wanted,
  .prepare = prepare,
  .take = take,
  .linger = linger,
  .clear = clear,
};
