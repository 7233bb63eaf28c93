/* The forms in which tools write a matrix. */
#include "lib/io/calibration/private.h"

#include <string.h>

/* OpenCV's base64 begins with the element type, padded with spaces. */
#define BASE64_HEADER_SIZE 24
#define BASE64_SPACES "ICAgICAgICAg"
#define BASE64_JSON_PREFIX "$base64$"

static gboolean
append (FidNumbers *numbers, gdouble value)
{
  if (numbers->count < FID_NUMBERS_MAX)
    numbers->values[numbers->count] = value;
  numbers->count++;
  return isfinite (value);
}

static gdouble
raw_value (const guint8 *data, gboolean big_endian, gchar kind, guint size)
{
  union
  {
    guint64 bits;
    gdouble value;
  } wide = { 0 };
  union
  {
    guint32 bits;
    gfloat value;
  } narrow;

  for (guint i = 0; i < size; i++)
    wide.bits = wide.bits << 8 | data[big_endian ? i : size - 1 - i];
  narrow.bits = (guint32) wide.bits;

  if (kind == 'f')
    return size == 8 ? wide.value : narrow.value;
  if (kind == 'i' && wide.bits >> (8 * size - 1))
    return (gdouble) wide.bits - ldexp (1, 8 * (gint) size);
  return (gdouble) wide.bits;
}

gboolean
fid_numbers_append_raw (FidNumbers *numbers, const gchar *type,
    const guint8 *data, gsize size)
{
  if (!g_regex_match_simple ("^[<>|](f[48]|[iub][1248])$", type, 0, 0))
    return FALSE;

  guint width = (guint) g_ascii_digit_value (type[2]);
  for (gsize at = 0; at + width <= size; at += width)
    if (!append (numbers,
            raw_value (data + at, type[0] == '>', type[1], width)))
      return FALSE;
  return size % width == 0;
}

static gboolean
append_opencv_base64 (FidNumbers *numbers, const gchar *text)
{
  gsize size;
  gsize skipped = g_str_has_prefix (text, BASE64_JSON_PREFIX)
      ? strlen (BASE64_JSON_PREFIX)
      : 0;
  g_autofree guint8 *data = g_base64_decode (text + skipped, &size);

  if (size < BASE64_HEADER_SIZE)
    return FALSE;

  const gchar *type = memchr (data, 'd', BASE64_HEADER_SIZE) ? "<f8"
      : memchr (data, 'f', BASE64_HEADER_SIZE)               ? "<f4"
                                                             : "<i4";
  return fid_numbers_append_raw (numbers, type, data + BASE64_HEADER_SIZE,
      size - BASE64_HEADER_SIZE);
}

/* "622.0f", as in C and Java. */
static gchar *
cut_float_suffix (gchar *word)
{
  gsize length = strlen (word);

  if (length > 1 && g_ascii_tolower (word[length - 1]) == 'f')
    word[length - 1] = '\0';
  return word;
}

static gboolean
append_text (FidNumbers *numbers, const gchar *text)
{
  static const gchar separators[] = " \t\n,;[]()";

  if (strstr (text, BASE64_SPACES))
    return append_opencv_base64 (numbers, text);

  for (text += strspn (text, separators); *text;
       text += strspn (text, separators)) {
    g_autofree gchar *word = g_strndup (text, strcspn (text, separators));
    gdouble value;

    text += strlen (word);
    if (!fid_document_parse_number (cut_float_suffix (word), &value) ||
        !append (numbers, value))
      return FALSE;
  }
  return TRUE;
}

/* The getters give NULL for anything that is not there. */
static JsonNode *
get_item (JsonNode *node, guint index)
{
  if (!node || !JSON_NODE_HOLDS_ARRAY (node) ||
      index >= json_array_get_length (json_node_get_array (node)))
    return NULL;
  return json_array_get_element (json_node_get_array (node), index);
}

static JsonNode *
get_member (JsonNode *node, const gchar *name)
{
  if (!node || !JSON_NODE_HOLDS_OBJECT (node))
    return NULL;
  return json_object_get_member (json_node_get_object (node), name);
}

/* yaml.dump() of an array that was not made a list: its state is the version,
 * the shape, the type, the order and the bytes. */
static gboolean
append_numpy_state (FidNumbers *numbers, JsonNode *state)
{
  JsonNode *dtype = get_item (state, 2);
  const gchar *kind =
      fid_document_get_string (get_item (get_member (dtype, "args"), 0));
  const gchar *order =
      fid_document_get_string (get_item (get_member (dtype, "state"), 1));
  const gchar *base64 = fid_document_get_string (get_item (state, 4));
  gsize size;

  if (!kind || !order || !base64)
    return FALSE;

  g_autofree gchar *type = g_strconcat (order, kind, NULL);
  g_autofree guint8 *data = g_base64_decode (base64, &size);
  return fid_numbers_append_raw (numbers, type, data, size);
}

