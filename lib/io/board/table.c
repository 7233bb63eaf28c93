/* Clover's text maps, a marker a line:
 *
 *   id  length  x  y  [z  [rot_z  [rot_y  [rot_x]]]]
 *
 * Clover parts the fields by blanks, and ignores any further ones. A
 * spreadsheet leaves commas or semicolons, quotes and decimal commas, and may
 * strip the # from the header, which then gives the order.
 *
 * scikit-surgery's tables look alike, but have 16 numbers a line: the id, the
 * centre and the four corners, in millimetres. */
#include "lib/io/board/private.h"
#include "lib/io/document/cells.h"

#include <string.h>

enum
{
  ID,
  LENGTH,
  X,
  Y,
  Z,
  ROT_Z,
  ROT_Y,
  ROT_X,
  N_COLUMNS,
};

#define LEAST_COLUMNS (Y + 1)
#define SURGERY_COLUMNS 16
#define SURGERY_FIRST_CORNER 4
#define MILLIMETRE 1e-3
#define CORNER_COLUMNS 13 /* an id and four corners: too many for Clover */
#define MAX_TITLE_LINES 3
#define OTHER_UNITS "(?<![a-z])([cm]m|in(ch(es)?)?|deg(rees?)?)[])]?$|°"
#define MAX_NAMES 5
#define BLANKS " \t"

/* Clover's name for each column comes first. */
static const gchar *const names[N_COLUMNS][MAX_NAMES] = {
  [ID] = { "id" },
  [LENGTH] = { "length", "size" },
  [X] = { "x" },
  [Y] = { "y" },
  [Z] = { "z", "height" },
  [ROT_Z] = { "rot_z", "rotz", "rz", "yaw" },
  [ROT_Y] = { "rot_y", "roty", "ry", "pitch" },
  [ROT_X] = { "rot_x", "rotx", "rx", "roll" },
};

typedef struct
{
  FidBoard *board;
  const gchar *separators; /* NULL where each line has to show its own */
  gint places[N_COLUMNS]; /* in a row; -1 for one that the header lacks */
} Table;

/* Commas part the fields only where they can be no decimal commas. */
static const gchar *
find_separators (const gchar *line)
{
  if (strchr (line, ';'))
    return ";";
  if (strchr (line, ',') &&
      (!strpbrk (line, " \t") || strstr (line, ", ") || strstr (line, ",\t") ||
          !strpbrk (line, "0123456789")))
    return ",";
  return BLANKS;
}

static GStrv
split_fields (gchar *line, const gchar *separators)
{
  return fid_cells_split (line,
      separators ? separators : find_separators (g_strstrip (line)));
}

/* A unit may follow the name, as in "z (m)". */
static gboolean
is_titled (const gchar *field, const gchar *name)
{
  return g_ascii_strncasecmp (field, name, strlen (name)) == 0 &&
      !g_ascii_isalnum (field[strlen (name)]);
}

static gint
find_column (const gchar *field)
{
  for (gint i = 0; i < N_COLUMNS; i++)
    for (gint k = 0; names[i][k]; k++)
      if (is_titled (field, names[i][k]))
        return i;
  return -1;
}

static guint
count_names (GStrv fields)
{
  guint count = 0;

  for (; *fields; fields++)
    count += find_column (*fields) >= 0;
  return count;
}

static gboolean
is_header (GStrv fields)
{
  return count_names (fields) >= LEAST_COLUMNS ||
      (fields[ID] && g_ascii_strcasecmp (fields[ID], names[ID][0]) == 0);
}

static gboolean
is_row (GStrv fields)
{
  gdouble number;

  return g_strv_length (fields) > LENGTH &&
      fid_cell_parse_number (fields[ID], &number) &&
      fid_cell_parse_number (fields[LENGTH], &number);
}

gboolean
fid_board_is_table (const gchar *text)
{
  guint number = 0;

  for (gint i = 0; i <= MAX_TITLE_LINES; i++) {
    g_autofree gchar *line = fid_cells_next_line (&text, &number);
    g_auto (GStrv) fields = line ? split_fields (line, NULL) : NULL;

    if (!line || strpbrk (line, "{[<%:"))
      return FALSE;
    if (is_header (fields) || is_row (fields))
      return TRUE;
  }
  return FALSE;
}

/* A header that names too few of the columns leaves them in Clover's order. */
static gboolean
read_header (Table *table, GStrv fields, GError **error)
{
  gboolean names_all = count_names (fields) >= LEAST_COLUMNS;

  for (gint i = 0; i < N_COLUMNS; i++)
    table->places[i] = names_all ? -1 : i;

  for (gint i = 0; fields[i]; i++) {
    gint column = find_column (fields[i]);

    if (column < 0)
      continue;
    if (g_regex_match_simple (OTHER_UNITS, fields[i], G_REGEX_CASELESS, 0))
      return fid_fail (error, FID_ERROR_UNSUPPORTED,
          "the column \"%s\" must be in metres or radians", fields[i]);
    if (table->places[column] >= 0 && table->places[column] != i)
      return fid_fail (error, FID_ERROR_INVALID,
          "the columns must be id, length, x, y, z, rot_z, rot_y and rot_x, "
          "each named once, or else in this order");
    table->places[column] = i;
  }
  return TRUE;
}

static gboolean
is_read (const Table *table, gint place)
{
  for (gint i = 0; i < N_COLUMNS; i++)
    if (table->places[i] == place)
      return TRUE;
  return FALSE;
}

