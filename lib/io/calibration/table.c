/* A calibration that a spreadsheet saved, in one of three layouts:
 *
 *   fx,fy,cx,cy     fx,600     600,0,320
 *   600,610,...     fy,610     0,610,240
 *
 * A cell that is empty or holds no number must not let the next take its place.
 */
#include "lib/io/calibration/private.h"
#include "lib/io/document/cells.h"

#include <string.h>

/* A larger file holds much besides a calibration. */
#define MAX_SIZE 32768

/* Patterns for a cell in lower case, without punctuation. */
#define CAMERA_NAMES "fx$|^fc$|^[km]\\d?$|^cm$|mat(rix)?$|mtx$|intrinsics?$"
#define NUMBER_NAMES "^([fc][xy]|[kp]\\d)$"

/* Patterns for a cell as it is. */
#define NAME "^[A-Za-z][\\w .()-]*$"
#define SEVERAL_VALUES \
  "^([-+.\\d][-+.\\de]*|\\w{1,4}|.*matrix|dist\\w*)\\s+[-+.\\d]|" \
  "^[-+.\\de]*(,[-+.\\de ]*){2}|\\.\\d*,|^[^(]*\\)|\\([^)]*$"
#define THOUSANDS "^-?[1-9]\\d?\\d?,\\d{3}$"

typedef struct
{
  guint line;
  GStrv cells;
} Row;

static gboolean
matches (const gchar *pattern, const gchar *text)
{
  return g_regex_match_simple (pattern, text, G_REGEX_RAW, 0);
}

static gboolean
is_named (const gchar *cell, const gchar *pattern)
{
  g_autofree gchar *name = fid_fields_fold_name (cell);

  return g_ascii_isalpha (*cell) && matches (pattern, name);
}

static gboolean
is_number (const gchar *cell)
{
  gdouble number;

  return fid_cell_parse_number (cell, &number);
}

static guint
count_numbers (GStrv cells)
{
  guint count = 0;

  for (; *cells; cells++)
    count += is_number (*cells);
  return count;
}

/* Commas part the cells only where nothing else does. NULL for a text with the
 * punctuation of some other format. */
static const gchar *
find_separator (const gchar *text)
{
  const gchar *separator = NULL;
  guint number = 0;

  for (;;) {
    g_autofree gchar *line = fid_cells_next_line (&text, &number);

    if (!line)
      return separator;
    if (strpbrk (line, "=:[]{}<%") || strlen (line) == FID_CELLS_MAX_LINE)
      return NULL;
    if (strchr (line, ';'))
      separator = ";";
    else if (g_strcmp0 (separator, ";") != 0 && strchr (line, '\t') &&
        !strstr (line, ",\t"))
      separator = "\t";
    else if (!separator && strchr (line, ','))
      separator = ",";
  }
}

static void
row_clear (gpointer row)
{
  g_strfreev (((Row *) row)->cells);
}

static GArray *
split_rows (const gchar *text, const gchar *separator)
{
  GArray *rows = g_array_new (FALSE, FALSE, sizeof (Row));
  Row row = { 0 };

  g_array_set_clear_func (rows, row_clear);
  for (;;) {
    g_autofree gchar *line = fid_cells_next_line (&text, &row.line);

    if (!line)
      return rows;
    row.cells = fid_cells_split (line, separator);
    g_array_append_val (rows, row);
  }
}

static const Row *
get_row (const GArray *rows, guint index)
{
  return &g_array_index (rows, Row, index);
}

static gboolean
has_several_values (const gchar *cell)
{
  return matches (SEVERAL_VALUES, cell);
}

static gboolean
names_camera (const gchar *cell)
{
  return is_named (cell, CAMERA_NAMES);
}

static gboolean
row_has (const Row *row, gboolean (*test) (const gchar *cell))
{
  for (GStrv cell = row->cells; *cell; cell++)
    if (**cell && test (*cell))
      return TRUE;
  return FALSE;
}

static gboolean
rows_have (const GArray *rows, gboolean (*test) (const gchar *cell))
{
  for (guint i = 0; i < rows->len; i++)
    if (row_has (get_row (rows, i), test))
      return TRUE;
  return FALSE;
}

gboolean
fid_table_recognize (const gchar *text)
{
  const gchar *separator =
      strnlen (text, MAX_SIZE) < MAX_SIZE ? find_separator (text) : NULL;
  g_autoptr (GArray) rows = separator ? split_rows (text, separator) : NULL;

  return rows && !rows_have (rows, has_several_values);
}

