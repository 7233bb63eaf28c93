/* The command line of `fiducial map`. */
#pragma once

#include "gst/tool/measure/options/options.h"
#include "lib/model/board.h"

G_BEGIN_DECLS

typedef struct
{
  ToolMeasureOptions shared; /* its output is the board file */
  GStrv inputs;

  gdouble size; /* metres; 0 if none is given */
  GArray *sizes; /* FidSizeRange; may be NULL */
  gint origin; /* -1 if none is given */
  gboolean flat;
  gchar *extend; /* the board's description, or NULL */
} ToolMapOptions;

/* FALSE, with the usage error printed. */
gboolean tool_map_options_parse (ToolMapOptions *options, GStrv *args);
void tool_map_options_clear (ToolMapOptions *options);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (ToolMapOptions, tool_map_options_clear)

G_END_DECLS