static gboolean
append_array (FidNumbers *numbers, JsonNode *array)
{
  const gchar *first = fid_document_get_string (get_item (array, 0));
  JsonNode *item;

  /* In XML, each line of base64 has become an item. */
  if (first && strstr (first, BASE64_SPACES)) {
    g_autoptr (GString) joined = g_string_new (NULL);
    const gchar *line;

    for (guint i = 0; (line = fid_document_get_string (get_item (array, i)));
         i++)
      g_string_append (joined, line);
    return append_opencv_base64 (numbers, joined->str);
  }

  for (guint i = 0; (item = get_item (array, i)); i++)
    if (!fid_numbers_append (numbers, item))
      return FALSE;
  return TRUE;
}

static gboolean
append_object (FidNumbers *numbers, JsonObject *object)
{
  g_auto (FidFields) fields = { 0 };

  fid_fields_init (&fields, object, NULL);
  JsonNode *data = fid_fields_find (&fields, "data", NULL).node;
  if (data)
    return fid_numbers_append (numbers, data);
  return append_numpy_state (numbers,
      fid_fields_find (&fields, "state", NULL).node);
}

gboolean
fid_numbers_append (FidNumbers *numbers, JsonNode *node)
{
  gdouble value;

  if (JSON_NODE_HOLDS_ARRAY (node))
    return append_array (numbers, node);
  if (JSON_NODE_HOLDS_OBJECT (node))
    return append_object (numbers, json_node_get_object (node));
  if (fid_document_get_string (node))
    return append_text (numbers, json_node_get_string (node));
  return fid_document_get_number (node, &value) && append (numbers, value);
}

JsonNode *
fid_numbers_to_node (const FidNumbers *numbers)
{
  g_autoptr (JsonArray) array = json_array_new ();

  g_return_val_if_fail (numbers->count <= FID_NUMBERS_MAX, NULL);

  for (guint i = 0; i < numbers->count; i++)
    json_array_add_double_element (array, numbers->values[i]);
  return json_node_init_array (json_node_alloc (), array);
}

guint
fid_numbers_count (JsonNode *node)
{
  FidNumbers numbers = { 0 };

  return fid_numbers_append (&numbers, node) ? numbers.count : 0;
}

gboolean
fid_numbers_end_at (const FidNumbers *numbers, guint start)
{
  if (numbers->count > FID_NUMBERS_MAX)
    return FALSE;
  for (guint i = start; i < numbers->count; i++)
    if (numbers->values[i] != 0)
      return FALSE;
  return TRUE;
}

static gboolean
is_matrix (const gdouble *m)
{
  return fabs (m[3]) + fabs (m[6]) + fabs (m[7]) + fabs (m[8] - 1) < 1e-6;
}

gboolean
fid_numbers_begin_with_matrix (const FidNumbers *numbers)
{
  return numbers->count >= 9 && is_matrix (numbers->values);
}

gboolean
fid_numbers_are_camera_matrix (JsonNode *node)
{
  FidNumbers numbers = { 0 };
  FidMat3 k;

  if (!fid_numbers_append (&numbers, node) || numbers.count != 9)
    return FALSE;
  memcpy (k.v, numbers.values, sizeof k.v);
  /* The identity is more likely a rotation. */
  return k.v[0] != 1 &&
      (is_matrix (k.v) || is_matrix (fid_mat3_transpose (k).v));
}

gboolean
fid_numbers_to_distortion (const FidNumbers *numbers, FidCamera *camera,
    GError **error)
{
  guint n = numbers->count;

  if (camera->model == FID_LENS_FISHEYE) {
    /* Some tools pad the list with zeros. */
    if (n == 0 || (n > 4 && fid_numbers_end_at (numbers, 4)))
      n = 4;
    if (n != 4)
      return fid_fail (error, FID_ERROR_INVALID,
          "a fisheye has 4 distortion coefficients, not %u", n);
  } else if (n != 0 && n != 4 && n != 5 && n != 8 && n != 12 && n != 14) {
    return fid_fail (error, FID_ERROR_INVALID,
        "a lens has 4, 5, 8, 12 or 14 distortion coefficients, not %u", n);
  }
  camera->n_distortion = n;
  memcpy (camera->distortion, numbers->values, sizeof (gdouble) * n);
  return TRUE;
}