static gboolean
fail_cell (const Row *row, guint column, GError **error)
{
  g_autofree gchar *cell = g_utf8_make_valid (row->cells[column],
      (gssize) strnlen (row->cells[column], 40));

  if (!*cell)
    return fid_document_fail (error, row->line,
        "column %u is empty; write 0 where that is meant", column + 1);
  return fid_document_fail (error, row->line,
      "column %u is \"%s\", which is no finite number", column + 1, cell);
}

/* Only semicolons show that a comma is a decimal one. */
static gboolean
check_commas (const GArray *rows, GError **error)
{
  for (guint i = 0; i < rows->len; i++)
    for (GStrv cell = get_row (rows, i)->cells; *cell; cell++)
      if (strchr (*cell, ',') && matches (THOUSANDS, *cell))
        return fid_document_fail (error, get_row (rows, i)->line,
            "the comma in \"%s\" may part thousands or decimals; write a "
            "decimal point and no other mark",
            *cell);
  return TRUE;
}

static JsonNode *
cell_to_node (const gchar *cell)
{
  gdouble number;

  if (fid_cell_parse_number (cell, &number))
    return json_node_init_double (json_node_alloc (), number);
  return *cell ? fid_document_scalar_new (cell)
               : json_node_init_string (json_node_alloc (), "");
}

static gboolean
is_fx (const gchar *cell)
{
  return is_named (cell, "^fx$");
}

static gboolean
is_fy (const gchar *cell)
{
  return is_named (cell, "^fy$");
}

static gboolean
is_header (const Row *row)
{
  return count_numbers (row->cells) == 0 && row_has (row, is_fx) &&
      row_has (row, is_fy);
}

/* A camera from each row of numbers below the @header. */
static JsonNode *
read_columns (const GArray *rows, guint header, GError **error)
{
  g_autoptr (JsonArray) cameras = json_array_new ();
  GStrv names = get_row (rows, header)->cells;

  for (guint i = header + 1; i < rows->len; i++) {
    const Row *row = get_row (rows, i);
    guint n_cells = g_strv_length (row->cells);
    JsonObject *camera;

    if (count_numbers (row->cells) == 0)
      continue;
    for (guint k = g_strv_length (names); k < n_cells; k++) {
      if (is_number (row->cells[k])) {
        fid_document_fail (error, row->line, "column %u has no name", k + 1);
        return NULL;
      }
    }
    camera = json_object_new ();
    json_array_add_object_element (cameras, camera);
    for (guint k = 0; names[k]; k++)
      if (!json_object_has_member (camera, names[k]))
        json_object_set_member (camera, names[k],
            cell_to_node (k < n_cells ? row->cells[k] : ""));
  }
  if (json_array_get_length (cameras) > 0)
    return json_node_init_array (json_node_alloc (), cameras);

  fid_document_fail (error, get_row (rows, header)->line,
      "no numbers follow the header");
  return NULL;
}

/* Names that are followed by their values, in their row or in those below. */
typedef struct
{
  JsonObject *fields;
  const gchar *name;
  JsonArray *values; /* NULL until the name has one */
} Names;

static JsonArray *
get_values (Names *self)
{
  if (!self->values) {
    self->values = json_array_new ();
    if (!json_object_has_member (self->fields, self->name))
      json_object_set_array_member (self->fields, self->name,
          json_array_ref (self->values));
  }
  return self->values;
}

/* A title may have no values, but a coefficient without one is an error. */
static void
begin_name (Names *self, const gchar *name)
{
  g_clear_pointer (&self->values, json_array_unref);
  self->name = name;
  if (is_named (name, NUMBER_NAMES))
    get_values (self);
}

static gboolean
is_name (const gchar *cell)
{
  return !is_number (cell) && matches (NAME, cell);
}

static gboolean
read_named_row (Names *self, const Row *row, GError **error)
{
  GStrv cells = row->cells;
  guint n_numbers = count_numbers (cells), n_read = 0;
  gboolean is_pair = cells[1] && (!cells[2] || !*cells[2]);

  if (is_pair && (is_name (cells[0]) || is_name (cells[1]))) {
    guint name = is_name (cells[0]) ? 0 : 1;

    begin_name (self, cells[name]);
    if (*cells[1 - name] && (name == 0 || n_numbers > 0))
      json_array_add_element (get_values (self),
          cell_to_node (cells[1 - name]));
    if (!cells[2] || count_numbers (cells + 2) == 0)
      return TRUE;
    return fail_cell (row, 2, error);
  }

  for (guint i = 0; cells[i]; i++) {
    if (is_number (cells[i])) {
      json_array_add_element (get_values (self), cell_to_node (cells[i]));
      n_read++;
    } else if (is_name (cells[i])) {
      begin_name (self, cells[i]);
    } else if (*cells[i] ? n_read < n_numbers || n_numbers > 1
                         : n_read > 0 && n_read < n_numbers) {
      return fail_cell (row, i, error);
    }
  }
  return TRUE;
}

