#include "tests/support/pen.h"

#include <json-glib/json-glib.h>

/* Seconds by which the camera's timestamps trail the gyroscope's. */
#define CAMERA_DELAY 0.055

static JsonArray *
load_rows (const gchar *folder, const gchar *name)
{
  g_autofree gchar *path = g_build_filename (folder, name, NULL);
  g_autoptr (JsonParser) parser = json_parser_new ();

  if (!json_parser_load_from_file (parser, path, NULL))
    return NULL;
  return json_node_dup_array (json_parser_get_root (parser));
}

static gdouble
time_of (JsonArray *rows, guint row)
{
  return (gdouble) json_object_get_int_member (
             json_array_get_object_element (rows, row), "t") /
      1000;
}

static JsonArray *
data_of (JsonArray *rows, guint row, const gchar *name)
{
  return json_object_get_array_member (
      json_object_get_object_member (json_array_get_object_element (rows, row),
          "data"),
      name);
}

static gdouble
element_of (JsonArray *matrix, guint row, guint column)
{
  return json_array_get_double_element (
      json_array_get_array_element (matrix, row), column);
}

static FidRigid
read_rigid (JsonArray *rows, guint row)
{
  FidMat3 rotation;
  FidVec3 position;

  for (gint i = 0; i < 3; i++) {
    position.v[i] = element_of (data_of (rows, row, "position"), i, 0);
    for (gint j = 0; j < 3; j++)
      rotation.m[i][j] =
          element_of (data_of (rows, row, "orientation_mat"), i, j);
  }
  return (FidRigid){ fid_quat_from_matrix (rotation), position };
}

/* In the frame of the pen's markers. */
static FidVec3
read_rate (JsonArray *rows, guint row)
{
  JsonArray *rate = data_of (rows, row, "gyro");

  return fid_vec3 (json_array_get_double_element (rate, 2),
      -json_array_get_double_element (rate, 0),
      -json_array_get_double_element (rate, 1));
}

/* @row is where the search starts and ends. */
static FidVec3
rate_at (JsonArray *rows, gdouble time, guint *row)
{
  gdouble share;

  while (*row + 2 < json_array_get_length (rows) &&
      time_of (rows, *row + 1) <= time)
    ++*row;

  share = (time - time_of (rows, *row)) /
      (time_of (rows, *row + 1) - time_of (rows, *row));
  share = CLAMP (share, 0, 1);
  return fid_vec3_add_scaled (
      fid_vec3_scale (read_rate (rows, *row), 1 - share),
      read_rate (rows, *row + 1), share);
}

GArray *
test_pen_load (const gchar *folder)
{
  g_autoptr (JsonArray) poses = load_rows (folder, "camera_data.json");
  g_autoptr (JsonArray) rates = load_rows (folder, "stylus_data.json");
  GArray *frames;
  guint row = 0;

  if (!poses || !rates)
    return NULL;

  frames = g_array_new (FALSE, FALSE, sizeof (TestFrame));
  for (guint i = 0; i < json_array_get_length (poses); i++) {
    FidRigid rigid = read_rigid (poses, i);
    TestFrame frame = { .time = time_of (poses, i) - time_of (poses, 0),
      .pose.target = "pen",
      .omega = rate_at (rates, time_of (poses, i) - CAMERA_DELAY, &row) };

    fid_pose_set_rigid (&frame.pose, &rigid);
    g_array_append_val (frames, frame);
  }
  return frames;
}
