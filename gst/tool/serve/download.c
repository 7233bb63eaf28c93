#include "gst/tool/serve/download.h"

#include "gst/tool/serve/http/server.h"
#include "lib/io/records/text.h"

/* Each holds on to records that the history may have dropped since. */
#define MAX_DOWNLOADS 2
#define CHUNK_SIZE 65536 /* bytes */

typedef struct
{
  GPtrArray *entries;
  guint next;
  void (*write) (const FidRecord *record, GString *out);
  gboolean complete;
  guint *n_running;
} Download;

static void
download_free (gpointer data, GClosure *closure)
{
  Download *download = data;

  --*download->n_running;
  g_ptr_array_unref (download->entries);
  g_free (download);
}

/* Takes @text, the chunk's beginning. */
static void
append_chunk (SoupServerMessage *message, Download *download, GString *text)
{
  SoupMessageBody *body = soup_server_message_get_response_body (message);
  g_autoptr (GBytes) chunk = NULL;

  while (text->len < CHUNK_SIZE && download->next < download->entries->len) {
    g_auto (FidRecord) record = { 0 };

    tool_entry_unpack (download->entries->pdata[download->next++], &record);
    download->write (&record, text);
  }
  chunk = g_string_free_to_bytes (text);
  download->complete = g_bytes_get_size (chunk) == 0;
  if (download->complete)
    soup_message_body_complete (body);
  else
    soup_message_body_append_bytes (body, chunk);
}

static void
go_on (SoupServerMessage *message, Download *download)
{
  if (!download->complete)
    append_chunk (message, download, g_string_new (NULL));
}

void
tool_download_records (SoupServerMessage *message, ToolFeed *feed,
    gboolean as_json, guint *n_running)
{
  SoupMessageHeaders *headers =
      soup_server_message_get_response_headers (message);
  g_auto (ToolSnapshot) snapshot = { 0 };
  Download *download;
  GString *text;

  if (*n_running == MAX_DOWNLOADS) {
    tool_refuse (message, SOUP_STATUS_SERVICE_UNAVAILABLE,
        "too many downloads: the limit is %d at once", MAX_DOWNLOADS);
    return;
  }

  snapshot = tool_feed_snapshot (feed, 0, INFINITY);
  download = g_new (Download, 1);
  *download = (Download){ g_steal_pointer (&snapshot.entries),
    .write = as_json ? fid_record_write_json : fid_record_write_csv,
    .n_running = n_running };
  ++*n_running;
  g_signal_connect_data (message, "wrote-chunk", G_CALLBACK (go_on), download,
      download_free, 0);

  soup_server_message_set_status (message, SOUP_STATUS_OK, NULL);
  soup_message_headers_replace (headers, "Content-Type",
      as_json ? "application/x-ndjson" : "text/csv; charset=utf-8");
  soup_message_headers_replace (headers, "Content-Disposition", "attachment");
  soup_message_headers_set_encoding (headers,
      soup_server_message_get_http_version (message) == SOUP_HTTP_1_0
          ? SOUP_ENCODING_EOF
          : SOUP_ENCODING_CHUNKED);
  soup_message_body_set_accumulate (
      soup_server_message_get_response_body (message), FALSE);

  text = g_string_new (NULL);
  if (!as_json)
    fid_record_write_csv_header (text);
  append_chunk (message, download, text);
}
