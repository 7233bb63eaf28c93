/* Clover's text maps, a marker a line:
 *
 *   id  length  x  y  [z  [rot_z  [rot_y  [rot_x]]]]
 *
 * Clover parts the fields by blanks, and ignores any further ones. A
 * spreadsheet leaves commas or semicolons, quotes and decimal commas, and may
 * strip the # from the header.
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

static const gchar *const column_names[N_COLUMNS] = { "id", "length", "x", "y",
  "z", "rot_z", "rot_y", "rot_x" };
static const gchar *const other_names[N_COLUMNS] = { "id", "size", "x", "y",
  "z", "yaw", "pitch", "roll" };

/* Commas part the fields only where nothing else does. */
static const gchar *
find_separators (const gchar *line)
{
  if (strchr (line, ';'))
    return ";";
  if (strchr (line, ',') &&
      (!strpbrk (line, " \t") || strstr (line, ", ") || strstr (line, ",\t")))
    return ",";
  return " \t";
}

static GStrv
split_fields (gchar *line)
{
  g_strstrip (line);
  return fid_cells_split (line, find_separators (line));
}

static gboolean
is_header (GStrv fields)
{
  guint n_names = 0;

  for (gint i = 0; fields[i]; i++)
    for (gint j = 0; j < N_COLUMNS; j++)
      n_names += g_ascii_strcasecmp (fields[i], column_names[j]) == 0;
  return n_names >= LEAST_COLUMNS ||
      (fields[ID] && g_ascii_strcasecmp (fields[ID], column_names[ID]) == 0);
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
    g_auto (GStrv) fields = line ? split_fields (line) : NULL;

    if (!line || strpbrk (line, "{[<%:"))
      return FALSE;
    if (is_header (fields) || is_row (fields))
      return TRUE;
  }
  return FALSE;
}

/* A unit may follow the name, as in "z (m)". */
static gboolean
is_titled (const gchar *field, const gchar *name)
{
  return g_ascii_strncasecmp (field, name, strlen (name)) == 0 &&
      !g_ascii_isalpha (field[strlen (name)]);
}

static gint
find_column (const gchar *field)
{
  for (gint i = 0; i < N_COLUMNS; i++)
    if (is_titled (field, column_names[i]) || is_titled (field, other_names[i]))
      return i;
  return -1;
}

static gboolean
is_angle (const gchar *field)
{
  return is_titled (field, "angle") || is_titled (field, "rotation") ||
      is_titled (field, "theta");
}

/* Columns are known by their place, so a header must not say otherwise. */
static gboolean
check_header (GStrv fields, GError **error)
{
  for (gint i = 0; i < N_COLUMNS && fields[i]; i++) {
    gint column = find_column (fields[i]);

    if (column >= 0 ? column != i : is_angle (fields[i]) && i != ROT_Z)
      return fid_fail (error, FID_ERROR_INVALID,
          "the columns must be id, length, x, y, z, rot_z, rot_y and rot_x, "
          "in this order");
    if (g_regex_match_simple (OTHER_UNITS, fields[i], G_REGEX_CASELESS, 0))
      return fid_fail (error, FID_ERROR_UNSUPPORTED,
          "the column \"%.40s\" must be in metres or radians", fields[i]);
  }
  return TRUE;
}

static gboolean
parse_row (GStrv fields, gdouble values[N_COLUMNS], GError **error)
{
  guint count = g_strv_length (fields);

  for (guint i = 0; i < N_COLUMNS; i++) {
    const gchar *field = i < count ? fields[i] : "";

    values[i] = 0;
    if (!*field && i < LEAST_COLUMNS)
      return fid_fail (error, FID_ERROR_INVALID,
          "%s is missing; a marker needs id, length, x and y", column_names[i]);
    if (*field && !fid_cell_parse_number (field, &values[i]))
      return fid_fail (error, FID_ERROR_INVALID,
          "%s is \"%s\", which is no number", column_names[i], field);
  }
  return TRUE;
}

static gboolean
read_row (FidBoard *board, GStrv fields, GError **error)
{
  gdouble values[N_COLUMNS];
  FidRigid place;

  if (!parse_row (fields, values, error))
    return FALSE;

  /* Yaw, pitch and roll, each about the axis that the one before has moved. */
  place.rotation = fid_quat_exp (fid_vec3 (0, 0, values[ROT_Z]));
  place.rotation =
      fid_quat_turn (place.rotation, fid_vec3 (0, values[ROT_Y], 0));
  place.rotation =
      fid_quat_turn (place.rotation, fid_vec3 (values[ROT_X], 0, 0));
  place.translation = fid_vec3 (values[X], values[Y], values[Z]);
  return fid_board_place_checked (board, values[ID], values[LENGTH], &place,
      error);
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
read_line (FidBoard *board, gchar *line, GError **error)
{
  g_auto (GStrv) fields = split_fields (line);
  gdouble values[SURGERY_COLUMNS + 1];
  guint count = parse_numbers (fields, values);

  if (count >= CORNER_COLUMNS)
    return read_corner_row (board, values, count, error);
  if (is_header (fields))
    return check_header (fields, error);
  if (board->markers->len == 0 && !g_ascii_isdigit (line[*line == '"']) &&
      !is_row (fields))
    return TRUE; /* a title */
  return read_row (board, fields, error);
}

gboolean
fid_board_read_table (FidBoard *board, const gchar *text, GError **error)
{
  guint number = 0;

  while (TRUE) {
    g_autofree gchar *line = fid_cells_next_line (&text, &number);

    if (!line)
      return TRUE;
    if (!read_line (board, line, error)) {
      g_prefix_error (error, "line %u: ", number);
      return FALSE;
    }
  }
}
