/* The processor time that `fiducial measure --serve` takes: of each frame when
 * nobody is looking, and of each picture and sharpness figure for a page. */
#include "gst/tool/packages.h"
#include "gst/tool/serve/focus.h"
#include "gst/tool/serve/preview.h"

#include <gst/app/gstappsink.h>
#include <time.h>

#define N_WARM_UP 20000 /* frames, which fill the history */
#define N_FRAMES 2000
#define N_PICTURES 20

static gdouble
now_ms (void)
{
  struct timespec time;

  clock_gettime (CLOCK_PROCESS_CPUTIME_ID, &time);
  return 1e3 * time.tv_sec + 1e-6 * time.tv_nsec;
}

static GstSample *
measure_a_frame (const gchar *board, gint width, gint height)
{
  g_autofree gchar *description = g_strdup_printf (
      "markertestsrc dictionary=4x4_250 num-buffers=5 board=\"%s\" ! "
      "video/x-raw,format=I420,width=%d,height=%d ! arucodetect "
      "dictionary=4x4_250 ! planarpose ! ekfangvel ! appsink name=sink "
      "sync=false",
      board, width, height);
  g_autoptr (GstElement) pipeline = tool_parse_launch (description, NULL);
  g_autoptr (GstElement) sink =
      gst_bin_get_by_name (GST_BIN (pipeline), "sink");
  GstSample *last = NULL, *next;

  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  while ((next = gst_app_sink_pull_sample (GST_APP_SINK (sink)))) {
    g_clear_pointer (&last, gst_sample_unref);
    last = next;
  }
  gst_element_set_state (pipeline, GST_STATE_NULL);
  return last;
}

static gdouble
time_frames (ToolFeed *feed, GstSample *frame, gint count)
{
  const ToolMeasuredCamera camera = { 0 };
  gdouble start = now_ms ();

  for (gint i = 0; i < count; i++)
    tool_feed_add_frame (feed, gst_sample_get_buffer (frame),
        gst_sample_get_caps (frame), &camera);
  return (now_ms () - start) / count;
}

static void
print_row (const gchar *board, gint width, gint height)
{
  g_autoptr (GstSample) frame = measure_a_frame (board, width, height);
  ToolFeed *feed = tool_feed_new ();
  g_auto (ToolSnapshot) snapshot = { 0 };
  gdouble keeping, drawing = 0, focusing = 0;
  ToolFocus focus = { 0 };
  ToolPreview preview;

  time_frames (feed, frame, N_WARM_UP);
  keeping = time_frames (feed, frame, N_FRAMES);
  snapshot = tool_feed_peek (feed);
  tool_preview_init (&preview, FID_RATE_DEGREES, NULL);
  for (gint i = 0; i <= N_PICTURES; i++) {
    gdouble start = now_ms (), drawn;

    snapshot.n_frames++;
    preview.rest_until = 0;
    tool_preview_update (&preview, &snapshot, NULL);
    drawn = now_ms ();
    tool_focus_update (&focus, &snapshot);
    if (i > 0) {
      drawing += (drawn - start) / N_PICTURES;
      focusing += (now_ms () - drawn) / N_PICTURES;
    }
  }

  g_print ("%4dx%-4d %7u %13.4f %11.1f %10zu %13.2f %12u\n", width, height,
      tool_snapshot_get_record (&snapshot).motions->len, keeping, drawing,
      g_bytes_get_size (preview.jpeg) / 1000, focusing, snapshot.n_kept);
  tool_focus_clear (&focus);
  tool_preview_clear (&preview);
  tool_feed_free (feed);
}

int
main (int argc, char **argv)
{
  gst_init (&argc, &argv);
  g_print ("size      targets  no client ms  picture ms  picture kB "
           "sharpness ms  frames kept\n");
  print_row ("grid:1x1,size=0.1,gap=0.01", 640, 480);
  print_row ("grid:1x1,size=0.1,gap=0.01", 1920, 1080);
  print_row ("grid:4x2,size=0.04,gap=0.02", 1920, 1080);
  print_row ("grid:20x10,size=0.04,gap=0.015", 1920, 1080);
  return 0;
}
