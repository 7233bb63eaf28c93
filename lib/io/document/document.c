#include "lib/io/document/private.h"

#include <math.h>
#include <string.h>

gboolean
fid_document_fail (GError **error, gsize line, const gchar *format, ...)
{
  g_autofree gchar *cause = NULL;
  va_list arguments;

  va_start (arguments, format);
  cause = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  return fid_fail (error, FID_ERROR_INVALID, "line %" G_GSIZE_FORMAT ": %s",
      line, cause);
}

gboolean
fid_document_fail_too_deep (GError **error, gsize line)
{
  return fid_fail (error, FID_ERROR_TOO_LARGE,
      "line %" G_GSIZE_FORMAT ": nested deeper than the limit of %d levels",
      line, FID_DOCUMENT_MAX_DEPTH);
}

JsonNode *
fid_document_scalar_new (const gchar *text)
{
  JsonNode *node = json_node_alloc ();
  const gchar *digits = text + (*text == '-' || *text == '+');
  gint64 integer;
  gdouble number;

  if (!*text || g_str_equal (text, "~") ||
      g_ascii_strcasecmp (text, "null") == 0)
    return json_node_init_null (node);
  if (g_ascii_strcasecmp (text, "true") == 0 ||
      g_ascii_strcasecmp (text, "false") == 0)
    return json_node_init_boolean (node, g_ascii_tolower (*text) == 't');

  if (digits[strspn (digits, "0123456789")] == '\0') {
    if ((digits[0] != '0' || digits[1] == '\0') &&
        g_ascii_string_to_signed (text, 10, G_MININT64, G_MAXINT64, &integer,
            NULL))
      return json_node_init_int (node, integer);
  } else if (fid_document_parse_number (text, &number)) {
    return json_node_init_double (node, number);
  }
  return json_node_init_string (node, text);
}

JsonNode *
fid_document_parse (const gchar *text, GError **error)
{
  const gchar *first = text + strspn (text, " \t\n");

  /* "<<" is YAML's merge key. */
  if (first[0] == '<' && first[1] != '<')
    return fid_document_parse_xml (text, error);
  return fid_document_parse_yaml (text, error);
}

JsonNode *
fid_document_load (const gchar *path, GError **error)
{
  g_autoptr (GBytes) bytes = fid_document_read (path, error);
  g_autofree gchar *text = bytes ? fid_document_decode (bytes, error) : NULL;

  return text ? fid_document_parse (text, error) : NULL;
}

const gchar *
fid_document_get_string (JsonNode *node)
{
  if (!node || json_node_get_value_type (node) != G_TYPE_STRING)
    return NULL;
  return json_node_get_string (node);
}

gboolean
fid_document_get_number (JsonNode *node, gdouble *number)
{
  GType type = node ? json_node_get_value_type (node) : G_TYPE_INVALID;
  gdouble value = NAN;

  if (type == G_TYPE_INT64 || type == G_TYPE_DOUBLE)
    value = json_node_get_double (node);
  else if (type != G_TYPE_STRING ||
      !fid_document_parse_number (json_node_get_string (node), &value))
    return FALSE;

  if (!isfinite (value))
    return FALSE;
  *number = value;
  return TRUE;
}
