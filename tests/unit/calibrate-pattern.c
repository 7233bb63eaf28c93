#include "lib/calibrate/corner.h"
#include "lib/calibrate/initialisation.h"
#include "lib/calibrate/keyframes.h"
#include "lib/calibrate/pattern.h"
#include "lib/calibrate/velocity.h"
#include "lib/io/board/board-file.h"
#include "lib/io/board/pattern.h"
#include "lib/math/random.h"
#include "lib/opencv/dictionaries.h"
#include "lib/render/subject.h"
#include "tests/support/support.h"
#include "tests/support/views.h"

static FidImage
image_of (GBytes *pixels, const FidCamera *camera)
{
  return (FidImage){ g_bytes_get_data (pixels, NULL), camera->width,
    camera->height, camera->width, 1 };
}

static FidRigid
facing (gdouble x, gdouble tilt)
{
  return (FidRigid){ fid_quat_exp (fid_vec3 (G_PI + tilt, 0, 0)),
    fid_vec3 (x, 0, 0.45) };
}

static gdouble
rms_error (const FidView *view, const FidCamera *camera, const FidRigid *pose)
{
  gdouble sum = 0;

  for (guint i = 0; i < view->points->len; i++)
    sum += fid_square (fid_vec2_length (
        fid_view_residual (fid_view_point (view, i), camera, pose)));
  return sqrt (sum / view->points->len);
}

/* A chessboard may be numbered from any of its corners. */
static gdouble
least_rms_error (const FidView *view, const FidCamera *camera, FidRigid pose)
{
  gdouble least = rms_error (view, camera, &pose);

  for (guint axis = 0; axis < 3; axis++) {
    FidQuat half_turn = fid_quat (0, axis == 0, axis == 1, axis == 2);
    FidRigid turned = { fid_quat_multiply (pose.rotation, half_turn),
      pose.translation };

    least = fmin (least, rms_error (view, camera, &turned));
  }
  return least;
}

static void
test_chessboard (void)
{
  g_autoptr (FidPattern) pattern = fid_pattern_load (TEST_CHESSBOARD, NULL);
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  FidCamera camera = test_thesis_camera ();

  for (guint i = 0; i < 6; i++) {
    FidRigid pose = test_random_pattern_pose (rand, &camera,
        TEST_CHESSBOARD_WIDTH, TEST_CHESSBOARD_HEIGHT, 0.8);
    g_autoptr (GBytes) pixels =
        test_render_chessboard (&camera, &pose, 0.5 + 0.3 * i);
    FidImage image = image_of (pixels, &camera);
    g_autoptr (FidView) view =
        fid_pattern_find_chessboard (pattern, &image, i % 2);

    g_assert_nonnull (view);
    g_assert_cmpuint (view->points->len, ==, 7 * 4);
    g_test_message ("%.3f px", least_rms_error (view, &camera, pose));
    g_assert_cmpfloat (least_rms_error (view, &camera, pose), <, 0.04);
  }
}

static void
test_miscounted_chessboard (void)
{
  g_autoptr (FidPattern) pattern = fid_pattern_load ("chessboard:20x30", NULL);
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  g_autoptr (GError) error = NULL;
  FidCamera camera = test_thesis_camera ();
  FidRigid pose = test_random_pattern_pose (rand, &camera,
      TEST_CHESSBOARD_WIDTH, TEST_CHESSBOARD_HEIGHT, 0.8);
  g_autoptr (GBytes) pixels = test_render_chessboard (&camera, &pose, 0.5);
  FidImage image = image_of (pixels, &camera);

  g_assert_null (fid_pattern_find_chessboard (pattern, &image, FALSE));
  fid_pattern_fail_unseen (pattern, &error);
  assert_contains (error->message, "one of 4x7 inner corners fits");
}

static void
test_no_corner (void)
{
  g_autoptr (FidPattern) pattern = fid_pattern_load (TEST_CHESSBOARD, NULL);
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  guint8 pixels[40 * 40];

  /* Flat, noise, an edge, a line and a marker's corner. */
  for (guint kind = 0; kind < 5; kind++) {
    FidImage image = { pixels, 40, 40, 40, 1 };
    FidVec2 corner = { 20, 20 };

    for (guint i = 0; i < sizeof pixels; i++) {
      gboolean dark[] = { FALSE, g_rand_boolean (rand), i % 40 < 20,
        i % 40 / 3 == 6, i % 40 < 20 && i / 40 < 20 };

      pixels[i] = dark[kind] ? 30 : 200;
    }
    g_assert_false (fid_corner_refine (&image, fid_vec2 (6, 0), fid_vec2 (0, 6),
        &corner, NULL));
    image.width = image.height = 1 + 9 * (gint) kind;
    g_assert_null (fid_pattern_find_chessboard (pattern, &image, TRUE));
  }
}

