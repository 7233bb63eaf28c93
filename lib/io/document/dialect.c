/* OpenCV, Python and people write files that are nearly YAML or JSON. This pass
 * mends what libyaml would refuse or misread, and keeps every line where it
 * was:
 *
 *   %YAML:1.0              a directive with a colon
 *   { id:0, corners:[ ...  no space after a key
 *   "it\'s", "C:\data"     escapes that YAML lacks, and JSON's surrogate pairs
 *   // and C comments      in JSON
 *   b'...'                 Python's bytes, in brackets
 *   tabs                   as indentation
 */

#include <string.h>

#include "lib/io/document/private.h"

#define TAB_WIDTH 8

typedef struct
{
  const gchar *next;
  GString *out;
  /* Where the current line begins in @out. */
  gsize line_start;
  /* The column of the last key or dash: lines indented further continue its
   * value. */
  gssize parent_column;
  /* The brackets that are open, innermost last. */
  GString *brackets;
  /* Whether a key may come next. */
  gboolean at_key;
  gboolean is_json;
} Rewriter;

static gboolean
is_blank (gchar c)
{
  return c == '\0' || c == ' ' || c == '\t' || c == '\n';
}

static gboolean
is_quote (gchar c)
{
  return c == '"' || c == '\'';
}

static gboolean
in_flow (const Rewriter *self)
{
  return self->brackets->len > 0;
}

static gssize
column (const Rewriter *self)
{
  return (gssize) (self->out->len - self->line_start);
}

static void
copy (Rewriter *self, gsize length)
{
  g_string_append_len (self->out, self->next, (gssize) length);
  self->next += length;
}

static void
skip_line (Rewriter *self)
{
  self->next += strcspn (self->next, "\n");
}

static void
skip_c_comment (Rewriter *self)
{
  for (self->next += 2; *self->next; self->next++) {
    if (self->next[0] == '*' && self->next[1] == '/') {
      self->next += 2;
      return;
    }
    if (*self->next == '\n')
      g_string_append_c (self->out, '\n');
  }
}

static gboolean
at_c_comment (const gchar *p)
{
  return p[0] == '/' && (p[1] == '/' || p[1] == '*');
}

/* The value of @n_digits hexadecimal digits, or -1. */
static gint64
read_hex (const gchar *p, guint n_digits)
{
  gint64 value = 0;

  for (guint i = 0; i < n_digits; i++) {
    if (!g_ascii_isxdigit (p[i]))
      return -1;
    value = value * 16 + g_ascii_xdigit_value (p[i]);
  }
  return value;
}

/* Rewrites \xXX, \uXXXX or a surrogate pair as \UXXXXXXXX. */
static gboolean
rewrite_code_point (Rewriter *self, guint n_digits)
{
  gint64 c = read_hex (self->next + 2, n_digits);
  if (c < 0)
    return FALSE;
  self->next += 2 + n_digits;

  if (c >= 0xD800 && c < 0xDC00 && self->next[0] == '\\' &&
      self->next[1] == 'u') {
    gint64 low = read_hex (self->next + 2, 4);
    if (low >= 0xDC00 && low < 0xE000) {
      c = 0x10000 + (c - 0xD800) * 0x400 + (low - 0xDC00);
      self->next += 6;
    }
  }
  g_string_append_printf (self->out, "\\U%08X",
      c > 0 && g_unichar_validate ((gunichar) c) ? (guint) c : 0xFFFDU);
  return TRUE;
}

static void
rewrite_escape (Rewriter *self)
{
  gchar c = self->next[1];

  if ((c == 'x' && rewrite_code_point (self, 2)) ||
      (c == 'u' && rewrite_code_point (self, 4)) ||
      (c == 'U' && rewrite_code_point (self, 8)))
    return;
  if (c != '\0' && strchr ("\"\\/bfnrt \n", c)) {
    copy (self, 2);
    return;
  }
  if (c != '\'')
    g_string_append (self->out, "\\\\");
  self->next++;
}

static void
copy_quoted (Rewriter *self)
{
  gchar quote = *self->next;

  copy (self, 1);
  for (;;) {
    copy (self, strcspn (self->next, quote == '"' ? "\"\\" : "'"));
    if (*self->next != '\\')
      break;
    rewrite_escape (self);
  }
  if (*self->next)
    copy (self, 1);
}

/* Copies the rest of the line and the lines that continue it, in which nothing
 * is syntax. */
static void
copy_block_text (Rewriter *self)
{
  copy (self, strcspn (self->next, "\n"));
  while (*self->next) {
    gsize indent = strspn (self->next + 1, " ");
    const gchar *text = self->next + 1 + indent;

    if (*text != '\n' && (gssize) indent <= self->parent_column)
      return;
    copy (self, 1 + indent + strcspn (text, "\n"));
  }
}

