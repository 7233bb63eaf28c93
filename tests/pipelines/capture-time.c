/* When arucodetect takes a frame to have been exposed: duplicates, standstills
 * that are none, and the clock of a video that was resampled. */
#include "tests/support/pipeline.h"

#define WHEEL \
  "markertestsrc num-buffers=%d distance=0.5 omega=3 noise=%s " \
  "calibration=\"width=320 height=240 fx=340 fy=340 cx=162 cy=117\" ! " \
  "video/x-raw,format=GRAY8,framerate=%d/1 ! "
#define RESAMPLE "videorate ! video/x-raw,framerate=%d/1 ! "
#define MEASURE "arucodetect learn=none %s ! planarpose ! ekfangvel"
#define RATE 3.0

static void
assert_one_warning (const TestRun *run, const gchar *part)
{
  g_assert_cmpuint (run->warnings->len, ==, 1);
  assert_contains (run->warnings->pdata[0], part);
}

static void
assert_steady (const TestRun *run, guint first)
{
  g_assert_cmpuint (run->buffers->len, >, first + 10);
  for (guint frame = first; frame < run->buffers->len; frame++) {
    const FidMotion *motion = test_run_motion (run, frame);

    g_assert_cmpint (motion->state, ==, FID_MOTION_TRACKING);
    assert_near (motion->omega.z, RATE, 0.02 * RATE);
    assert_near (motion->omega_raw.z, RATE, 0.03 * RATE);
  }
}

/* With no noise, only their recurrence tells duplicates. */
static void
test_resampled (void)
{
  static const gint rates[][2] = { { 25, 60 }, { 25, 30 }, { 15, 30 } };

  for (guint i = 0; i < 2 * G_N_ELEMENTS (rates); i++) {
    const gint *fps = rates[i / 2];
    const TestRun *run = test_run_pipeline (WHEEL RESAMPLE MEASURE, 45,
        i % 2 ? "0" : "0.02", fps[0], fps[1], "");

    assert_steady (run, 35 * fps[1] / fps[0]);
    assert_one_warning (run, "duplicate-frames=none");
  }
}

static void
test_replay (void)
{
  const TestRun *run =
      test_run_pipeline (WHEEL RESAMPLE MEASURE, 20, "0.02", 25, 60, "");
  const TestRun *replay = test_run_pipeline (WHEEL RESAMPLE
      "arucodetect learn=none ! poseexport ! poseimport ! planarpose ! "
      "ekfangvel",
      20, "0.02", 25, 60);

  g_assert_cmpuint (replay->buffers->len, ==, run->buffers->len);
  for (guint frame = 0; frame < run->buffers->len; frame++)
    assert_vec3_near (test_run_motion (replay, frame)->omega,
        test_run_motion (run, frame)->omega, 1e-4);
}

typedef struct
{
  gint n_copies; /* of each picture */
  gint noise; /* grey levels, new in each copy */
  gint bunch; /* frames that arrive together */
} Delivery;

static GstBuffer *
copy_with_noise (GstBuffer *picture, gint noise, GRand *rand)
{
  GstBuffer *copy = gst_buffer_copy_deep (picture);
  GstMapInfo map;

  gst_buffer_map (copy, &map, GST_MAP_WRITE);
  for (gsize i = 0; noise > 0 && i < map.size; i++) {
    gint grey =
        map.data[i] + (gint) (g_rand_int (rand) % 5) * noise / 2 - noise;

    map.data[i] = CLAMP (grey, 0, 255);
  }
  gst_buffer_unmap (copy, &map);
  return copy;
}

/* The last four raw rates, the newest first, of a stream at 30 fps. */
static void
deliver (Delivery delivery, const gchar *options, gdouble rates[4])
{
  const TestRun *source =
      test_run_pipeline (WHEEL "identity", 40 / delivery.n_copies, "0", 30);
  g_autofree gchar *description = g_strdup_printf (MEASURE, options);
  g_autoptr (GstHarness) harness = gst_harness_new_parse (description);
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);

  gst_harness_set_src_caps_str (harness,
      "video/x-raw,format=GRAY8,width=320,height=240,framerate=30/1");
  for (gint frame = 0; frame < 40; frame++) {
    GstBuffer *buffer =
        copy_with_noise (source->buffers->pdata[frame / delivery.n_copies],
            delivery.noise, rand);
    gint place = frame % delivery.bunch;
    const GArray *motions;

    GST_BUFFER_PTS (buffer) =
        (frame - place) * GST_SECOND / 30 + place * GST_MSECOND;
    buffer = gst_harness_push_and_pull (harness, buffer);
    motions = gst_buffer_get_fiducial_motion_meta (buffer)->motions;
    if (frame >= 36)
      rates[39 - frame] = g_array_index (motions, FidMotion, 0).omega_raw.z;
    gst_buffer_unref (buffer);
  }
}

static void
assert_rates (Delivery delivery, const gchar *options, gdouble between,
    gdouble step)
{
  gdouble rates[4];

  deliver (delivery, options, rates);
  for (gint i = 0; i < 4; i++)
    assert_near (rates[i], i < 3 ? between : step, 0.03 * RATE);
}

static void
test_stepper (void)
{
  const Delivery noisy = { 4, 2, 1 }, clean = { 4, 0, 1 };

  assert_rates (noisy, "", 0, RATE);
  assert_rates (noisy, "duplicate-frames=still", RATE / 4, RATE / 4);
  assert_rates (clean, "", RATE / 4, RATE / 4);
  assert_rates (clean, "duplicate-frames=none", 0, RATE);
}

static void
test_bunches (void)
{
  assert_rates ((Delivery){ 1, 0, 3 }, "", RATE, RATE);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/capture-time/resampled", test_resampled);
  g_test_add_func ("/capture-time/replay", test_replay);
  g_test_add_func ("/capture-time/stepper", test_stepper);
  g_test_add_func ("/capture-time/bunches", test_bunches);
  return g_test_run ();
}
