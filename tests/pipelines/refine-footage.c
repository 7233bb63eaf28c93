/* Real video of a board whose markers touch at their corners. Each is refined
 * alone, so the gap between two that touch measures their error. */
#include "tests/support/pipeline.h"

#define TOUCHING 5 /* pixels */

static void
add_gaps (const FidMarker *a, const FidMarker *b, gdouble *squares,
    guint *count)
{
  for (gint i = 0; i < 4 * 4; i++) {
    gdouble gap = fid_vec2_distance (a->corners[i / 4], b->corners[i % 4]);

    if (gap < TOUCHING) {
      *squares += gap * gap;
      ++*count;
    }
  }
}

static void
test_touching (void)
{
  const gchar *path =
      test_data_path ("aruco1-testdata/chessboard/chessboard.avi");
  const TestRun *run;
  gdouble squares = 0;
  guint count = 0;

  if (!path)
    return;

  run = test_run_pipeline ("filesrc location=\"%s\" ! decodebin ! "
                           "arucodetect dictionary=aruco_original",
      path);
  for (guint frame = 0; frame < run->buffers->len; frame++) {
    GArray *markers =
        gst_buffer_get_fiducial_marker_meta (run->buffers->pdata[frame])
            ->markers;

    for (guint i = 0; i < markers->len; i++)
      for (guint j = 0; j < i; j++)
        add_gaps (&g_array_index (markers, FidMarker, i),
            &g_array_index (markers, FidMarker, j), &squares, &count);
  }
  g_assert_cmpuint (count, >, 1000);
  g_test_message ("%u gaps, %.3f px rms", count, sqrt (squares / count));
  g_assert_cmpfloat (sqrt (squares / count), <, 0.3);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/refine/footage/touching", test_touching);
  return g_test_run ();
}
