#include "gst/tool/serve/site.h"

#include "gst/tool/serve/download.h"
#include "gst/tool/serve/http/server.h"
#include "gst/tool/serve/preview.h"
#include "gst/tool/serve/state.h"
#include "gst/tool/serve/tuning.h"
#include "lib/io/calibration/write.h"
#include "lib/io/records/text.h"

#define PAGE_RESOURCES "/gst-fiducial/page/"
#define CALIBRATION "camera.yaml"
#define PLOT_SPAN 20 /* seconds of the video */

struct _ToolSite
{
  const ToolMeasureOptions *options;
  ToolFeed *feed;
  GObject *filter;
  gchar *run; /* tells a page that the command was started again */

  ToolPreview preview;
  ToolFocus focus;
  guint n_downloads;
};

typedef void (
    *Answer) (ToolSite *site, SoupServerMessage *message, GHashTable *query);

ToolSite *
tool_site_new (const ToolMeasureOptions *options, ToolFeed *feed,
    GstElement *filter, GError **error)
{
  ToolSite *site = g_new (ToolSite, 1);

  *site =
      (ToolSite){ options, feed, G_OBJECT (filter), g_uuid_string_random () };
  if (!tool_preview_init (&site->preview, options->chart.unit, error))
    g_clear_pointer (&site, tool_site_free);
  return site;
}

void
tool_site_free (ToolSite *site)
{
  tool_preview_clear (&site->preview);
  tool_focus_clear (&site->focus);
  g_free (site->run);
  g_free (site);
}

/* Takes @text. */
static void
reply_with_text (SoupServerMessage *message, const gchar *type, gchar *text)
{
  g_autoptr (GBytes) body = g_bytes_new_take (text, strlen (text));

  tool_reply (message, type, body);
}

static void
reply_with_json (SoupServerMessage *message, FidJsonWriter *writer)
{
  reply_with_text (message, "application/json",
      g_string_free (writer->out, FALSE));
}

static void
set_header (SoupServerMessage *message, const gchar *name, const gchar *value)
{
  soup_message_headers_replace (
      soup_server_message_get_response_headers (message), name, value);
}

static const gchar *
get_parameter (GHashTable *query, const gchar *name)
{
  return query ? g_hash_table_lookup (query, name) : NULL;
}

/* How many frames there were when the client last asked. */
static guint64
get_frames_known (GHashTable *query)
{
  const gchar *text = get_parameter (query, "after");

  return text ? g_ascii_strtoull (text, NULL, 10) : 0;
}

static void
answer_state (ToolSite *site, SoupServerMessage *message, GHashTable *query)
{
  const gchar *plotted[TOOL_MAX_PLOTS + 1] = { NULL };
  g_auto (ToolSnapshot) snapshot = { 0 };
  FidJsonWriter writer = fid_json_writer (g_string_new (NULL));
  FidRecordVisitor *out = &writer.visitor;
  gdouble time_scale;

  for (gint i = 0; i < TOOL_MAX_PLOTS; i++) {
    g_autofree gchar *name = g_strdup_printf ("plot%d", i);

    plotted[i] = get_parameter (query, name);
  }
  g_object_get (site->filter, "time-scale", &time_scale, NULL);
  snapshot = tool_feed_snapshot (site->feed, get_frames_known (query),
      PLOT_SPAN * time_scale);
  tool_focus_update (&site->focus, &snapshot);

  out->begin (out, NULL, FID_CONTAINER_OBJECT);
  out->text (out, "run", site->run);
  out->number (out, "span", PLOT_SPAN * time_scale);
  tool_tuning_describe (out, "settings", site->filter);
  tool_state_describe (out, &snapshot, &site->focus, site->options, plotted);
  out->end (out, FID_CONTAINER_OBJECT);
  reply_with_json (message, &writer);
}

static void
answer_picture (ToolSite *site, SoupServerMessage *message, GHashTable *query)
{
  g_auto (ToolSnapshot) snapshot = tool_feed_peek (site->feed);
  ToolPreview *preview = &site->preview;
  g_autoptr (GError) error = NULL;

  if (!tool_preview_update (preview, &snapshot, &error)) {
    tool_refuse (message, SOUP_STATUS_INTERNAL_SERVER_ERROR,
        "there is no picture: %s", error->message);
  } else if (!preview->jpeg || preview->n_frames == get_frames_known (query)) {
    soup_server_message_set_status (message, SOUP_STATUS_NO_CONTENT, NULL);
  } else {
    g_autofree gchar *frames =
        g_strdup_printf ("%" G_GUINT64_FORMAT, preview->n_frames);

    set_header (message, "Frames", frames);
    tool_reply (message, "image/jpeg", preview->jpeg);
  }
}

