/* Builds a tree from libyaml's events. JSON comes this way too, as YAML's flow
 * style: JSON-GLib's parser has no limit on depth, and refuses the NaN that
 * Python and OpenCV write. */

#include <string.h>
#include <yaml.h>

#include "lib/io/document/private.h"

/* Aliases share their nodes, so they cost no memory. To bound the time that
 * walking the tree takes, they may not repeat more than a file could hold, with
 * a value counted as its text and this many bytes. */
#define VALUE_SIZE 8

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (yaml_event_t, yaml_event_delete)

/* A node, with the size and depth that it has once its aliases are spelt out.
 */
typedef struct
{
  JsonNode *node;
  gsize size;
  guint depth;
} Tree;

/* A sequence or mapping that is still open. */
typedef struct
{
  Tree tree;
  gchar *anchor;
  /* The key whose value comes next. */
  gchar *key;
  gboolean is_flow;
} Level;

typedef struct
{
  Level levels[FID_DOCUMENT_MAX_DEPTH];
  guint n_levels;
  GHashTable *anchors;
  FidNodePool pool;
  gsize aliased_size;
  gsize line;
  JsonNode *root;
} Builder;

static void
tree_free (gpointer data)
{
  Tree *tree = data;

  json_node_unref (tree->node);
  g_free (tree);
}

static void
level_clear (Level *level)
{
  g_clear_pointer (&level->tree.node, json_node_unref);
  g_clear_pointer (&level->anchor, g_free);
  g_clear_pointer (&level->key, g_free);
}

static Level *
innermost (Builder *self)
{
  return self->n_levels > 0 ? &self->levels[self->n_levels - 1] : NULL;
}

static gboolean
expects_key (const Level *level)
{
  return level && JSON_NODE_HOLDS_OBJECT (level->tree.node) && !level->key;
}

static void
add_missing_member (JsonObject *from, const gchar *key, JsonNode *value,
    gpointer to)
{
  if (!json_object_has_member (to, key))
    json_object_set_member (to, key, json_node_ref (value));
}

/* Adds the members that @to lacks, from a mapping or a sequence of mappings. */
static void
merge (JsonObject *to, JsonNode *from)
{
  gboolean is_list = JSON_NODE_HOLDS_ARRAY (from);
  guint n = is_list ? json_array_get_length (json_node_get_array (from)) : 1;

  for (guint i = 0; i < n; i++) {
    JsonNode *item =
        is_list ? json_array_get_element (json_node_get_array (from), i) : from;

    if (JSON_NODE_HOLDS_OBJECT (item))
      json_object_foreach_member (json_node_get_object (item),
          add_missing_member, to);
  }
}

static void
add_to_level (Level *level, const Tree *tree)
{
  JsonNode *parent = level->tree.node;

  level->tree.size += tree->size;
  level->tree.depth = MAX (level->tree.depth, tree->depth + 1);
  if (JSON_NODE_HOLDS_ARRAY (parent)) {
    json_array_add_element (json_node_get_array (parent),
        json_node_ref (tree->node));
  } else if (!level->key) {
    /* A key that is not text names nothing that a reader could ask for. */
    level->key = g_strdup ("");
  } else {
    add_missing_member (NULL, level->key, tree->node,
        json_node_get_object (parent));
    g_clear_pointer (&level->key, g_free);
  }
}

static void
add (Builder *self, const Tree *tree, const gchar *anchor)
{
  if (anchor) {
    Tree *named = g_memdup2 (tree, sizeof *tree);

    json_node_ref (named->node);
    g_hash_table_insert (self->anchors, g_strdup (anchor), named);
  }
  if (innermost (self)) {
    add_to_level (innermost (self), tree);
  } else if (self->root && JSON_NODE_HOLDS_OBJECT (self->root)) {
    /* OpenCV appends to a file by starting another document. */
    merge (json_node_get_object (self->root), tree->node);
  } else if (!self->root && !JSON_NODE_HOLDS_NULL (tree->node)) {
    self->root = json_node_ref (tree->node);
  }
}

static gboolean
on_scalar (Builder *self, const yaml_event_t *event, GError **error)
{
  const gchar *text = (const gchar *) event->data.scalar.value;
  gboolean is_plain = event->data.scalar.style == YAML_PLAIN_SCALAR_STYLE;
  Level *level = innermost (self);

  if (expects_key (level)) {
    level->key = g_strdup (text);
    level->tree.size += event->data.scalar.length;
    return TRUE;
  }
  /* YAML would read {"size": 0,05} as a size of 0 and a key with no value. */
  if (is_plain && !*text && level && level->is_flow && level->key &&
      g_ascii_isdigit (*level->key))
    return fid_document_fail (error, self->line,
        "\"%.20s\" stands alone after a comma; write numbers with a decimal "
        "point",
        level->key);

  g_autoptr (JsonNode) node = is_plain
      ? fid_node_pool_word (&self->pool, text)
      : fid_node_pool_keep (&self->pool,
            json_node_init_string (json_node_alloc (), text));
  add (self, &(Tree){ node, VALUE_SIZE + event->data.scalar.length, 0 },
      (const gchar *) event->data.scalar.anchor);
  return TRUE;
}