static JsonNode *
read_named_rows (const GArray *rows, GError **error)
{
  g_autoptr (JsonObject) fields = json_object_new ();
  Names names = { fields, "" };
  gboolean read = TRUE;

  for (guint i = 0; read && i < rows->len; i++)
    read = read_named_row (&names, get_row (rows, i), error);
  g_clear_pointer (&names.values, json_array_unref);
  return read ? json_node_init_object (json_node_alloc (), fields) : NULL;
}

static gboolean
is_column_used (const GArray *rows, guint column)
{
  for (guint i = 0; i < rows->len; i++) {
    GStrv cells = get_row (rows, i)->cells;

    if (column < g_strv_length (cells) && is_number (cells[column]))
      return TRUE;
  }
  return FALSE;
}

/* Short rows are padded with empty cells, and a table need not begin in the
 * first column. Otherwise only a whole matrix shows that no number is lacking.
 */
static gboolean
may_be_empty (const GArray *rows, const Row *row, guint column, guint n_before,
    const FidNumbers *numbers)
{
  gboolean is_last = count_numbers (row->cells + column) == 0;

  if (fid_numbers_begin_with_matrix (numbers))
    return is_last || n_before < 9 || !is_column_used (rows, column);
  return is_last && numbers->values[1] > 0;
}

/* Several words would be the names of columns, in an order that we do not know.
 */
static gboolean
is_title (const Row *row)
{
  guint n_filled = 0;

  for (GStrv cell = row->cells; *cell; cell++)
    n_filled += **cell != '\0';
  return n_filled == 1 && !row_has (row, is_number) && *row->cells[0] != '#';
}

static JsonNode *
read_bare_rows (const GArray *rows, GError **error)
{
  g_autoptr (JsonArray) values = json_array_new ();
  g_autoptr (JsonNode) list = json_node_init_array (json_node_alloc (), values);
  FidNumbers numbers = { 0 };
  guint n_before = 0;

  for (guint i = 0; i < rows->len; i++)
    for (GStrv cell = get_row (rows, i)->cells; *cell; cell++)
      if (is_number (*cell))
        json_array_add_element (values, cell_to_node (*cell));
  fid_numbers_append (&numbers, list);

  for (guint i = 0; i < rows->len; i++) {
    const Row *row = get_row (rows, i);

    if (is_title (row))
      continue;
    for (guint k = 0; row->cells[k]; k++) {
      if (is_number (row->cells[k])) {
        n_before++;
      } else if (*row->cells[k] ||
          !may_be_empty (rows, row, k, n_before, &numbers)) {
        fail_cell (row, k, error);
        return NULL;
      }
    }
  }
  return g_steal_pointer (&list);
}

/* pandas numbers the columns from 0, and by default the rows too. */
static void
remove_indices (GArray *rows)
{
  GStrv first = get_row (rows, 0)->cells;
  guint n_labels = **first == '\0';

  if (g_strv_length (first) < n_labels + 3)
    return;
  for (guint i = 0; first[n_labels + i]; i++)
    if (!g_ascii_string_to_unsigned (first[n_labels + i], 10, i, i, NULL, NULL))
      return;

  g_array_remove_index (rows, 0);
  for (guint i = 0; n_labels > 0 && i < rows->len; i++)
    *get_row (rows, i)->cells[0] = '\0';
}

JsonNode *
fid_table_parse (const gchar *text, GError **error)
{
  const gchar *separator = find_separator (text);
  g_autoptr (GArray) rows = split_rows (text, separator);

  if (*separator != ';' && !check_commas (rows, error))
    return NULL;
  for (guint i = 0; i < rows->len; i++)
    if (is_header (get_row (rows, i)))
      return read_columns (rows, i, error);
  if (rows_have (rows, names_camera))
    return read_named_rows (rows, error);

  remove_indices (rows);
  return read_bare_rows (rows, error);
}