/* The markers as a rough detector would give them. */
static GArray *
rough_markers (GRand *rand, const FidBoard *board, const FidCamera *camera,
    const FidRigid *pose)
{
  GArray *markers = g_array_new (FALSE, FALSE, sizeof (FidMarker));

  for (guint i = 0; i < board->markers->len; i++) {
    const FidBoardMarker *known =
        &g_array_index (board->markers, FidBoardMarker, i);
    FidMarker marker = { .id = known->id, .dictionary = "4x4_50" };

    for (guint k = 0; k < 4; k++) {
      fid_camera_project (camera, fid_rigid_apply (pose, known->corners[k]),
          &marker.corners[k], NULL);
      marker.corners[k].x += fid_random_normal (rand, 0.3);
    }
    g_array_append_val (markers, marker);
  }
  return markers;
}

static void
test_charuco (gconstpointer printed)
{
  g_autoptr (FidPattern) pattern =
      fid_pattern_load ("charuco:7x6,square=0.04,size=0.03", NULL);
  g_autoptr (FidBoard) board = fid_board_load (printed, NULL);
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  FidCamera camera = test_thesis_camera ();
  FidRigid pose = facing (0.02, 0.5);
  g_autoptr (FidRenderer) renderer =
      fid_renderer_new (&camera, &(FidSensor){ 0.8, 0.01, 2.2, 1 });
  g_autoptr (GArray) markers = rough_markers (rand, board, &camera, &pose);
  g_autofree guint8 *pixels = g_malloc (640 * 480);
  FidImage image = { pixels, 640, 480, 640, 1 };

  fid_paint_board (renderer, fid_dictionary_lookup ("4x4_50", NULL), board,
      &pose);
  fid_renderer_expose (renderer);
  fid_renderer_develop (renderer, 0, pixels);

  g_autoptr (FidView) view = fid_pattern_find_board (pattern, &image,
      (FidMarker *) markers->data, markers->len);
  g_assert_cmpuint (view->points->len, ==, 6 * 5);
  g_test_message ("%.3f px", rms_error (view, &camera, &pose));
  g_assert_cmpfloat (rms_error (view, &camera, &pose), <, 0.05);
  g_assert_null (
      fid_pattern_find_board (pattern, &image, (FidMarker *) markers->data, 2));
}

