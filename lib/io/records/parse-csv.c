/* Reads the motions, the measured poses and the exposure back from CSV. Columns
 * are found by their names. */
#include "lib/base/error.h"
#include "lib/io/document/cells.h"
#include "lib/io/records/record-file.h"
#include "lib/model/motion.h"
#include "lib/model/pose.h"

#include <string.h>

#define MAX_NUMBER 9e9 /* of a time or a frame */

#define invalid(error, ...) fid_fail (error, FID_ERROR_INVALID, __VA_ARGS__)

typedef struct
{
  gdouble frame;
  FidMotion motion;
} Row;

#define ROW(member) offsetof (Row, member)
#define VECTOR(before, after, member) \
  { before "x" after, ROW (motion.member.x) }, \
      { before "y" after, ROW (motion.member.y) }, \
  { \
    before "z" after, ROW (motion.member.z) \
  }

/* Plots would be silently wrong without any of them. */
static const struct
{
  const gchar *name;
  gsize offset;
} motion_columns[] = {
  { "angle_rad", ROW (motion.angle) },
  VECTOR ("omega_", "_rad_s", omega),
  VECTOR ("omega_sigma_", "_rad_s", omega_sigma),
  VECTOR ("omega_camera_", "_rad_s", omega_camera),
  VECTOR ("velocity_", "_m_s", velocity),
  VECTOR ("filtered_", "_m", rigid.translation),
  { "filtered_qw", ROW (motion.rigid.rotation.w) },
  VECTOR ("filtered_q", "", rigid.rotation),
};

typedef struct
{
  FidRecordFunc func;
  gpointer data;

  gchar separator[2];
  GHashTable *places; /* from a column's name to its place, from 1 */
  guint n_columns;
  FidRecord record; /* the frame whose rows are being read */
} Table;

static void
table_clear (Table *table)
{
  g_hash_table_unref (table->places);
  fid_record_clear (&table->record);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Table, table_clear)

static gboolean
read_header (Table *table, const gchar *line, GError **error)
{
  static const gchar *const needed[] = { "frame", "time_s", "target", "state",
    "aliased" };
  g_auto (GStrv) names = NULL;

  table->separator[0] = line[strcspn (line, ",;\t|")];
  names = fid_cells_split (line, table->separator);
  table->n_columns = g_strv_length (names);
  for (guint i = table->n_columns; i > 0; i--)
    g_hash_table_insert (table->places, g_ascii_strdown (names[i - 1], -1),
        GUINT_TO_POINTER (i));

  for (guint i = 0; i < G_N_ELEMENTS (needed) + G_N_ELEMENTS (motion_columns);
       i++) {
    const gchar *name = i < G_N_ELEMENTS (needed)
        ? needed[i]
        : motion_columns[i - G_N_ELEMENTS (needed)].name;

    if (!g_hash_table_contains (table->places, name))
      return invalid (error,
          "the header lacks the column \"%s\" of our records", name);
  }
  return TRUE;
}

/* Empty if there is no such column, or the row ends before it. */
static const gchar *
get_cell (const Table *table, GStrv cells, const gchar *name)
{
  guint place = GPOINTER_TO_UINT (g_hash_table_lookup (table->places, name));

  return place > 0 && place <= g_strv_length (cells) ? cells[place - 1] : "";
}

static gboolean
read_number (const Table *table, GStrv cells, const gchar *name,
    gdouble *number, GError **error)
{
  const gchar *cell = get_cell (table, cells, name);

  return fid_cell_parse_number (cell, number) ||
      invalid (error, "\"%s\" must be a number, not \"%.40s\"", name, cell);
}

static gboolean
read_count (const Table *table, GStrv cells, const gchar *name, gdouble *number,
    GError **error)
{
  return read_number (table, cells, name, number, error) &&
      ((*number >= 0 && *number <= MAX_NUMBER) ||
          invalid (error, "\"%s\" must be from 0 to 9e9", name));
}

/* pandas writes True, and spreadsheets TRUE. */
static gboolean
read_flag (const Table *table, GStrv cells, const gchar *name, gboolean *flag,
    GError **error)
{
  const gchar *cell = get_cell (table, cells, name);
  gdouble number;

  if (fid_cell_parse_number (cell, &number)) {
    *flag = number != 0;
    return TRUE;
  }
  *flag = g_ascii_strcasecmp (cell, "true") == 0;
  return *flag || g_ascii_strcasecmp (cell, "false") == 0 ||
      invalid (error, "\"%s\" must be 1, 0, true or false, not \"%.40s\"", name,
          cell);
}

/* pandas takes a column of IDs with gaps for real numbers, and writes 7.0. */
static void
copy_name (gchar name[FID_NAME_SIZE], const gchar *cell)
{
  gsize n_digits = strspn (cell, "0123456789");
  const gchar *point = cell + n_digits;
  gboolean is_id = n_digits > 0 && (*point == '.' || *point == ',') &&
      point[1] == '0' && !point[1 + strspn (point + 1, "0")];

  g_strlcpy (name, cell,
      is_id ? MIN (n_digits + 1, FID_NAME_SIZE) : FID_NAME_SIZE);
}

static gboolean
read_state (const gchar *cell, FidMotionState *state, GError **error)
{
  for (*state = 0; *state <= FID_MOTION_COASTING; ++*state)
    if (g_ascii_strcasecmp (cell, fid_motion_state_name (*state)) == 0)
      return TRUE;
  return invalid (error, "\"state\" must be starting, tracking or coasting");
}

