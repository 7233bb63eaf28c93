#include "tests/fuzz/fuzz.h"

#include "lib/io/calibration/calibration-file.h"
#include "lib/io/records/fields.h"
#include "lib/math/matrix.h"
#include "lib/pose/tracker.h"

#include <glib/gstdio.h>
#include <stdlib.h>

#define WIDTH 640
#define HEIGHT 480
#define MAX_MARKERS_IN_VIEW 6

static gchar *folder;

static void
remove_folder (void)
{
  g_autoptr (GDir) files = g_dir_open (".", 0, NULL);
  const gchar *name;

  while ((name = g_dir_read_name (files)))
    g_remove (name);
  g_rmdir (folder);
  g_free (folder);
}

void
fuzz_enter_folder (void)
{
  folder = g_dir_make_tmp ("fiducial-fuzz-XXXXXX", NULL);
  g_assert_nonnull (folder);
  g_assert_no_errno (g_chdir (folder));
  g_assert_no_errno (atexit (remove_folder));
}

const gchar *
fuzz_write_file (const gchar *name, const guint8 *data, gsize size)
{
  (void) g_remove (name);
  g_assert_true (g_file_set_contents_full (name, (const gchar *) data,
      (gssize) size, G_FILE_SET_CONTENTS_NONE, 0600, NULL));
  return name;
}

gchar *
fuzz_property_string (const guint8 *data, gsize size)
{
  return g_strdelimit (g_strndup (size ? (const gchar *) data : "", size), "/",
      '_');
}

static void
check_list (GArray *list, const FidRecordField *fields)
{
  for (gsize i = 0; list && i < list->len; i++) {
    const gchar *part = list->data + i * g_array_get_element_size (list);

    for (const FidRecordField *field = fields; field->name; field++)
      if (!fid_all_finite ((const gdouble *) (part + field->offset),
              fid_field_n_numbers (field)))
        g_error ("\"%s\" is not finite", field->name);
  }
}

void
fuzz_check_lists (GArray *markers, GArray *poses, GArray *motions)
{
  check_list (markers, fid_marker_fields);
  check_list (poses, fid_pose_fields);
  check_list (motions, fid_motion_fields);
}

/* Markers in a row, wherever the board, which may be NULL, says they are. */
static void
check_poses (const FidCamera *camera, FidBoard *board)
{
  static const FidVec2 shape[4] = { { 0.05, 0.4 }, { 0.15, 0.41 },
    { 0.16, 0.55 }, { 0.04, 0.53 } };
  g_autoptr (GPtrArray) boards = g_ptr_array_new ();
  g_autoptr (GArray) markers = g_array_new (FALSE, TRUE, sizeof (FidMarker));
  g_autoptr (GArray) poses = g_array_new (FALSE, TRUE, sizeof (FidPose));
  g_autoptr (FidPoseTracker) tracker = NULL;
  FidTrackerSettings settings = { .marker_size = FID_DEFAULT_MARKER_SIZE };

  if (board)
    g_ptr_array_add (boards, board);
  g_array_set_size (markers,
      board ? MIN (board->markers->len, MAX_MARKERS_IN_VIEW) : 1);
  for (guint i = 0; i < markers->len; i++) {
    FidMarker *marker = &g_array_index (markers, FidMarker, i);

    if (board)
      marker->id = g_array_index (board->markers, FidBoardMarker, i).id;
    for (gint k = 0; k < 4; k++)
      marker->corners[k] = fid_vec2 ((shape[k].x + 0.15 * i) * camera->width,
          shape[k].y * camera->height);
  }

  tracker = fid_pose_tracker_new (boards);
  fid_pose_tracker_process (tracker, &settings, camera, 0, markers, NULL,
      poses);
  fuzz_check_lists (markers, poses, NULL);
}

void
fuzz_try_calibration (const gchar *description, const gchar *pick)
{
  g_autoptr (GError) error = NULL;
  g_autofree gchar *notice = NULL;
  FidCamera given, camera;

  if (!fuzz_check_outcome (
          fid_calibration_load (description, pick, &given, &notice, &error),
          &error))
    return;

  g_assert_true (given.fx > 0 && given.fy > 0);
  g_assert_true (fid_all_finite (
      (gdouble[]){ given.fx, given.fy, given.cx, given.cy, given.skew }, 5));
  g_assert_cmpuint (given.n_distortion, <=, FID_CAMERA_MAX_DISTORTION);
  g_assert_true (fid_all_finite (given.distortion, FID_CAMERA_MAX_DISTORTION));

  if (fuzz_check_outcome (
          fid_camera_fit (&given, WIDTH, HEIGHT, &camera, &error), &error))
    check_poses (&camera, NULL);
}

void
fuzz_check_board (FidBoard *board)
{
  FidCamera camera =
      fid_camera_from_fov (WIDTH, HEIGHT, FID_CAMERA_ASSUMED_FOV);

  g_assert_true (*board->name && g_utf8_validate (board->name, -1, NULL));
  g_assert_cmpuint (board->markers->len, >, 0);
  for (guint i = 0; i < board->markers->len; i++) {
    const FidBoardMarker *marker =
        &g_array_index (board->markers, FidBoardMarker, i);

    g_assert_cmpint (marker->id, >=, 0);
    g_assert_true (fid_board_find (board, marker->id) == marker);
    for (gint k = 0; k < 4; k++)
      g_assert_true (fid_all_finite (marker->corners[k].v, 3));
  }
  check_poses (&camera, board);
}