/* A number where Clover would expect a part of the pose may well be one. */
static gboolean
check_unread (const Table *table, GStrv fields, GError **error)
{
  gdouble number;

  for (gint i = LEAST_COLUMNS;
       i < MIN ((gint) g_strv_length (fields), N_COLUMNS); i++)
    if (!is_read (table, i) && fid_cell_parse_number (fields[i], &number) &&
        number != 0)
      return fid_fail (error, FID_ERROR_INVALID,
          "column %d holds a number, so the header must call it z, rot_z, "
          "rot_y "
          "or rot_x",
          i + 1);
  return TRUE;
}

static gboolean
parse_row (const Table *table, GStrv fields, gdouble values[N_COLUMNS],
    GError **error)
{
  gint count = (gint) g_strv_length (fields);

  for (gint i = 0; i < N_COLUMNS; i++) {
    gint place = table->places[i];
    const gchar *field = place >= 0 && place < count ? fields[place] : "";

    values[i] = 0;
    if (!*field && i < LEAST_COLUMNS)
      return fid_fail (error, FID_ERROR_INVALID,
          "%s is missing; a marker needs id, length, x and y", names[i][0]);
    if (*field && !fid_cell_parse_number (field, &values[i]))
      return fid_fail (error, FID_ERROR_INVALID,
          "%s is \"%s\", which is no number", names[i][0], field);
  }
  return check_unread (table, fields, error);
}

static gboolean
read_row (const Table *table, GStrv fields, GError **error)
{
  gdouble values[N_COLUMNS];
  FidRigid place;

  if (!parse_row (table, fields, values, error))
    return FALSE;

  /* Yaw, pitch and roll, each about the axis that the one before has moved. */
  place.rotation = fid_quat_exp (fid_vec3 (0, 0, values[ROT_Z]));
  place.rotation =
      fid_quat_turn (place.rotation, fid_vec3 (0, values[ROT_Y], 0));
  place.rotation =
      fid_quat_turn (place.rotation, fid_vec3 (values[ROT_X], 0, 0));
  place.translation = fid_vec3 (values[X], values[Y], values[Z]);
  return fid_board_place_checked (table->board, values[ID], values[LENGTH],
      &place, error);
}

/* Returns how many numbers the row begins with, up to one more than a corner
 * table has. */
static guint
parse_numbers (GStrv fields, gdouble values[SURGERY_COLUMNS + 1])
{
  guint count = 0;

  while (count <= SURGERY_COLUMNS && fields[count] &&
      fid_cell_parse_number (fields[count], &values[count]))
    count++;
  return count;
}

static gboolean
read_corner_row (FidBoard *board, const gdouble *values, guint count,
    GError **error)
{
  FidVec3 corners[4];

  if (count != SURGERY_COLUMNS)
    return fid_fail (error, FID_ERROR_UNSUPPORTED,
        "it has neither the %d columns of a Clover map nor the %d of a "
        "scikit-surgery file",
        N_COLUMNS, SURGERY_COLUMNS);

  for (gint i = 0; i < 4 * 3; i++)
    corners[i / 3].v[i % 3] = MILLIMETRE * values[SURGERY_FIRST_CORNER + i];
  return fid_board_add_checked (board, values[ID], corners, error);
}

static gboolean
is_title (const Table *table, GStrv fields)
{
  guint n_numbers = 0;
  gdouble number;

  for (GStrv field = fields; *field; field++)
    n_numbers += fid_cell_parse_number (*field, &number);
  return table->board->markers->len == 0 && n_numbers < LEAST_COLUMNS - 1 &&
      !(fields[0] && g_ascii_isdigit (*fields[0]));
}

static gboolean
read_line (Table *table, gchar *line, GError **error)
{
  g_auto (GStrv) fields = split_fields (line, table->separators);
  gdouble values[SURGERY_COLUMNS + 1];
  guint count = parse_numbers (fields, values);

  if (count >= CORNER_COLUMNS)
    return read_corner_row (table->board, values, count, error);
  if (!is_header (fields))
    return is_title (table, fields) || read_row (table, fields, error);

  /* Below it, a cell may have blanks in it. */
  if (!table->separators && *find_separators (line) == ',')
    table->separators = ",";
  return read_header (table, fields, error);
}

/* People align with runs of tabs, but a spreadsheet writes as many in each row.
 * That shows only where some rows have empty cells and others have not. */
static gboolean
has_empty_tabbed_cells (const gchar *text)
{
  guint number = 0, n_cells = 0, least = G_MAXUINT, most = 0;

  for (;;) {
    g_autofree gchar *line = fid_cells_next_line (&text, &number);
    g_auto (GStrv) cells = line ? fid_cells_split (line, "\t") : NULL;
    guint n_filled = 0;

    if (!line)
      return n_cells >= LEAST_COLUMNS && least < most;
    if (most > 0 && g_strv_length (cells) != n_cells)
      return FALSE;

    for (n_cells = 0; cells[n_cells]; n_cells++)
      n_filled += *cells[n_cells] != '\0';
    least = MIN (least, n_filled);
    most = MAX (most, n_filled);
  }
}

gboolean
fid_board_read_table (FidBoard *board, const gchar *text, GError **error)
{
  Table table = { board, has_empty_tabbed_cells (text) ? "\t" : NULL,
    { ID, LENGTH, X, Y, Z, ROT_Z, ROT_Y, ROT_X } };
  guint number = 0;

  while (TRUE) {
    g_autofree gchar *line = fid_cells_next_line (&text, &number);

    if (!line)
      return TRUE;
    if (!read_line (&table, line, error)) {
      g_prefix_error (error, "line %u: ", number);
      return FALSE;
    }
  }
}