static void
answer_calibration (ToolSite *site, SoupServerMessage *message,
    GHashTable *query)
{
  g_auto (ToolSnapshot) snapshot = tool_feed_peek (site->feed);
  const FidCamera *camera = &snapshot.camera.last.camera;
  g_autoptr (GError) error = NULL;

  if (!tool_measured_camera_check_learnt (&snapshot.camera, &error)) {
    tool_refuse (message, SOUP_STATUS_CONFLICT, "there is no calibration: %s",
        error->message);
    return;
  }
  set_header (message, "Content-Disposition", "attachment");
  reply_with_text (message, "application/yaml",
      fid_camera_to_text (camera, CALIBRATION));
}

static void
answer_csv (ToolSite *site, SoupServerMessage *message, GHashTable *query)
{
  tool_download_records (message, site->feed, FALSE, &site->n_downloads);
}

static void
answer_json (ToolSite *site, SoupServerMessage *message, GHashTable *query)
{
  tool_download_records (message, site->feed, TRUE, &site->n_downloads);
}

static void
answer_settings (ToolSite *site, SoupServerMessage *message, GHashTable *query)
{
  g_autoptr (GBytes) body = soup_message_body_flatten (
      soup_server_message_get_request_body (message));
  const gchar *text = g_bytes_get_data (body, NULL); /* ends with a NUL */
  g_autoptr (GHashTable) form = soup_form_decode (text ? text : "");
  g_autoptr (GError) error = NULL;
  FidJsonWriter writer;

  if (!tool_tuning_apply (site->filter, form, &error)) {
    tool_refuse (message, SOUP_STATUS_BAD_REQUEST, "%s", error->message);
    return;
  }
  writer = fid_json_writer (g_string_new (NULL));
  tool_tuning_describe (&writer.visitor, NULL, site->filter);
  reply_with_json (message, &writer);
}

static const struct
{
  const gchar *name, *method;
  Answer answer;
} routes[] = {
  { "state", "GET", answer_state },
  { "picture.jpg", "GET", answer_picture },
  { CALIBRATION, "GET", answer_calibration },
  { "records.csv", "GET", answer_csv },
  { "records.jsonl", "GET", answer_json },
  { "settings", "POST", answer_settings },
};

/* The page's files are compiled in. No path reaches the file system. */
static void
answer_with_resource (SoupServerMessage *message, const gchar *name)
{
  static const gchar *const types[][2] = {
    { ".html", "text/html; charset=utf-8" },
    { ".css", "text/css; charset=utf-8" },
    { ".js", "text/javascript; charset=utf-8" },
    { ".svg", "image/svg+xml" },
  };
  g_autofree gchar *path = g_strconcat (PAGE_RESOURCES, name, NULL);
  g_autoptr (GBytes) body = g_resources_lookup_data (path, 0, NULL);

  for (guint i = 0; body && i < G_N_ELEMENTS (types); i++) {
    if (g_str_has_suffix (name, types[i][0])) {
      tool_reply (message, types[i][1], body);
      return;
    }
  }
  tool_refuse (message, SOUP_STATUS_NOT_FOUND, "there is no such page");
}

static gboolean
check_method (SoupServerMessage *message, const gchar *allowed)
{
  const gchar *method = soup_server_message_get_method (message);

  if (g_str_equal (method == SOUP_METHOD_HEAD ? "GET" : method, allowed))
    return TRUE;
  set_header (message, "Allow", allowed);
  tool_refuse (message, SOUP_STATUS_METHOD_NOT_ALLOWED, "this path takes %s",
      allowed);
  return FALSE;
}

void
tool_site_answer (SoupServerMessage *message, const gchar *name,
    GHashTable *query, gpointer site)
{
  for (guint i = 0; i < G_N_ELEMENTS (routes); i++) {
    if (g_str_equal (name, routes[i].name)) {
      if (check_method (message, routes[i].method))
        routes[i].answer (site, message, query);
      return;
    }
  }
  if (check_method (message, "GET"))
    answer_with_resource (message, *name ? name : "index.html");
}
