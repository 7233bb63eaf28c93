/* Sends records as a file, formatting them as fast as the client reads. */
#pragma once

#include "gst/tool/serve/feed.h"

#include <libsoup/soup.h>

G_BEGIN_DECLS

/* Answers with all that @feed has kept. @n_running counts the downloads, and
 * must outlive @message. */
void tool_download_records (SoupServerMessage *message, ToolFeed *feed,
    gboolean as_json, guint *n_running);

G_END_DECLS