static gboolean
on_alias (Builder *self, const gchar *anchor, GError **error)
{
  const Tree *tree = g_hash_table_lookup (self->anchors, anchor);

  if (!tree)
    return fid_document_fail (error, self->line,
        "the alias *%.40s has no complete anchor", anchor);
  if (self->n_levels + tree->depth > FID_DOCUMENT_MAX_DEPTH)
    return fid_document_fail_too_deep (error, self->line);
  self->aliased_size += tree->size;
  if (self->aliased_size > FID_DOCUMENT_MAX_SIZE)
    return fid_fail (error, FID_ERROR_TOO_LARGE,
        "line %" G_GSIZE_FORMAT
        ": aliases expand to more than the limit of %d MiB",
        self->line, FID_DOCUMENT_MAX_SIZE >> 20);
  add (self, tree, NULL);
  return TRUE;
}

static gboolean
on_start (Builder *self, const yaml_event_t *event, GError **error)
{
  if (self->n_levels == FID_DOCUMENT_MAX_DEPTH)
    return fid_document_fail_too_deep (error, self->line);

  Level *level = &self->levels[self->n_levels++];
  if (event->type == YAML_MAPPING_START_EVENT) {
    level->tree = (Tree){ json_node_new (JSON_NODE_OBJECT), VALUE_SIZE, 1 };
    json_node_take_object (level->tree.node, json_object_new ());
    level->anchor = g_strdup ((const gchar *) event->data.mapping_start.anchor);
    level->is_flow = event->data.mapping_start.style == YAML_FLOW_MAPPING_STYLE;
  } else {
    level->tree = (Tree){ json_node_new (JSON_NODE_ARRAY), VALUE_SIZE, 1 };
    json_node_take_array (level->tree.node, json_array_new ());
    level->anchor =
        g_strdup ((const gchar *) event->data.sequence_start.anchor);
  }
  return TRUE;
}

static void
on_end (Builder *self)
{
  Level *level = &self->levels[--self->n_levels];

  if (JSON_NODE_HOLDS_OBJECT (level->tree.node)) {
    JsonObject *object = json_node_get_object (level->tree.node);
    g_autoptr (JsonNode) inherited = json_object_get_member (object, "<<");

    if (inherited) {
      json_node_ref (inherited);
      json_object_remove_member (object, "<<");
      merge (object, inherited);
    }
  }
  /* Later documents may still add to the root. */
  if (self->n_levels > 0)
    level->tree.node = fid_node_pool_keep (&self->pool, level->tree.node);
  add (self, &level->tree, level->anchor);
  level_clear (level);
}

static gboolean
on_event (Builder *self, const yaml_event_t *event, GError **error)
{
  self->line = event->start_mark.line + 1;
  switch (event->type) {
    case YAML_SCALAR_EVENT:
      return on_scalar (self, event, error);
    case YAML_ALIAS_EVENT:
      return on_alias (self, (const gchar *) event->data.alias.anchor, error);
    case YAML_SEQUENCE_START_EVENT:
    case YAML_MAPPING_START_EVENT:
      return on_start (self, event, error);
    case YAML_SEQUENCE_END_EVENT:
    case YAML_MAPPING_END_EVENT:
      on_end (self);
      return TRUE;
    default:
      return TRUE;
  }
}

/* A tab's width is a guess where other lines are indented with spaces. */
static void
blame_tabs (const gchar *text, GError **error)
{
  const gchar *tab = strstr (text, "\n\t");
  gsize line = 2;

  if (!tab || !strstr (text, "\n "))
    return;
  for (; text < tab; text++)
    line += *text == '\n';
  g_prefix_error (error,
      "line %" G_GSIZE_FORMAT
      " is indented with a tab, and others with spaces; ",
      line);
}

static gboolean
fail_to_parse (const yaml_parser_t *parser, GError **error)
{
  gsize line = parser->problem_mark.line + 1;
  const gchar *problem = parser->problem ? parser->problem : "out of memory";

  if (!parser->context || parser->context_mark.line + 1 == line)
    return fid_document_fail (error, line, "%s", problem);
  return fid_document_fail (error, line, "%s %s from line %" G_GSIZE_FORMAT,
      problem, parser->context, parser->context_mark.line + 1);
}

static gboolean
build (Builder *self, yaml_parser_t *parser, GError **error)
{
  for (;;) {
    g_auto (yaml_event_t) event = { 0 };

    if (!yaml_parser_parse (parser, &event))
      return fail_to_parse (parser, error);
    if (event.type == YAML_STREAM_END_EVENT)
      return TRUE;
    if (!on_event (self, &event, error) ||
        !fid_node_pool_check (&self->pool, self->line, error))
      return FALSE;
  }
}

JsonNode *
fid_document_parse_yaml (const gchar *text, GError **error)
{
  g_autofree gchar *standard = fid_document_standardize (text);
  g_autoptr (GHashTable) anchors =
      g_hash_table_new_full (g_str_hash, g_str_equal, g_free, tree_free);
  Builder self = { .anchors = anchors };
  yaml_parser_t parser;

  if (!yaml_parser_initialize (&parser))
    g_error ("out of memory");
  yaml_parser_set_input_string (&parser, (const guchar *) standard,
      strlen (standard));
  if (!build (&self, &parser, error))
    g_clear_pointer (&self.root, json_node_unref);
  else if (!self.root)
    fid_document_fail (error, 1, "there is no data");

  if (parser.error != YAML_NO_ERROR)
    blame_tabs (text, error);

  yaml_parser_delete (&parser);
  fid_node_pool_clear (&self.pool);
  while (self.n_levels > 0)
    level_clear (&self.levels[--self.n_levels]);
  return self.root;
}
