/* The motion filters: the time of a step, and their errors on rendered video
 * and on a real pen. With a file's name, it plots two scenes there instead. */
#include "gst/meta/private.h"
#include "lib/draw/picture.h"
#include "lib/draw/plots/plot.h"
#include "lib/math/random.h"
#include "tests/support/pen.h"

#include <time.h>

#define SEEDS 3
#define FRAMES 300
#define TIMINGS 20 /* the least counts */
#define SHORT_LAG 3 /* frames */
#define LONG_LAG 10

#define PEN_PATH SOURCE_ROOT "/../shared/data/" TEST_PEN_FOLDER

/* Millimetres. */
#define PLOT_WIDTH 200
#define PANEL_HEIGHT 60
#define PLOT_DPI 120

typedef struct
{
  const gchar *title;
  const gchar *source; /* markertestsrc's properties */
  gdouble exposure_jitter; /* seconds; for steady motion only */
} Scene;

enum
{
  REST,
  WAVED,
  FAR,
  WHEEL,
  SHAFT,
  N_SCENES
};

static const Scene scenes[N_SCENES] = {
  [REST] = { "at rest", "motion=still" },
  [WAVED] = { "waved", "motion=tumble distance=0.6 exposure=5000000" },
  [FAR] = { "waved, 2 m away", "motion=tumble distance=2" },
  [WHEEL] = { "300 rpm", "omega=31.416 distance=0.6 exposure=1000000" },
  [SHAFT] = { "150 deg/s, 5 ms off", "omega=2.618 distance=0.9", 0.005 },
};

static void
keep_frame (GstElement *sink, GstBuffer *buffer, GstPad *pad, GArray *frames)
{
  const GArray *poses = gst_buffer_get_fiducial_pose_meta (buffer)->poses;
  const GArray *markers = gst_buffer_get_fiducial_marker_meta (buffer)->markers;
  const GArray *truth = gst_buffer_get_fiducial_truth_meta (buffer)->motions;
  TestFrame frame = { .time = (gdouble) GST_BUFFER_PTS (buffer) / GST_SECOND,
    .camera = gst_buffer_get_fiducial_camera_meta (buffer)->value.camera,
    .omega = g_array_index (truth, FidMotion, 0).omega };

  if (poses->len > 0) {
    frame.pose = g_array_index (poses, FidPose, 0);
    frame.marker = g_array_index (markers, FidMarker, 0);
  }
  g_array_append_val (frames, frame);
}

/* Makes the timestamps wrong in a way that no regular clock can mend: they stay
 * as regular as they are, and the poses move along their path. */
static void
jitter_exposures (GArray *frames, gdouble sigma, guint seed)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (seed);

  for (guint i = 0; i < frames->len; i++) {
    TestFrame *frame = &g_array_index (frames, TestFrame, i);
    FidVec3 turn =
        fid_vec3_scale (frame->omega, fid_random_normal (rand, sigma));

    frame->pose.rigid.rotation =
        fid_quat_turn (frame->pose.rigid.rotation, turn);
    frame->pose.has_alternative = FALSE;
  }
}

static GArray *
record (const Scene *scene, guint seed)
{
  g_autofree gchar *description =
      g_strdup_printf ("markertestsrc num-buffers=%d seed=%u noise=0.03 %s ! "
                       "video/x-raw,format=GRAY8 ! arucodetect ! planarpose ! "
                       "fakesink name=sink signal-handoffs=true",
          FRAMES, seed, scene->source);
  g_autoptr (GstElement) pipeline =
      gst_object_ref_sink (gst_parse_launch (description, NULL));
  g_autoptr (GstElement) sink =
      gst_bin_get_by_name (GST_BIN (pipeline), "sink");
  GArray *frames = g_array_new (FALSE, FALSE, sizeof (TestFrame));

  g_signal_connect (sink, "handoff", G_CALLBACK (keep_frame), frames);
  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  gst_message_unref (gst_bus_timed_pop_filtered (GST_ELEMENT_BUS (pipeline),
      GST_CLOCK_TIME_NONE, GST_MESSAGE_EOS | GST_MESSAGE_ERROR));
  gst_element_set_state (pipeline, GST_STATE_NULL);
  g_assert_cmpuint (frames->len, ==, FRAMES);

  if (scene->exposure_jitter > 0)
    jitter_exposures (frames, scene->exposure_jitter, seed);
  return frames;
}

static FidMultiFilterSettings
settings_for (FidFilterKind filter)
{
  FidMultiFilterSettings settings = fid_multi_filter_default_settings ();

  settings.filter = filter;
  return settings;
}

static gdouble
microseconds_a_step (const GArray *frames, FidFilterKind filter, guint lag)
{
  clock_t least = G_MAXLONG;

  for (gint i = 0; i < TIMINGS; i++) {
    clock_t start = clock ();

    g_array_unref (test_replay (frames, settings_for (filter), lag));
    least = MIN (least, clock () - start);
  }
  return 1e6 * least / CLOCKS_PER_SEC / frames->len;
}

static void
print_filters (void)
{
  g_autoptr (GArray) rest = record (&scenes[REST], 1);
  g_autoptr (GArray) waved = record (&scenes[WAVED], 1);

  g_print ("%-12s %10s %16s %16s\n", "filter", "us a step", "with 10 of lag",
      "at rest, deg/s");
  for (gint filter = 0; filter < TEST_N_FILTERS; filter++) {
    TestScore score = test_score_replay (rest, settings_for (filter), 0);

    g_print ("%-12s %10.1f %16.1f %16.4f\n", test_filter_names[filter],
        microseconds_a_step (waved, filter, 0),
        microseconds_a_step (waved, filter, LONG_LAG),
        test_score_error (&score));
  }
}