static gboolean
read_motion (const Table *table, GStrv cells, Row *row, GError **error)
{
  FidMotion *motion = &row->motion;

  for (guint i = 0; i < G_N_ELEMENTS (motion_columns); i++)
    if (!read_number (table, cells, motion_columns[i].name,
            G_STRUCT_MEMBER_P (row, motion_columns[i].offset), error))
      return FALSE;

  copy_name (motion->target, get_cell (table, cells, "target"));
  copy_name (motion->relative_to, get_cell (table, cells, "relative_to"));
  for (gint i = 0; i < 3; i++)
    motion->omega_covariance.m[i][i] = fid_square (motion->omega_sigma.v[i]);
  return read_flag (table, cells, "aliased", &motion->aliased, error) &&
      read_state (get_cell (table, cells, "state"), &motion->state, error);
}

/* A row may have none, and a spreadsheet may have dropped its columns. */
static gboolean
read_pose (Table *table, GStrv cells, GError **error)
{
  static const gchar *const names[] = { "qw", "qx", "qy", "qz", "x_m", "y_m",
    "z_m", "ambiguity" };
  gdouble v[G_N_ELEMENTS (names)];
  FidPose pose = { 0 };

  for (guint i = 0; i < G_N_ELEMENTS (names); i++) {
    if (!*get_cell (table, cells, names[i]))
      return TRUE;
    if (!read_number (table, cells, names[i], &v[i], error))
      return FALSE;
  }

  copy_name (pose.target, get_cell (table, cells, "target"));
  copy_name (pose.relative_to, get_cell (table, cells, "relative_to"));
  fid_pose_set_rigid (&pose,
      &(FidRigid){ fid_quat_normalize (fid_quat (v[0], v[1], v[2], v[3])),
          fid_vec3 (v[4], v[5], v[6]) });
  pose.ambiguity = CLAMP (v[7], 0, 1);
  g_array_append_val (table->record.poses, pose);
  return TRUE;
}

/* Seconds, or NaN for an empty cell. */
static gboolean
read_optional_time (const Table *table, GStrv cells, const gchar *name,
    gdouble *time, GError **error)
{
  *time = NAN;
  return !*get_cell (table, cells, name) ||
      read_count (table, cells, name, time, error);
}

static guint64
to_nanoseconds (gdouble time)
{
  return isnan (time) ? FID_RECORD_NONE : (guint64) llround (time * 1e9);
}

static void
end_frame (Table *table)
{
  if (table->record.motions)
    table->func (&table->record, table->data);
  fid_record_clear (&table->record);
}

static gboolean
start_frame (Table *table, GStrv cells, Row *row, GError **error)
{
  gdouble time, real_time, capture_time, exposure;

  if (table->record.motions && (guint64) row->frame < table->record.frame)
    return invalid (error, "the rows must be in the order of their frames");
  if (!read_count (table, cells, "time_s", &time, error) ||
      !read_optional_time (table, cells, "real_time_s", &real_time, error) ||
      !read_optional_time (table, cells, "capture_time_s", &capture_time,
          error) ||
      !read_optional_time (table, cells, "exposure_s", &exposure, error))
    return FALSE;

  end_frame (table);
  table->record = (FidRecord){ .frame = row->frame,
    .time = to_nanoseconds (time),
    .capture_time = to_nanoseconds (capture_time),
    .camera.shutter = { .has_exposure = !isnan (exposure),
        .exposure = exposure },
    .poses = g_array_new (FALSE, FALSE, sizeof (FidPose)),
    .motions = g_array_new (FALSE, FALSE, sizeof (FidMotion)),
    .has_real_time = !isnan (real_time),
    .real_time = to_nanoseconds (real_time) };
  return TRUE;
}

static gboolean
read_row (Table *table, GStrv cells, GError **error)
{
  Row row = { 0 };

  if (!read_count (table, cells, "frame", &row.frame, error))
    return FALSE;
  if ((!table->record.motions || table->record.frame != (guint64) row.frame) &&
      !start_frame (table, cells, &row, error))
    return FALSE;
  if (!read_pose (table, cells, error))
    return FALSE;
  if (!*get_cell (table, cells, "state"))
    return TRUE;
  if (!read_motion (table, cells, &row, error))
    return FALSE;

  g_array_append_val (table->record.motions, row.motion);
  return TRUE;
}

/* Excel's "sep=;" announces the separator. */
static gboolean
is_blank (const gchar *line)
{
  const gchar *start = line + strspn (line, " \t,;\"");

  return !*start || *start == '#' ||
      g_ascii_strncasecmp (start, "sep=", 4) == 0;
}

gboolean
fid_record_parse_csv (const gchar *text, FidRecordFunc func, gpointer data,
    guint64 *cut_line, GError **error)
{
  g_auto (Table) table = { func, data,
    .places = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL) };
  const gchar *header = strstr (text, "time_s");
  gboolean fine = TRUE;

  *cut_line = 0;
  for (guint64 number = 1; fine && *text; number++) {
    gsize length = strcspn (text, "\n");
    g_autofree gchar *line = g_strndup (text, length);
    g_auto (GStrv) cells = fid_cells_split (line, table.separator);
    gboolean ended = text[length] == '\n';

    text += length + ended;
    /* A title may stand above the header. */
    if (is_blank (line) || (header && text <= header))
      continue;
    if (table.n_columns == 0)
      fine = read_header (&table, line, error);
    else if (!ended && g_strv_length (cells) < table.n_columns)
      *cut_line = number;
    else
      fine = read_row (&table, cells, error);
    if (!fine)
      g_prefix_error (error, "line %" G_GUINT64_FORMAT ": ", number);
  }
  end_frame (&table);
  return fine;
}
