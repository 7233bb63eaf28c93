/* MCAP files from the command and from poseexport. Their content is tested in
 * tests/unit/io-ros.c, and by other people's readers in tests/readers. */
#include "tests/support/pipeline.h"
#include "tests/support/process.h"

#define CAMERA "markertestsrc num-buffers=5 ! video/x-raw,width=320,height=240"
#define MAGIC "\x89MCAP0\r\n"

static void
assert_whole_file (const gchar *path, const gchar *part)
{
  g_autofree gchar *bytes = NULL;
  gsize size;

  g_assert_true (g_file_get_contents (path, &bytes, &size, NULL));
  g_assert_cmpuint (size, >, 16);
  g_assert_cmpmem (bytes, 8, MAGIC, 8);
  g_assert_cmpmem (bytes + size - 8, 8, MAGIC, 8);
  g_assert_nonnull (memmem (bytes, size, part, strlen (part)));
}

static void
test_file (void)
{
  const gchar *path = test_scratch_path ("run.mcap");
  TestOutput done = test_shell (
      "fiducial measure -o %s --topic-namespace left --frame-id eye "
      "--target-frame-prefix tag 'gst:" CAMERA "'",
      path);

  g_assert_cmpint (done.status, ==, 0);
  assert_whole_file (path, "/left/fiducial/target_7/twist");
  assert_whole_file (path, "/left/camera_info");
  assert_whole_file (path, "eye");
  assert_whole_file (path, "tag7");
}

static void
test_refusals (void)
{
  static const gchar *const cases[][2] = {
    { "--frame-id eye", "the options for ROS need" },
    { "--format mcap --topic-namespace 1", "--topic-namespace: \"1\" is no" },
    { "--format mcap --tf-max-ambiguity 2", "must be from 0 to 1" },
    { "--format mcap -o /dev/full", "No space left" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    TestOutput done =
        test_shell ("fiducial measure %s 'gst:" CAMERA "'", cases[i][0]);

    g_assert_cmpint (done.status, >, 0);
    assert_contains (done.err, cases[i][1]);
  }
  assert_contains (
      test_try_pipeline (CAMERA " ! poseexport format=mcap frame-id=/a")->error,
      "frame-id: \"/a\" starts with a slash");
}

static void
test_no_time (void)
{
  const TestRun *run = test_run_pipeline (
      "fakesrc num-buffers=3 ! application/x-fiducial-metas ! "
      "poseexport format=mcap");

  g_assert_cmpuint (run->warnings->len, ==, 1);
  assert_contains (run->warnings->pdata[0], "frames with no time");
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/mcap/file", test_file);
  g_test_add_func ("/mcap/refusals", test_refusals);
  g_test_add_func ("/mcap/no-time", test_no_time);
  return g_test_run ();
}