enum
{
  RAW,
  TUNED,
  AUTO,
  AUTO_SHORT_LAG,
  AUTO_LONG_LAG,
  WITHIN,
  INFLATION,
  N_COLUMNS
};

static gdouble
error_of (const GArray *frames, FidFilterKind filter, guint lag)
{
  TestScore score = test_score_replay (frames, settings_for (filter), lag);

  return test_score_error (&score);
}

static void
add_to_row (const GArray *frames, gdouble weight, gdouble row[N_COLUMNS])
{
  TestScore score =
      test_score_replay (frames, settings_for (FID_FILTER_AUTO), 0);

  row[RAW] += weight * error_of (frames, FID_FILTER_DIFFERENCE, 0);
  row[TUNED] += weight * test_tuned_error (frames);
  row[AUTO] += weight * test_score_error (&score);
  row[AUTO_SHORT_LAG] += weight * error_of (frames, FID_FILTER_AUTO, SHORT_LAG);
  row[AUTO_LONG_LAG] += weight * error_of (frames, FID_FILTER_AUTO, LONG_LAG);
  row[WITHIN] += weight * score.within_two_sigma / (3.0 * score.count);
  row[INFLATION] += weight * sqrt (score.sigmas / score.errors);
}

static void
print_row (const gchar *title, const gdouble row[N_COLUMNS])
{
  g_print ("%-20s", title);
  for (gint i = 0; i < N_COLUMNS; i++)
    g_print (" %11.3g", row[i]);
  g_print ("\n");
}

static void
print_errors (void)
{
  g_autoptr (GArray) pen = test_pen_load (PEN_PATH);
  gdouble pen_row[N_COLUMNS] = { 0 };

  g_print ("\n%-20s %11s %11s %11s %11s %11s %11s %11s\n", "rms error, deg/s",
      "difference", "tuned", "auto", "lag of 3", "lag of 10", "in 2 sigma",
      "sigma/error");
  for (gint i = 0; i < N_SCENES; i++) {
    gdouble row[N_COLUMNS] = { 0 };

    for (guint seed = 1; seed <= SEEDS; seed++) {
      g_autoptr (GArray) frames = record (&scenes[i], seed);

      add_to_row (frames, 1.0 / SEEDS, row);
    }
    print_row (scenes[i].title, row);
  }

  if (pen) {
    add_to_row (pen, 1, pen_row);
    print_row ("real pen", pen_row);
  }
}

/* One component of omega, from the first second on. */
static void
draw_panel (cairo_t *cr, gint row, const Scene *scene, gint axis,
    const gchar *title)
{
  g_autoptr (GArray) frames = record (scene, 1);
  g_autoptr (GArray) motions =
      test_replay (frames, settings_for (FID_FILTER_AUTO), 0);
  FidPlotPoint filtered[FRAMES], truth[FRAMES];
  FidPlotSeries series[] = { { "filtered", 0x0072b2, filtered },
    { "true", 0xd55e00, truth } };

  for (guint i = 0; i < FRAMES; i++) {
    const TestFrame *frame = &g_array_index (frames, TestFrame, i);
    const FidMotion *motion = &g_array_index (motions, FidMotion, i);

    if (motion->state == FID_MOTION_STARTING || frame->time < 1)
      continue;
    filtered[series[0].n_points++] = (FidPlotPoint){ frame->time,
      motion->omega.v[axis], motion->omega_sigma.v[axis],
      motion->has_omega_raw ? motion->omega_raw.v[axis] : NAN };
    truth[series[1].n_points++] =
        (FidPlotPoint){ frame->time, frame->omega.v[axis], 0, NAN };
  }
  fid_plot_draw (cr,
      &(FidPlot){
          .area = { 2, 2 + row * PANEL_HEIGHT, PLOT_WIDTH - 2, PANEL_HEIGHT },
          .font_size = 3,
          .ink = FID_BLACK,
          .title = title,
          .unit = FID_DEGREE,
          .start = 1,
          .end = FRAMES * TEST_PERIOD,
          .series = series,
          .n_series = G_N_ELEMENTS (series) });
}

static void
draw_plot (cairo_t *cr, gconstpointer unused)
{
  fid_set_colour (cr, FID_WHITE, 1);
  cairo_paint (cr);
  draw_panel (cr, 0, &scenes[FAR], 0,
      "Waved, 2 m away: omega x, deg/s (dots: raw; band: two sigma)");
  draw_panel (cr, 1, &scenes[SHAFT], 2,
      "A steady shaft, timestamps 5 ms off: omega z, deg/s");
}

int
main (int argc, char **argv)
{
  g_autoptr (GError) error = NULL;

  gst_init (&argc, &argv);
  if (argc < 2) {
    print_filters ();
    print_errors ();
  } else if (!fid_picture_write (argv[1],
                 fid_vec2 (PLOT_WIDTH / 1e3, (2 * PANEL_HEIGHT + 4) / 1e3),
                 PLOT_DPI, draw_plot, NULL, &error)) {
    g_printerr ("%s\n", error->message);
    return 1;
  }
  return 0;
}
