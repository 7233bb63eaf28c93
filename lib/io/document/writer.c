#include "lib/io/document/writer.h"

#include <json-glib/json-glib.h>
#include <string.h>

#define NUMBERS_A_LINE 3
#define MATRIX_TYPE "opencv-matrix"

static const struct
{
  const gchar *header, *footer;
  guint margin; /* levels of indentation at the top */
  const gchar *list_start, *list_separator, *list_end;
} syntaxes[] = {
  [FID_SYNTAX_YAML] = { "%YAML:1.0\n---\n", "", 0, "[ ", ",", " ]" },
  [FID_SYNTAX_JSON] = { "{\n", "}\n", 1, "[ ", ",", " ]" },
  [FID_SYNTAX_XML] = { "<?xml version=\"1.0\"?>\n<opencv_storage>\n",
      "</opencv_storage>\n", 0, "", "", "" },
};

FidWriter
fid_writer_start (FidSyntax syntax, gboolean is_typed)
{
  gboolean has_header = is_typed || syntax != FID_SYNTAX_YAML;

  return (FidWriter){ g_string_new (has_header ? syntaxes[syntax].header : ""),
    syntax, is_typed, syntaxes[syntax].margin };
}

static void
remove_last_comma (FidWriter *self)
{
  if (g_str_has_suffix (self->text->str, ",\n"))
    g_string_erase (self->text, (gssize) self->text->len - 2, 1);
}

gchar *
fid_writer_finish (FidWriter *self)
{
  remove_last_comma (self);
  g_string_append (self->text, syntaxes[self->syntax].footer);
  return g_string_free (g_steal_pointer (&self->text), FALSE);
}

static void
indent (FidWriter *self, guint depth)
{
  g_string_append_printf (self->text, "%*s", 2 * (gint) depth, "");
}

static void
start_member (FidWriter *self, const gchar *name)
{
  indent (self, self->depth);
  if (self->syntax == FID_SYNTAX_YAML)
    g_string_append_printf (self->text, "%s: ", name);
  else if (self->syntax == FID_SYNTAX_JSON)
    g_string_append_printf (self->text, "\"%s\": ", name);
  else
    g_string_append_printf (self->text, "<%s>", name);
}

static void
end_member (FidWriter *self, const gchar *name)
{
  if (self->syntax == FID_SYNTAX_XML)
    g_string_append_printf (self->text, "</%s>", name);
  g_string_append (self->text, self->syntax == FID_SYNTAX_JSON ? ",\n" : "\n");
}

/* @type may be NULL. */
static void
open_mapping (FidWriter *self, const gchar *name, const gchar *type)
{
  indent (self, self->depth++);
  if (self->syntax == FID_SYNTAX_YAML)
    g_string_append_printf (self->text, "%s:%s%s\n", name, type ? " !!" : "",
        type ? type : "");
  else if (self->syntax == FID_SYNTAX_JSON)
    g_string_append_printf (self->text, "\"%s\": {\n", name);
  else if (type)
    g_string_append_printf (self->text, "<%s type_id=\"%s\">\n", name, type);
  else
    g_string_append_printf (self->text, "<%s>\n", name);

  if (type && self->syntax == FID_SYNTAX_JSON)
    fid_writer_add_word (self, "type_id", type);
}

void
fid_writer_open (FidWriter *self, const gchar *name)
{
  open_mapping (self, name, NULL);
}

void
fid_writer_close (FidWriter *self, const gchar *name)
{
  self->depth--;
  if (self->syntax == FID_SYNTAX_YAML)
    return;

  remove_last_comma (self);
  indent (self, self->depth);
  if (self->syntax == FID_SYNTAX_JSON)
    g_string_append_c (self->text, '}');
  end_member (self, name);
}

static void
add_text (FidWriter *self, const gchar *name, const gchar *quote,
    const gchar *text)
{
  start_member (self, name);
  g_string_append_printf (self->text, "%s%s%s", quote, text, quote);
  end_member (self, name);
}

void
fid_writer_add_integer (FidWriter *self, const gchar *name, gint64 value)
{
  g_autofree gchar *digits = g_strdup_printf ("%" G_GINT64_FORMAT, value);

  add_text (self, name, "", digits);
}

/* Some YAML readers take a number with no point for an integer, or for text. */
static void
append_number (GString *text, const gchar *format, gdouble value)
{
  gchar digits[G_ASCII_DTOSTR_BUF_SIZE];
  gsize mantissa =
      strcspn (g_ascii_formatd (digits, sizeof digits, format, value), "e");

  g_string_append_printf (text, "%.*s%s%s", (gint) mantissa, digits,
      strchr (digits, '.') ? "" : ".0", digits + mantissa);
}

void
fid_writer_add_number (FidWriter *self, const gchar *name, const gchar *format,
    gdouble value)
{
  start_member (self, name);
  append_number (self->text, format, value);
  end_member (self, name);
}

void
fid_writer_add_word (FidWriter *self, const gchar *name, const gchar *word)
{
  add_text (self, name, self->syntax == FID_SYNTAX_JSON ? "\"" : "", word);
}

void
fid_writer_add_comment (FidWriter *self, const gchar *line)
{
  if (self->syntax == FID_SYNTAX_YAML) {
    g_string_append_printf (self->text, "# %s\n", line);
  } else if (self->syntax == FID_SYNTAX_JSON) {
    g_autoptr (JsonNode) node =
        json_node_init_string (json_node_alloc (), line);
    g_autofree gchar *quoted = json_to_string (node, FALSE);

    add_text (self, "comment", "", quoted);
  } else {
    g_autofree gchar *escaped = g_markup_escape_text (line, -1);

    add_text (self, "comment", "\"", escaped);
  }
}

static void
add_list (FidWriter *self, const gchar *name, const gdouble *values,
    guint count, guint a_line)
{
  start_member (self, name);
  g_string_append (self->text, syntaxes[self->syntax].list_start);
  for (guint i = 0; i < count; i++) {
    if (i > 0)
      g_string_append_printf (self->text, "%s%c",
          syntaxes[self->syntax].list_separator, i % a_line ? ' ' : '\n');
    if (i > 0 && i % a_line == 0)
      indent (self, self->depth + 1);
    append_number (self->text, "%.17g", values[i]);
  }
  g_string_append (self->text, syntaxes[self->syntax].list_end);
  end_member (self, name);
}

void
fid_writer_add_matrix (FidWriter *self, const gchar *name, guint rows,
    guint columns, const gdouble *values)
{
  open_mapping (self, name, self->is_typed ? MATRIX_TYPE : NULL);
  fid_writer_add_integer (self, "rows", rows);
  fid_writer_add_integer (self, "cols", columns);
  if (self->is_typed)
    fid_writer_add_word (self, "dt", "d");
  add_list (self, "data", values, rows * columns,
      rows > 1 ? columns : NUMBERS_A_LINE);
  fid_writer_close (self, name);
}
