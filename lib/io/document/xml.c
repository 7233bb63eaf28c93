/* OpenCV's XML: named elements are a mapping's members, elements named "_" are
 * a sequence's items, and text is one value or a sequence of them, parted by
 * spaces. Attributes are members too, unless the element has only values. */

#include <string.h>

#include "lib/io/document/private.h"

typedef struct
{
  JsonObject *members;
  JsonObject *attributes;
  GHashTable *counts; /* of each name that a mapping has repeated */
  JsonArray *items;
  /* Text that has not been split into items yet. */
  GString *text;
  gboolean is_sequence;
} Element;

typedef struct
{
  Element open[FID_DOCUMENT_MAX_DEPTH];
  guint n_open;
  FidNodePool pool;
  JsonNode *root;
} Builder;

static void
element_clear (Element *element)
{
  g_clear_pointer (&element->members, json_object_unref);
  g_clear_pointer (&element->attributes, json_object_unref);
  g_clear_pointer (&element->counts, g_hash_table_unref);
  g_clear_pointer (&element->items, json_array_unref);
  g_string_free (element->text, TRUE);
}

static void
split_text (FidNodePool *pool, Element *element)
{
  static const gchar spaces[] = " \t\n";
  const gchar *p = element->text->str;

  for (p += strspn (p, spaces); *p; p += strspn (p, spaces)) {
    gboolean quoted = *p == '"';
    gsize length = strcspn (p + quoted, quoted ? "\"" : spaces);
    g_autofree gchar *word = g_strndup (p + quoted, length);

    json_array_add_element (element->items,
        quoted ? fid_node_pool_keep (pool,
                     json_node_init_string (json_node_alloc (), word))
               : fid_node_pool_word (pool, word));
    p += quoted + length;
    p += quoted && *p;
  }
  g_string_truncate (element->text, 0);
}

static JsonNode *
mapping_new (FidNodePool *pool, JsonObject *members)
{
  return fid_node_pool_keep (pool,
      json_node_init_object (json_node_alloc (), members));
}

static JsonNode *
element_value (FidNodePool *pool, Element *element)
{
  if (element->members)
    return mapping_new (pool, element->members);

  split_text (pool, element);
  guint n_items = json_array_get_length (element->items);
  if (element->is_sequence || n_items > 1)
    return fid_node_pool_keep (pool,
        json_node_init_array (json_node_alloc (), element->items));
  if (n_items == 1)
    return json_node_ref (json_array_get_element (element->items, 0));
  return element->attributes ? mapping_new (pool, element->attributes)
                             : fid_node_pool_word (pool, "");
}

/* "camera#2" for the second of that name. */
static gchar *
name_repeat (Element *parent, const gchar *name)
{
  if (!parent->counts)
    parent->counts =
        g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);

  guint count = GPOINTER_TO_UINT (g_hash_table_lookup (parent->counts, name));
  count = MAX (count, 1) + 1;
  g_hash_table_insert (parent->counts, g_strdup (name),
      GUINT_TO_POINTER (count));
  return g_strdup_printf ("%s#%u", name, count);
}

static void
element_add (FidNodePool *pool, Element *parent, const gchar *name,
    JsonNode *value)
{
  if (g_str_equal (name, "_")) {
    split_text (pool, parent);
    json_array_add_element (parent->items, json_node_ref (value));
    parent->is_sequence = TRUE;
    return;
  }
  if (!parent->members)
    parent->members = parent->attributes ? json_object_ref (parent->attributes)
                                         : json_object_new ();

  if (!json_object_has_member (parent->members, name)) {
    json_object_set_member (parent->members, name, json_node_ref (value));
  } else if (JSON_NODE_HOLDS_OBJECT (value)) {
    g_autofree gchar *numbered = name_repeat (parent, name);

    json_object_set_member (parent->members, numbered, json_node_ref (value));
  }
}

/* NULL if there are none. OpenCV's type_id is what a tag is in YAML. */
static JsonObject *
read_attributes (FidNodePool *pool, const gchar **names, const gchar **values)
{
  JsonObject *attributes = NULL;

  for (; *names; names++, values++) {
    if (g_str_equal (*names, "type_id"))
      continue;
    if (!attributes)
      attributes = json_object_new ();
    if (!json_object_has_member (attributes, *names))
      json_object_set_member (attributes, *names,
          fid_node_pool_word (pool, *values));
  }
  return attributes;
}

static void
on_start (GMarkupParseContext *context, const gchar *name,
    const gchar **attribute_names, const gchar **attribute_values,
    gpointer data, GError **error)
{
  Builder *self = data;
  gint line;

  g_markup_parse_context_get_position (context, &line, NULL);
  if (!fid_node_pool_check (&self->pool, (gsize) line, error))
    return;
  if (self->n_open == G_N_ELEMENTS (self->open)) {
    fid_document_fail_too_deep (error, (gsize) line);
    return;
  }
  self->open[self->n_open++] = (Element){ .items = json_array_new (),
    .text = g_string_new (""),
    .attributes =
        read_attributes (&self->pool, attribute_names, attribute_values) };
}

static void
on_end (GMarkupParseContext *context, const gchar *name, gpointer data,
    GError **error)
{
  Builder *self = data;
  Element *element = &self->open[--self->n_open];
  g_autoptr (JsonNode) value = element_value (&self->pool, element);
  const gchar *prefix_end = strrchr (name, ':');

  element_clear (element);
  if (self->n_open > 0)
    element_add (&self->pool, &self->open[self->n_open - 1],
        prefix_end ? prefix_end + 1 : name, value);
  else if (!self->root)
    self->root = g_steal_pointer (&value);
}

static void
on_text (GMarkupParseContext *context, const gchar *text, gsize length,
    gpointer data, GError **error)
{
  Builder *self = data;

  if (self->n_open > 0)
    g_string_append_len (self->open[self->n_open - 1].text, text,
        (gssize) length);
}

JsonNode *
fid_document_parse_xml (const gchar *text, GError **error)
{
  static const GMarkupParser callbacks = { on_start, on_end, on_text, NULL,
    NULL };
  Builder self = { 0 };
  g_autoptr (GError) cause = NULL;
  g_autoptr (GMarkupParseContext) context = g_markup_parse_context_new (
      &callbacks, G_MARKUP_TREAT_CDATA_AS_TEXT, &self, NULL);

  if (!g_markup_parse_context_parse (context, text, -1, &cause) ||
      !g_markup_parse_context_end_parse (context, &cause)) {
    /* GMarkup's messages give the line. */
    g_set_error_literal (error, FID_ERROR, FID_ERROR_INVALID, cause->message);
    g_clear_pointer (&self.root, json_node_unref);
  } else if (!self.root) {
    fid_document_fail (error, 1, "there is no data");
  }
  while (self.n_open > 0)
    element_clear (&self.open[--self.n_open]);
  fid_node_pool_clear (&self.pool);
  return self.root;
}
