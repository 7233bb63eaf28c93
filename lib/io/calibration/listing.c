/* Text in which each name is followed by its numbers: ROS's INI files,
 * Bouguet's Matlab scripts, what Python prints, "fx=600 fy=600 ..." and bare
 * numbers. */
#include "lib/io/calibration/private.h"

#include <string.h>

#define SEPARATORS " \t,;:=[](){}'\""

typedef struct
{
  JsonObject *root;
  JsonObject *section;
  /* ROS puts the size in [image], ahead of the section that names the camera.
   */
  gboolean in_image_section;
  GString *name;
  gboolean name_is_open; /* another word may still join it */
  JsonArray *values; /* of that name, or NULL before its first */
  FidNodePool pool;
} Parser;

static gboolean
is_comment (gchar c)
{
  return c == '#' || c == '%';
}

/* Outside comments, a colon is YAML's. Read as a listing, such a file would
 * lose its structure. */
static gboolean
has_colon (const gchar *text)
{
  while (*text) {
    text += strspn (text, " \t\n");
    if (*text != ';' && text[strcspn (text, ":#%\n")] == ':')
      return TRUE;
    text += strcspn (text, "\n");
  }
  return FALSE;
}

gboolean
fid_listing_recognize (const gchar *text)
{
  static const gchar *const tree_openings[] = { "%YAML", "---", "- ", "<", "{",
    "//", "/*" };

  for (;; text += strcspn (text, "\n")) {
    text += strspn (text, " \t\n");
    for (guint i = 0; i < G_N_ELEMENTS (tree_openings); i++)
      if (strncmp (text, tree_openings[i], strlen (tree_openings[i])) == 0)
        return FALSE;
    if (!is_comment (*text) && *text != ';')
      break;
  }
  if (*text == '[' && text[strspn (text, "[ \t\n")] == '{')
    return FALSE;
  return !has_colon (text) ||
      g_regex_match_simple ("\\[[a-z][\\w ./-]*] *\\n", text,
          G_REGEX_ANCHORED | G_REGEX_CASELESS | G_REGEX_RAW, 0);
}

gboolean
fid_listing_has_printed_array (const gchar *text)
{
  return g_regex_match_simple ("\\barray\\(\\[|[\\d. ]]\\n +\\[[-\\d ]", text,
      G_REGEX_RAW, 0);
}

static void
begin_section (Parser *self, const gchar *name)
{
  JsonObject *section = self->in_image_section ? json_object_ref (self->section)
                                               : json_object_new ();

  g_clear_pointer (&self->section, json_object_unref);
  self->section = section;
  self->pool.size += FID_NODE_MAPPING_SIZE + FID_NODE_MEMBER_SIZE;
  self->in_image_section = g_ascii_strcasecmp (name, "image") == 0;
  if (!self->in_image_section && !json_object_has_member (self->root, name))
    json_object_set_object_member (self->root, name, json_object_ref (section));
}

static void
add_value (Parser *self, const gchar *word)
{
  if (!self->values) {
    self->values = json_array_new ();
    self->pool.size += FID_NODE_LIST_SIZE + FID_NODE_MEMBER_SIZE;
    if (!json_object_has_member (self->section, self->name->str))
      json_object_set_array_member (self->section, self->name->str,
          json_array_ref (self->values));
  }
  json_array_add_element (self->values, fid_node_pool_word (&self->pool, word));
  self->name_is_open = FALSE;
}

static void
add_name (Parser *self, const gchar *word)
{
  if (self->name_is_open)
    g_string_append_printf (self->name, " %s", word);
  else
    g_string_assign (self->name, word);
  g_clear_pointer (&self->values, json_array_unref);
  self->name_is_open = TRUE;
}

/* A mistyped number stays among the values, for the reader to refuse. */
static gboolean
is_value (const gchar *word)
{
  gdouble number;

  return strchr ("0123456789+-.", *word) ||
      fid_document_parse_number (word, &number);
}

static void
parse_words (Parser *self, const gchar *line)
{
  self->name_is_open = FALSE;
  for (;;) {
    gsize gap = strspn (line, SEPARATORS);
    gboolean is_assigned = memchr (line, '=', gap) || memchr (line, ':', gap);
    g_autofree gchar *word =
        g_strndup (line + gap, strcspn (line + gap, SEPARATORS));

    if (!*word)
      return;
    line += gap + strlen (word);
    /* Python's np.array(...) and Matlab's continuation mark say nothing. */
    if ((*line == '(' && is_assigned) || g_str_equal (word, "..."))
      continue;
    if (is_assigned || is_value (word))
      add_value (self, word);
    else
      add_name (self, word);
  }
}

static void
parse_line (Parser *self, gchar *line)
{
  gchar *end;

  line[strcspn (line, "#%")] = '\0';
  g_strstrip (line);
  end = strchr (line, ']');

  if (line[0] == '[' && g_ascii_isalpha (line[1]) && end) {
    *end = '\0';
    begin_section (self, line + 1);
  } else if (line[0] != ';') {
    parse_words (self, line);
  }
}

static gboolean
parse_lines (Parser *self, const gchar *text, GError **error)
{
  g_autoptr (GRegex) decimal_comma =
      g_regex_new ("(^|[ \t;])-?\\d+,\\d+[ \t;]+-?\\d", 0, 0, NULL);

  for (gsize number = 1; *text; number++) {
    gsize length = strcspn (text, "\n");
    g_autofree gchar *line = g_strndup (text, length);

    parse_line (self, line);
    if (!fid_node_pool_check (&self->pool, number, error))
      return FALSE;
    if (strchr (line, ',') && g_regex_match (decimal_comma, line, 0, NULL))
      return fid_document_fail (error, number,
          "write numbers with a decimal point, not a comma");
    text += length + (text[length] == '\n');
  }
  return TRUE;
}

JsonNode *
fid_listing_parse (const gchar *text, GError **error)
{
  g_autoptr (JsonObject) root = json_object_new ();
  g_autoptr (JsonArray) bare = json_array_new ();
  g_autoptr (GString) name = g_string_new (NULL);
  Parser self = { .root = root,
    .section = json_object_ref (root),
    .name = name,
    .values = json_array_ref (bare) };
  gboolean parsed = parse_lines (&self, text, error);

  json_object_unref (self.section);
  fid_node_pool_clear (&self.pool);
  g_clear_pointer (&self.values, json_array_unref);
  if (!parsed)
    return NULL;
  if (name->len == 0)
    return json_node_init_array (json_node_alloc (), bare);
  return json_node_init_object (json_node_alloc (), root);
}
