/* Makes frames progressive and upright. For video.c. */
#pragma once

#include "gst/tool/chain.h"
#include "lib/camera/orientation.h"

G_BEGIN_DECLS

/* It starts as all zeros, but for the first three. */
typedef struct
{
  gboolean has_orientation; /* the frames' caps then name it */
  FidOrientation orientation;
  gboolean progressive; /* whatever the frames say */

  ToolChain *chain; /* NULL while no frame has needed it */
  GQueue frames; /* GstSample */
} ToolUpright;

/* Takes @sample, or NULL at the end. An interlaced frame gives two, one from
 * each field, but may do so late. */
gboolean tool_upright_push (ToolUpright *upright, GstSample *sample,
    GError **error);

/* NULL if no frame is ready. */
GstSample *tool_upright_pop (ToolUpright *upright);

void tool_upright_clear (ToolUpright *upright);

G_END_DECLS
