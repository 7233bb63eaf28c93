/* A camera's measurement goes on, or ends in good order, whatever becomes of
 * its readers and its terminal. */
#include "tests/support/pipeline.h"
#include "tests/support/process.h"

#include <signal.h>

/* Takes the source's options and the frame rate. */
#define CAMERA \
  "'gst:markertestsrc is-live=true %s ! " \
  "video/x-raw,width=160,height=120,framerate=%d/1'"

/* The reader wakes only once the measurement has gone on without it. */
static void
test_stalled_reader (void)
{
  const gchar *log = test_write_file ("log.txt", "");
  TestOutput output = test_shell (
      "timeout 100 fiducial measure --learn none --format json " CAMERA
      " 2>%s | { timeout 100 sh -c 'until grep -q \"loses frames\" %s; do "
      "sleep 0.05; done'; cat; }",
      "num-buffers=400", 2000, log, log);
  g_autofree gchar *loss =
      g_strdup_printf ("warning: standard output lost %u of 400 frames",
          400 - test_count (output.out, "}\n"));

  assert_contains (test_read_file (log), loss);
  assert_contains (test_read_file (log), "400 frames in 0.20 s");
}

/* The pipe that stands for the terminal is full until all frames are through.
 * The rate is aliased, which gives a warning. */
static void
test_stalled_terminal (void)
{
  const gchar *records = test_write_file ("records.json", "");
  TestOutput output =
      test_shell ("{ head -c 65536 /dev/zero; fiducial measure --learn none "
                  "--watch -o %s " CAMERA
                  " 2>&1; } | { timeout 60 sh -c 'until grep -q frame.:.19, "
                  "%s; do sleep 0.05; done' && tr -d '\\0'; }",
          records, "num-buffers=20 omega=600", 200, records);

  g_assert_true (g_str_has_prefix (output.out, "fiducial: warning: "));
  assert_contains (output.out, "20 frames in");
}

static void
test_hangup (void)
{
  const gchar *records = test_scratch_path ("records.json"),
              *plot = test_scratch_path ("plot.svg");
  GSubprocess *measure =
      test_spawn ("env --default-signal=HUP fiducial measure "
                  "-o %s --plot %s " CAMERA " >/dev/null 2>&1",
          records, plot, "", 30);

  test_wait_for_text (records, "tracking", 3);
  g_assert_cmpint (test_end_process (measure, SIGHUP), ==, 0);
  assert_contains (test_read_file (plot), "</svg>");
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/live/stalled-reader", test_stalled_reader);
  g_test_add_func ("/live/stalled-terminal", test_stalled_terminal);
  g_test_add_func ("/live/hangup", test_hangup);
  return g_test_run ();
}
