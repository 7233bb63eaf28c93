/* How many 720p streams of 30 frames a second one core carries. Several
 * pipelines run side by side, and the figure comes from the CPU time of the
 * whole process. */
#include "lib/opencv/dictionaries.h"
#include "lib/render/subject.h"
#include "lib/render/trajectory.h"
#include "tests/bench/feed.h"

#include <gst/app/app.h>
#include <time.h>

#define WIDTH 1280
#define HEIGHT 720
#define CLIP_LENGTH 90 /* frames; it is played forwards and backwards */
#define N_FRAMES 540 /* of each stream */
#define N_STREAMS 8

#define WALL_COLUMNS 48
#define WALL_ROWS 28

#define RAW "video/x-raw,format=I420,width=1280,height=720"
#define H264 "video/x-h264,stream-format=byte-stream,alignment=au"
#define ENCODER \
  "x264enc bitrate=4000 key-int-max=60 speed-preset=veryfast " \
  "tune=zerolatency threads=1"
#define DECODER "h264parse ! avdec_h264 max-threads=1 ! "
#define MEASURE \
  "arucodetect n-threads=1 ! planarpose calibration=1108.5,1108.5,639.5,359.5" \
  " ! ekfangvel name=gyro ! poseexport ! fakesink"

/* A chequered wall of random greys gives the search edges to turn down. */
static void
paint_wall (FidRenderer *renderer)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (1);
  gfloat cells[WALL_COLUMNS * WALL_ROWS];
  FidPatch wall = { fid_vec3 (-1.2, 0.7, 0), fid_vec3 (1.2, 0.7, 0),
    fid_vec3 (-1.2, -0.7, 0), WALL_COLUMNS, WALL_ROWS, cells };
  FidTrajectory at_rest = { .kind = FID_TRAJECTORY_STILL, .distance = 2 };
  FidRigid pose = fid_trajectory_pose (&at_rest, 0);

  for (gsize i = 0; i < G_N_ELEMENTS (cells); i++)
    cells[i] = g_rand_double_range (random, FID_TONER, FID_PAPER);
  fid_renderer_paint (renderer, &wall, &pose);
}

/* One marker of about 140 pixels, waved by hand. */
static GPtrArray *
render_clip (void)
{
  FidCamera camera =
      fid_camera_from_fov (WIDTH, HEIGHT, FID_CAMERA_ASSUMED_FOV);
  FidSensor sensor = { .blur = 0.7, .noise = 0.015, .gamma = 2.2 };
  g_autoptr (FidRenderer) renderer = fid_renderer_new (&camera, &sensor);
  FidTrajectory path = { .kind = FID_TRAJECTORY_TUMBLE, .distance = 0.8 };
  FidBoardMarker marker = { .id = 7 };
  GPtrArray *clip =
      g_ptr_array_new_with_free_func ((GDestroyNotify) gst_mini_object_unref);
  const gsize size = WIDTH * HEIGHT * 3 / 2;

  fid_square_corners (0.1, marker.corners);
  fid_trajectory_seed (&path, 1);
  for (gint i = 0; i < CLIP_LENGTH; i++) {
    FidRigid pose = fid_trajectory_pose (&path, (gdouble) i / FEED_FPS);
    guint8 *pixels = memset (g_malloc (size), 128, size);

    paint_wall (renderer);
    fid_paint_marker (renderer, fid_dictionary_lookup ("4x4_50", NULL), &marker,
        &pose);
    fid_renderer_expose (renderer);
    fid_renderer_develop (renderer, i, pixels);
    g_ptr_array_add (clip, gst_buffer_new_wrapped (pixels, size));
  }

  for (gint i = CLIP_LENGTH - 2; i > 0; i--)
    g_ptr_array_add (clip, gst_buffer_ref (clip->pdata[i]));
  return clip;
}

static GPtrArray *
encode (const GPtrArray *clip)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (GstElement) pipeline = gst_parse_launch (
      "appsrc name=in format=time caps=\"" RAW ",framerate=30/1\" ! " ENCODER
      " ! " H264 " ! appsink name=out sync=false",
      &error);
  g_autoptr (GstElement) in = NULL, out = NULL;
  GPtrArray *coded =
      g_ptr_array_new_with_free_func ((GDestroyNotify) gst_mini_object_unref);
  GstSample *sample;

  g_assert_no_error (error);
  gst_object_ref_sink (pipeline);
  in = gst_bin_get_by_name (GST_BIN (pipeline), "in");
  out = gst_bin_get_by_name (GST_BIN (pipeline), "out");
  gst_element_set_state (pipeline, GST_STATE_PLAYING);

  for (guint i = 0; i < clip->len; i++) {
    GstBuffer *frame = gst_buffer_copy (clip->pdata[i]);

    GST_BUFFER_PTS (frame) = i * GST_SECOND / FEED_FPS;
    gst_app_src_push_buffer (GST_APP_SRC (in), frame);
  }
  gst_app_src_end_of_stream (GST_APP_SRC (in));
  while ((sample = gst_app_sink_pull_sample (GST_APP_SINK (out)))) {
    g_ptr_array_add (coded,
        gst_buffer_copy_region (gst_sample_get_buffer (sample),
            GST_BUFFER_COPY_MEMORY, 0, -1));
    gst_sample_unref (sample);
  }
  gst_element_set_state (pipeline, GST_STATE_NULL);
  g_assert_cmpuint (coded->len, ==, clip->len);
  return coded;
}

/* With @staggered no two streams read the same frame out of the cache. */
static void
measure (const gchar *name, const gchar *caps, const gchar *chain,
    const GPtrArray *clip, gboolean staggered)
{
  Feed *feeds[N_STREAMS];
  guint64 n_tracked = 0;
  clock_t start;
  gdouble seconds;

  for (gint s = 0; s < N_STREAMS; s++)
    feeds[s] = feed_new (caps, chain);

  start = clock ();
  for (guint i = 0; i < N_FRAMES; i++)
    for (guint s = 0; s < N_STREAMS; s++)
      feed_push (feeds[s],
          gst_buffer_copy (
              clip->pdata[(i + staggered * s * CLIP_LENGTH / N_STREAMS) %
                  clip->len]));
  for (gint s = 0; s < N_STREAMS; s++)
    n_tracked += feed_finish (feeds[s]);

  seconds =
      (gdouble) (clock () - start) / CLOCKS_PER_SEC / (N_STREAMS * N_FRAMES);
  g_print ("%-16s %12.2f %15.1f %9.1f%%\n", name, seconds * 1000,
      1 / (seconds * FEED_FPS),
      100.0 * (gdouble) n_tracked / (N_STREAMS * N_FRAMES));
}

int
main (int argc, char **argv)
{
  g_autoptr (GPtrArray) raw = NULL, coded = NULL;

  gst_init (&argc, &argv);
  raw = render_clip ();
  coded = encode (raw);

  g_print ("%-16s %12s %15s %10s\n", "input", "CPU ms/frame", "streams a core",
      "tracked");
  measure ("raw I420", RAW, MEASURE, raw, TRUE);
  measure ("H.264, 4 Mbit/s", H264, DECODER MEASURE, coded, FALSE);
  return 0;
}
