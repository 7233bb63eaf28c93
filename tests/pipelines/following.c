/* How arucodetect follows a fast marker through a rolling shutter, where the
 * stream is not one smooth run of frames. */
#include "tests/support/pipeline.h"

#define LENS "calibration=\"width=320 height=240 fx=340 fy=340 cx=162 cy=117\" "
#define ROLLING "readout-time=25000000 "
#define AT(fps) " ! video/x-raw,format=GRAY8,framerate=" #fps "/1 ! "
#define DETECT "arucodetect dictionary=4x4_50 " ROLLING
#define MEASURE " ! planarpose ! ekfangvel"
#define DOUBLED AT (25) "videorate" AT (50)
#define IN_TURN " concat name=c ! identity single-segment=true ! "

#define WHEEL(n_frames, options) \
  "markertestsrc num-buffers=" #n_frames " distance=0.5 " LENS ROLLING options
#define PATTERN \
  "videotestsrc num-buffers=5 pattern=%s ! " \
  "video/x-raw,format=GRAY8,width=320,height=240,framerate=30/1 ! "
/* Fifteen frames are whole turns. */
#define FAST "omega=25.13274 exposure=10000000 "

static const GArray *
markers_at (const TestRun *run, guint frame)
{
  return gst_buffer_get_fiducial_marker_meta (run->buffers->pdata[frame])
      ->markers;
}

static void
test_repeated_frames (gconstpointer options)
{
  const TestRun *run = test_run_pipeline (
      WHEEL (30, "%s") DOUBLED DETECT MEASURE, (const gchar *) options);

  g_assert_cmpuint (run->buffers->len, >=, 58);
  for (guint frame = 30; frame < 58; frame++) {
    const FidMotion *truth = test_run_truth (run, frame);
    const FidRigid *pose = &test_run_pose (run, frame)->rigid;
    const FidRigid *first = &test_run_pose (run, frame & ~1u)->rigid;

    assert_rotation_near (pose->rotation, first->rotation, 1e-6);
    assert_vec3_near (pose->translation, first->translation, 1e-6);
    assert_rotation_near (pose->rotation, truth->rigid.rotation,
        0.2 * FID_DEGREE);
    assert_vec3_near (test_run_motion (run, frame)->omega, truth->omega,
        2 * FID_DEGREE);
  }
}

/* The other marker goes on just where the first was heading. */
static void
check_replacement (const gchar *other, const gchar *options)
{
  const TestRun *run =
      test_run_pipeline (WHEEL (15, FAST) AT (30) "c. " WHEEL (4, FAST "%s")
                             AT (30) "c." IN_TURN DETECT "%s",
          other, options);

  g_test_message ("%s %s", other, options);
  g_assert_cmpint (test_run_marker (run, 14)->id, ==, 7);
  for (guint frame = 15; frame < 19; frame++) {
    const GArray *markers = markers_at (run, frame);

    for (guint i = 0; i < markers->len; i++)
      g_assert_cmpint (g_array_index (markers, FidMarker, i).id, !=, 7);
  }
}

/* A marker that is not wanted leaves its place free for the old one. */
static void
test_replaced_marker (void)
{
  check_replacement ("id=8", "");
  for (gint id = 0; id < 50; id += 12) {
    g_autofree gchar *other = g_strdup_printf ("id=%d", id);

    check_replacement (other, "ids=7");
  }
}

static void
test_vanished_marker (gconstpointer pattern)
{
  const TestRun *run = test_run_pipeline (
      WHEEL (15, FAST) AT (30) "c. " PATTERN "c." IN_TURN DETECT LENS,
      (const gchar *) pattern);

  g_assert_cmpint (test_run_marker (run, 14)->id, ==, 7);
  for (guint frame = 15; frame < 20; frame++)
    g_assert_cmpuint (markers_at (run, frame)->len, ==, 0);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_data_func ("/following/repeated-frames/sharp", "omega=6",
      test_repeated_frames);
  g_test_add_data_func ("/following/repeated-frames/blurred",
      "omega=6 exposure=15000000", test_repeated_frames);
  g_test_add_data_func ("/following/repeated-frames/fast", FAST,
      test_repeated_frames);
  g_test_add_func ("/following/replaced", test_replaced_marker);
  g_test_add_data_func ("/following/vanished/in-white", "white",
      test_vanished_marker);
  g_test_add_data_func ("/following/vanished/in-noise", "snow",
      test_vanished_marker);
  g_test_add_data_func ("/following/vanished/in-checkers", "checkers-8",
      test_vanished_marker);
  return g_test_run ();
}