static gsize
name_length (const gchar *p)
{
  gsize length = 0;

  if (g_ascii_isalpha (*p) || *p == '_') {
    while (g_ascii_isalnum (p[length]) || p[length] == '_' || p[length] == '-')
      length++;
  }
  return length;
}

static gsize
plain_length (const Rewriter *self)
{
  const gchar *p = self->next + 1;

  for (; *p && *p != '\n'; p++) {
    if ((*p == ':' && is_blank (p[1])) || (*p == '#' && is_blank (p[-1])))
      break;
    if ((in_flow (self) && strchr (",[]{}", *p)) ||
        (self->is_json && is_blank (p[-1]) && at_c_comment (p)))
      break;
  }
  return (gsize) (p - self->next);
}

static void
copy_plain (Rewriter *self)
{
  gsize length = plain_length (self);
  gsize name = self->at_key ? name_length (self->next) : 0;
  gboolean is_key = self->next[length] == ':';

  /* "xmlns:a: 1" has a proper key with a colon in it. */
  if (!is_key && name > 0 && self->next[name] == ':')
    copy (self, name);
  else if (is_key || in_flow (self))
    copy (self, length);
  else
    copy_block_text (self);
}

static void
rewrite_scalar (Rewriter *self)
{
  gssize start = column (self);

  /* Unless it is announced, a key must be short and on its colon's line. */
  if (self->is_json && in_flow (self) && self->at_key)
    g_string_append (self->out, "? ");

  if (in_flow (self) && *self->next == 'b' && is_quote (self->next[1]))
    self->next++;

  if (is_quote (*self->next))
    copy_quoted (self);
  else if (!in_flow (self) && (*self->next == '|' || *self->next == '>'))
    copy_block_text (self);
  else
    copy_plain (self);

  copy (self, strspn (self->next, " \t"));
  if (*self->next == ':') {
    g_string_append (self->out, ": ");
    self->next++;
    self->parent_column = start;
  }
  self->at_key = FALSE;
}

static void
copy_bracket_or_comma (Rewriter *self)
{
  GString *brackets = self->brackets;

  if (*self->next == '[' || *self->next == '{')
    g_string_append_c (brackets, *self->next);
  else if (*self->next != ',' && in_flow (self))
    g_string_truncate (brackets, brackets->len - 1);
  self->at_key = in_flow (self) && brackets->str[brackets->len - 1] == '{';
  copy (self, 1);
}

static void
rewrite_blank (Rewriter *self)
{
  if (*self->next == '\t') {
    do
      g_string_append_c (self->out, ' ');
    while (!in_flow (self) && column (self) % TAB_WIDTH != 0);
    self->next++;
    return;
  }
  copy (self, 1);
  if (self->next[-1] == '\n') {
    self->line_start = self->out->len;
    self->at_key |= !in_flow (self);
  }
}

static gboolean
starts_with (const gchar *text, const gchar *prefix)
{
  return strncmp (text, prefix, strlen (prefix)) == 0;
}

static void
rewrite_token (Rewriter *self)
{
  const gchar *p = self->next;

  if (is_blank (*p)) {
    rewrite_blank (self);
  } else if (*p == '#' || starts_with (p, "%YAML") ||
      (self->is_json && starts_with (p, "//"))) {
    skip_line (self);
  } else if (self->is_json && at_c_comment (p)) {
    skip_c_comment (self);
  } else if (column (self) == 0 &&
      (starts_with (p, "---") || starts_with (p, "..."))) {
    copy (self, 3);
  } else if (strchr ("[]{},", *p)) {
    copy_bracket_or_comma (self);
  } else if (self->is_json && *p == ':') {
    copy (self, 1);
    g_string_append_c (self->out, ' ');
  } else if (strchr ("-?:", *p) && is_blank (p[1])) {
    self->at_key &= !in_flow (self);
    self->parent_column = column (self);
    copy (self, 1);
  } else if (strchr ("!&*", *p)) {
    copy (self, strcspn (p, in_flow (self) ? " \t\n,]}" : " \t\n"));
  } else {
    rewrite_scalar (self);
  }
}

gchar *
fid_document_standardize (const gchar *text)
{
  g_autoptr (GString) brackets = g_string_new (NULL);
  const gchar *first = text + strspn (text, " \t\n");
  Rewriter self = {
    .next = text,
    .out = g_string_sized_new (strlen (text)),
    .brackets = brackets,
    .at_key = TRUE,
    .is_json = *first == '{' || *first == '[' || at_c_comment (first),
  };

  while (*self.next)
    rewrite_token (&self);
  return g_string_free (self.out, FALSE);
}
