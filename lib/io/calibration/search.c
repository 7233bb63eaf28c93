/* Finds the cameras in a tree, and reads the one that is wanted. */
#include "lib/io/calibration/private.h"

#include <string.h>

#define MAX_NAMES_LISTED 8
#define MAX_NAME_LENGTH 60

/* Finds what sets a stereo camera's key apart, in front or behind. */
#define SIDE "left|right|[lr]|\\d"
#define SIDED_KEY \
  "^(?|((?:cam|camera)(?:" SIDE \
  ")|left|right)(?:k|m|fx|.*matrix|mtx|intrinsics?)()|(camera)fx()" \
  "|()(?:k|m|cm|fx|fc|.*matrix|mtx|intrinsics?)(" SIDE "))$"

typedef struct
{
  const gchar *pick;
  GRegex *sided_key;
  guint n_cameras;
  GString *names;

  gchar *chosen; /* the name of the camera that was read */
  FidCamera *camera;
  GString *notice;
  GError *error;
} Search;

static gboolean
is_picked (const Search *self, const gchar *name)
{
  const gchar *last = strrchr (name, '/');
  guint64 place;

  if (!self->pick)
    return TRUE;
  if (g_ascii_string_to_unsigned (self->pick, 10, 0, G_MAXUINT, &place, NULL))
    return place == self->n_cameras;
  return g_ascii_strcasecmp (self->pick, name) == 0 ||
      (last && g_ascii_strcasecmp (self->pick, last + 1) == 0);
}

static void
on_camera (Search *self, const FidFields *fields, const gchar *path)
{
  const gchar *own = fid_fields_name_camera (fields);
  const gchar *name = own ? own : path;

  if (!self->chosen && (is_picked (self, name) || is_picked (self, path))) {
    self->chosen = g_strdup (name);
    fid_fields_read_camera (fields, self->camera, self->notice, &self->error);
  }
  if (self->n_cameras < MAX_NAMES_LISTED)
    g_string_append_printf (self->names, "%s%u \"%s\"",
        self->n_cameras > 0 ? ", " : "", self->n_cameras, name);
  else if (self->n_cameras == MAX_NAMES_LISTED)
    g_string_append (self->names, " ...");
  self->n_cameras++;
}

static gchar *
join_path (const gchar *path, const gchar *name)
{
  g_autofree gchar *cut =
      g_utf8_make_valid (name, (gssize) strnlen (name, MAX_NAME_LENGTH));

  return g_strconcat (path, *path ? "/" : "", cut, NULL);
}

/* Cameras whose keys share one object, as M1, D1, M2 and D2 do. */
static void
search_sides (Search *self, const FidFields *fields, const gchar *path)
{
  g_autoptr (GHashTable) seen =
      g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  g_autoptr (GList) keys = json_object_get_members (fields->object);

  for (GList *key = keys; key; key = key->next) {
    g_autofree gchar *name = fid_fields_fold_name (key->data);
    g_autoptr (GMatchInfo) match = NULL;

    if (!g_regex_match (self->sided_key, name, 0, &match))
      continue;

    g_autofree gchar *prefix = g_match_info_fetch (match, 1);
    g_autofree gchar *suffix = g_match_info_fetch (match, 2);
    FidFields side = { fields->keys, fields->object, prefix, suffix, fields };

    if (g_hash_table_add (seen, g_strconcat (prefix, "/", suffix, NULL)) &&
        fid_fields_hold_camera (&side)) {
      g_autofree gchar *side_path = join_path (path,
          g_ascii_isdigit (*suffix) ? key->data
              : *suffix             ? suffix
                                    : prefix);

      on_camera (self, &side, side_path);
    }
  }
}

static void search_node (Search *self, JsonNode *node, const FidFields *outer,
    const gchar *path);

static gboolean
has_children (JsonNode *node)
{
  if (JSON_NODE_HOLDS_OBJECT (node))
    return json_object_get_size (json_node_get_object (node)) > 0;
  return JSON_NODE_HOLDS_ARRAY (node) &&
      json_array_get_length (json_node_get_array (node)) > 0;
}

static void
search_child (Search *self, JsonNode *node, const FidFields *outer,
    const gchar *path, const gchar *name)
{
  if (has_children (node)) {
    g_autofree gchar *child_path = join_path (path, name);

    search_node (self, node, outer, child_path);
  }
}

/* What lies inside a camera, such as an earlier result, is not searched. */
static void
search_object (Search *self, JsonObject *object, const FidFields *outer,
    const gchar *path)
{
  g_auto (FidFields) fields = { 0 };
  guint n_before = self->n_cameras;

  fid_fields_init (&fields, object, outer);
  if (fid_fields_hold_camera (&fields))
    on_camera (self, &fields, path);
  search_sides (self, &fields, path);
  if (self->n_cameras > n_before)
    return;

  g_autoptr (GList) keys = json_object_get_members (object);
  for (GList *key = keys; key; key = key->next)
    search_child (self, json_object_get_member (object, key->data), &fields,
        path, key->data);
}

static void
search_node (Search *self, JsonNode *node, const FidFields *outer,
    const gchar *path)
{
  if (JSON_NODE_HOLDS_OBJECT (node)) {
    search_object (self, json_node_get_object (node), outer, path);
  } else if (JSON_NODE_HOLDS_ARRAY (node)) {
    JsonArray *array = json_node_get_array (node);

    for (guint i = 0; i < json_array_get_length (array); i++) {
      gchar place[16];

      g_snprintf (place, sizeof place, "%u", i);
      search_child (self, json_array_get_element (array, i), outer, path,
          place);
    }
  }
}

static gboolean
conclude (Search *self, GError **error)
{
  if (self->n_cameras == 0)
    return fid_fail (error, FID_ERROR_INVALID,
        "it holds no camera matrix: 9 finite numbers under a name such as "
        "camera_matrix, cameraMatrix, K or mtx, or else fx, fy, cx and cy");
  if (!self->chosen)
    return fid_fail (error, FID_ERROR_INVALID,
        "it holds no camera \"%s\", only %s", self->pick, self->names->str);
  if (self->error) {
    if (self->n_cameras > 1)
      g_prefix_error (&self->error, "camera \"%s\": ", self->chosen);
    g_propagate_error (error, g_steal_pointer (&self->error));
    return FALSE;
  }
  if (self->n_cameras > 1 && !self->pick)
    g_string_append_printf (self->notice,
        "it holds %u cameras (%s), and the first is used\n", self->n_cameras,
        self->names->str);
  return TRUE;
}

gboolean
fid_calibration_search (JsonNode *root, const gchar *pick, FidCamera *camera,
    GString *notice, GError **error)
{
  g_autoptr (GRegex) sided_key = g_regex_new (SIDED_KEY, 0, 0, NULL);
  g_autoptr (GString) names = g_string_new (NULL);
  Search self = { .pick = pick && *pick ? pick : NULL,
    .sided_key = sided_key,
    .names = names,
    .camera = camera,
    .notice = notice };

  search_node (&self, root, NULL, "");
  gboolean found = conclude (&self, error);
  g_free (self.chosen);
  return found;
}
