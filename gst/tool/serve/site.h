/* What each path gives. Requests are answered in the server's thread. */
#pragma once

#include "gst/tool/measure/options/options.h"
#include "gst/tool/serve/feed.h"

#include <libsoup/soup.h>

G_BEGIN_DECLS

typedef struct _ToolSite ToolSite;

/* @filter is the ekfangvel to tune. The first three must outlive the site. */
ToolSite *tool_site_new (const ToolMeasureOptions *options, ToolFeed *feed,
    GstElement *filter, GError **error);
void tool_site_free (ToolSite *site);

/* A ToolRequestFunc. */
void tool_site_answer (SoupServerMessage *message, const gchar *name,
    GHashTable *query, gpointer site);

G_END_DECLS
