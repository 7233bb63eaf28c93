#include "lib/io/document/cells.h"

#include "lib/io/document/document.h"

#include <math.h>
#include <string.h>

#define FILLERS " \t,;\"'"

/* What a spreadsheet shows in place of a number. */
static gboolean
is_error_value (const gchar *text)
{
  static const gchar *const values[] = { "#N/A", "#DIV/0!", "#NAME?", "#NULL!",
    "#NUM!", "#REF!", "#VALUE!" };

  for (guint i = 0; i < G_N_ELEMENTS (values); i++)
    if (strncmp (text, values[i], strlen (values[i])) == 0)
      return TRUE;
  return FALSE;
}

static gsize
length_before_comment (const gchar *line)
{
  gsize length = strcspn (line, "#\n");

  while (is_error_value (line + length))
    length += 1 + strcspn (line + length + 1, "#\n");
  return length;
}

gchar *
fid_cells_next_line (const gchar **text, guint *number)
{
  while (**text) {
    const gchar *line = *text;
    gsize length = length_before_comment (line);

    *text += strcspn (line, "\n");
    *text += **text == '\n';
    ++*number;
    /* Excel's "sep=;" announces the separator. */
    if (strspn (line, FILLERS) < length &&
        g_ascii_strncasecmp (line + (*line == '"'), "sep=", 4) != 0)
      return g_strndup (line, MIN (length, FID_CELLS_MAX_LINE));
  }
  return NULL;
}

GStrv
fid_cells_split (const gchar *line, const gchar *separators)
{
  g_autoptr (GStrvBuilder) cells = g_strv_builder_new ();
  g_autoptr (GString) cell = g_string_new (NULL);
  gboolean quoted = FALSE;

  do {
    if (*line == '"') {
      quoted = !quoted;
    } else if (*line && (quoted || !strchr (separators, *line))) {
      /* Single quotes, and the apostrophe that keeps a number as text. */
      if (*line != '\'')
        g_string_append_c (cell, *line);
    } else {
      if (cell->len > 0 || !strchr (separators, ' '))
        g_strv_builder_add (cells, g_strstrip (cell->str));
      g_string_truncate (cell, 0);
    }
  } while (*line++);
  return g_strv_builder_end (cells);
}

gboolean
fid_cell_parse_number (const gchar *cell, gdouble *number)
{
  g_autofree gchar *text = g_strdelimit (g_strdup (cell), ",", '.');
  gsize length = strlen (text);
  gboolean bracketed = length > 2 && *text == '(' && text[length - 1] == ')';
  gboolean negative = bracketed || (length > 1 && text[length - 1] == '-');

  if (negative)
    text[length - 1] = '\0';
  if (!fid_document_parse_number (text + bracketed, number))
    return FALSE;
  if (negative)
    *number = -fabs (*number);
  return isfinite (*number);
}

/* Spreadsheets keep a cell that starts with an apostrophe as text. */
void
fid_cell_append_text (GString *out, const gchar *text)
{
  gchar first = text[strspn (text, " \t\r\n")];
  const gchar *quote = strpbrk (text, ",;\"\t\r\n") ? "\"" : "";

  g_string_append (out, quote);
  if (first != '\0' && strchr ("=+-@", first))
    g_string_append_c (out, '\'');
  for (; *text; text++) {
    if (*text == '"')
      g_string_append_c (out, '"');
    g_string_append_c (out, *text);
  }
  g_string_append (out, quote);
}
