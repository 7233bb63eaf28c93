/* The options of fiducial print. */
#pragma once

#include "gst/tool/tool.h"
#include "lib/math/vector.h"

G_BEGIN_DECLS

#define TOOL_PRINT_DICTIONARY "4x4_50"
#define TOOL_PRINT_MAX_LENGTH 5.0 /* about the largest page of a PDF */

/* Lengths are NaN where they were not given. */
typedef struct
{
  gchar *dictionary;
  gchar *id_text;
  GArray *ids; /* gint; one at least, and only one for a board */
  gdouble size, gap, square;
  gchar *grid, *charuco, *chessboard, *board;
  gboolean landing;
  gchar *name;
  gchar *paper;
  gint dpi;
  gchar *output, *board_file;
} ToolPrintOptions;

/* FALSE after a usage error. @options must be cleared either way. */
gboolean tool_print_options_parse (ToolPrintOptions *options, GStrv *args);
void tool_print_options_clear (ToolPrintOptions *options);

/* The size of a paper, upright; NULL for any other name. */
const FidVec2 *tool_print_find_paper (const gchar *name);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (ToolPrintOptions, tool_print_options_clear)

G_END_DECLS
