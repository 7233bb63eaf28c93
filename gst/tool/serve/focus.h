/* The sharpness of the picture where the markers are. */
#pragma once

#include "gst/elements/common/brightness.h"
#include "gst/tool/serve/feed.h"

G_BEGIN_DECLS

/* It starts as all zeros. */
typedef struct
{
  gdouble sharpness; /* see fid_sharpness() */
  gboolean at_markers; /* and not over the whole picture */

  guint64 n_frames; /* when it was measured */
  FidVec2 low, high; /* the markers' bounds, as shares of the picture's size */
  gint64 seen; /* their monotonic time */
  GstFiducialBrightness brightness;
} ToolFocus;

void tool_focus_update (ToolFocus *focus, const ToolSnapshot *snapshot);
void tool_focus_clear (ToolFocus *focus);

G_END_DECLS
