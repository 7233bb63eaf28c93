/* Text in rows and cells, as spreadsheets save it. */
#pragma once

#include <glib.h>

G_BEGIN_DECLS

#define FID_CELLS_MAX_LINE 4096 /* bytes; the rest of a line is cut off */

/* The next line that has more than a comment and empty cells, without the
 * comment; NULL at the end. Moves @text past it, and counts lines in @number.
 */
gchar *fid_cells_next_line (const gchar **text, guint *number);

/* The cells without their quotes and outer blanks. An empty one is kept, unless
 * a space is among the @separators. */
GStrv fid_cells_split (const gchar *line, const gchar *separators);

/* A finite number. It may have a decimal comma, and "(0.2)" and "0.2-" are
 * negative, as in accounts. */
gboolean fid_cell_parse_number (const gchar *cell, gdouble *number);

/* With quotes where CSV needs them, and so that it is never a formula. */
void fid_cell_append_text (GString *out, const gchar *text);

G_END_DECLS