static void
test_bad_patterns (void)
{
  const gchar *const cases[][2] = {
    { "chessboard", "chessboard:9x6" },
    { "chessboard:9", "chessboard:9x6" },
    { "chessboard:2x6", "3 to 99" },
    { "chessboard:9x6,square=0", "positive" },
    { "chessboard:9x6,square=nan", "positive" },
    { "grid:1x1,size=0.1,gap=0.01", "one marker" },
    { test_write_file ("bent.json",
          "{\"markers\": [{\"id\": 0, \"size\": 1, \"x\": 5, \"y\": 0}, "
          "{\"id\": 1, \"corners\": [[0, 1, 1], [1, 1, 1], [1, 0, 1], [0, 0, "
          "1]]}]}"),
        "flat board" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (GError) error = NULL;

    g_assert_null (fid_pattern_load (cases[i][0], &error));
    assert_contains (error->message, cases[i][1]);
  }
}

static gboolean
offer (FidKeyframes *keyframes, guint64 frame, FidRigid pose, gdouble blur,
    gdouble elapsed)
{
  g_autoptr (FidPattern) pattern = fid_pattern_load (TEST_CHESSBOARD, NULL);
  FidCamera camera = test_small_camera ();
  g_autoptr (GBytes) pixels = test_render_chessboard (&camera, &pose, blur);
  FidImage image = image_of (pixels, &camera);
  FidView *view = fid_pattern_find_chessboard (pattern, &image, TRUE);

  view->frame = frame;
  return fid_keyframes_offer (keyframes, view, &image, elapsed);
}

static void
assert_picked (const FidKeyframes *keyframes, const gchar *frames)
{
  g_autoptr (GPtrArray) views = fid_keyframes_list (keyframes);
  g_autoptr (GString) list = g_string_new (NULL);

  for (guint i = 0; i < views->len; i++)
    g_string_append_printf (list, "%u",
        (guint) ((FidView *) views->pdata[i])->frame);
  g_assert_cmpstr (list->str, ==, frames);
}

static void
test_keyframes (void)
{
  g_autoptr (FidKeyframes) keyframes = fid_keyframes_new ();

  g_assert_true (offer (keyframes, 0, facing (0, 0), 1.2, 0));
  g_assert_false (offer (keyframes, 1, facing (0.005, 0), 0.5, 0));
  g_assert_false (offer (keyframes, 2, facing (0, 0.05), 0.9, 0));
  assert_picked (keyframes, "1");

  /* A still view beats a sharper one that was caught moving. */
  g_assert_true (offer (keyframes, 3, facing (0.08, 0), 0.5, 0.1));
  g_assert_false (offer (keyframes, 4, facing (0.08, 0), 0.7, 0.1));
  g_assert_true (offer (keyframes, 5, facing (0, 0.4), 0.5, 0));
  g_assert_true (offer (keyframes, 6, facing (0, -0.4), 2.5, 0));
  assert_picked (keyframes, "145");
}

/* The second frame numbers the corners from the chessboard's other end. */
static void
test_velocity (void)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  const gdouble times[] = { 0, 0.03, 0.07 };
  FidCamera camera = test_small_camera ();
  FidRigid start = facing (0, 0.3), soon = facing (0.2e-6, 0.3);
  g_autoptr (FidView) view = test_view_at (rand, &camera, &start, 0);
  g_autoptr (FidView) truth = test_view_at (rand, &camera, &soon, 0);
  FidVelocityFit fit = { 0 };

  for (guint i = 1; i < G_N_ELEMENTS (times); i++) {
    FidRigid pose = facing (0.2 * times[i] + fid_square (times[i]), 0.3);
    g_autoptr (FidView) later = test_view_at (rand, &camera, &pose, 0);

    for (guint k = 0; i == 1 && k < later->points->len; k++)
      fid_view_point (later, k)->model =
          fid_vec2_scale (fid_view_point (later, k)->model, -1);
    g_assert_true (fid_velocity_fit_wants (&fit, times[i] - times[i - 1]));
    fid_velocity_fit_add (&fit, view, later, 400, times[i] - times[i - 1]);
  }
  g_assert_false (fid_velocity_fit_wants (&fit, 0.03));
  for (guint k = 0; k < view->points->len; k++)
    assert_vec2_near (fid_view_point (view, k)->velocity,
        fid_vec2_scale (fid_vec2_sub (fid_view_point (truth, k)->pixel,
                            fid_view_point (view, k)->pixel),
            1e6),
        4);
}

static void
test_keyframes_is_bounded (void)
{
  g_autoptr (FidKeyframes) keyframes = fid_keyframes_new ();
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  FidCamera camera = test_small_camera ();
  g_autofree guint8 *pixels = g_malloc0 (320 * 240);
  FidImage image = { pixels, 320, 240, 320, 1 };

  for (guint i = 0; i < 4 * FID_KEYFRAMES_MAX_VIEWS; i++) {
    FidRigid pose = test_random_pattern_pose (rand, &camera, 0.2, 0.15, 0.9);

    fid_keyframes_offer (keyframes, test_view_at (rand, &camera, &pose, 0.1),
        &image, 0);
  }
  g_autoptr (GPtrArray) views = fid_keyframes_list (keyframes);
  g_assert_cmpuint (views->len, ==, FID_KEYFRAMES_MAX_VIEWS);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/pattern/chessboard", test_chessboard);
  g_test_add_func ("/pattern/miscounted", test_miscounted_chessboard);
  g_test_add_func ("/pattern/no-corner", test_no_corner);
  g_test_add_data_func ("/pattern/charuco",
      "charuco:7x6,square=0.04,size=0.03,layout=standard", test_charuco);
  g_test_add_data_func ("/pattern/charuco-legacy",
      "charuco:7x6,square=0.04,size=0.03,layout=legacy", test_charuco);
  g_test_add_func ("/pattern/bad", test_bad_patterns);
  g_test_add_func ("/keyframes/selection", test_keyframes);
  g_test_add_func ("/keyframes/is-bounded", test_keyframes_is_bounded);
  g_test_add_func ("/keyframes/velocity", test_velocity);
  return g_test_run ();
}
