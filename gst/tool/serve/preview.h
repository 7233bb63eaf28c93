/* The page's picture. It is made when it is asked for, and once for all
 * clients.
 */
#pragma once

#include "gst/tool/chain.h"
#include "gst/tool/serve/feed.h"
#include "lib/draw/style.h"

G_BEGIN_DECLS

typedef struct
{
  GBytes *jpeg; /* NULL before the first */
  guint64 n_frames; /* when it was made */

  ToolChain *chain;
  gint64 rest_until; /* monotonic */
} ToolPreview;

/* Fails if GStreamer lacks an element that it needs. */
gboolean tool_preview_init (ToolPreview *preview, FidRateUnit unit,
    GError **error);
void tool_preview_clear (ToolPreview *preview);

/* Makes a picture of the last frame, unless it is too soon for another. */
gboolean tool_preview_update (ToolPreview *preview,
    const ToolSnapshot *snapshot, GError **error);

G_END_DECLS
