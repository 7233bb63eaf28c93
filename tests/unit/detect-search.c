/* What a full search finds in one picture. */
#include "lib/detect/decode/code-index.h"
#include "lib/opencv/dictionaries.h"
#include "tests/support/watch.h"

#include <string.h>

#define WIDTH 320
#define HEIGHT 240

/* A kind of picture in which every marker must be found. */
typedef struct
{
  const gchar *name;
  gdouble size, tilt;
  FidSensor sensor;
  gdouble (*spoil) (gdouble grey, gint x);
  gdouble error; /* pixels, at most */
} Condition;

static gdouble
darken (gdouble grey, gint x)
{
  return grey / 8;
}

static gdouble
fog (gdouble grey, gint x)
{
  return 150 + grey / 4;
}

static gdouble
thick_fog (gdouble grey, gint x)
{
  return 160 + grey / 5;
}

static gdouble
light_from_the_side (gdouble grey, gint x)
{
  return grey * exp (2.0 * x / WIDTH - 2);
}

static gdouble
cast_shadow (gdouble grey, gint x)
{
  return x < WIDTH / 2 ? 0.7 * grey : grey;
}

static const Condition conditions[] = {
  { "plain", 60, 30, { 0.7, 0.025, 2.2 }, NULL, 0.1 },
  { "tiny", 12, 0, { 0.5, 0.025, 2.2 }, NULL, 0.3 },
  { "steep", 70, 70, { 0.7, 0.025, 2.2 }, NULL, 0.2 },
  { "sharp", 40, 30, { 0.1, 0, 2.2 }, NULL, 0.2 },
  { "soft", 100, 30, { 4, 0.025, 2.2 }, NULL, 0.5 },
  { "noisy", 80, 30, { 0.7, 0.2, 2.2 }, NULL, 0.5 },
  { "linear", 30, 30, { 0.7, 0.025, 1 }, NULL, 0.2 },
  { "dark", 60, 30, { 0.7, 0.05, 2.2 }, darken, 0.3 },
  { "fog", 60, 30, { 0.7, 0.025, 2.2 }, fog, 0.2 },
  { "fog-and-small", 18, 20, { 0.6, 0.025, 2.2 }, thick_fog, 0.4 },
  { "side-light", 100, 30, { 0.7, 0.025, 2.2 }, light_from_the_side, 0.3 },
  { "shadow", 100, 30, { 0.7, 0.025, 2.2 }, cast_shadow, 0.5 },
};

static Actor
random_actor (GRand *rand, const gchar *dictionary, gdouble size, gdouble tilt)
{
  Actor actor = { dictionary, .size = size, .tilt = tilt };

  actor.id = g_rand_int_range (rand, 0,
      fid_dictionary_lookup (dictionary, NULL)->n_codes);
  actor.x = 0.5 * WIDTH + g_rand_double_range (rand, -20, 20);
  actor.y = 0.5 * HEIGHT + g_rand_double_range (rand, -20, 20);
  actor.turn = g_rand_double_range (rand, 0, 360);
  actor.lean = g_rand_double_range (rand, 0, 360);
  return actor;
}

static void
test_condition (gconstpointer data)
{
  const Condition *condition = data;
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  g_auto (Stage) stage;
  g_auto (Watch) watch;

  stage_init (&stage, WIDTH, HEIGHT, &condition->sensor);
  watch_init (&watch,
      (FidDetectorSettings){ .dictionaries = "4x4_50,6x6_250" });
  for (gint i = 0; i < 12; i++) {
    Actor actor = random_actor (rand, i % 2 ? "4x4_50" : "6x6_250",
        condition->size, condition->tilt);

    stage_paint_clutter (&stage, i);
    stage_paint (&stage, &actor);
    stage_shoot (&stage);
    for (gint k = 0; condition->spoil && k < WIDTH * HEIGHT; k++)
      stage.pixels[k] = lrint (condition->spoil (stage.pixels[k], k % WIDTH));

    watch_image (&watch, &stage.image);
    watch_expect (&watch, &actor, condition->error);
    g_assert_cmpuint (watch.markers->len, ==, 1);
  }
  g_assert_cmpstr (watch.events->str, ==, "");
}

static void
test_every_dictionary (void)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  g_auto (Stage) stage;
  g_auto (Watch) watch;
  const gchar *name;

  stage_init (&stage, WIDTH, HEIGHT, NULL);
  watch_init (&watch, (FidDetectorSettings){ 0 });
  for (guint i = 0; (name = fid_dictionary_builtin_name (i)); i++) {
    Actor actor = random_actor (rand, name, 50, 30);

    g_assert_cmpuint (watch_actors (&watch, &stage, &actor, 1), ==, 1);
    g_assert_true (watch_expect (&watch, &actor, 0.1)->has_covariance);
  }
}

/* Exactly face-on and square with the pixels, and with no bias at any scale. */
static void
test_sizes_and_quarter_turns (void)
{
  g_auto (Stage) stage;
  g_auto (Watch) watch;

  stage_init (&stage, 641, 481, NULL);
  watch_init (&watch, (FidDetectorSettings){ 0 });
  for (gint i = 0; i < 8; i++) {
    Actor actor = { "5x5_50", i, 320, 240, 470 * pow (0.65, i), 90 * i };

    g_assert_cmpuint (watch_actors (&watch, &stage, &actor, 1), ==, 1);
    watch_expect (&watch, &actor, 0.1);
  }
}

static void
test_strong_lens (gconstpointer data)
{
  FidCamera camera = test_thesis_camera ();
  Actor actors[] = { { "6x6_250", 1, 320, 240, data ? 500 : 460 },
    { "4x4_50", 2, 320, 240, 300, 40 }, { "6x6_250", 3, 510, 370, 150, 10 } };
  g_auto (Stage) stage;
  g_auto (Watch) watch;

  if (data) {
    camera = (FidCamera){ 640, 480, 330, 330, 320, 240,
      .model = FID_LENS_FISHEYE, .n_distortion = 4 };
  }
  stage_init_with_camera (&stage, &camera, NULL);
  watch_init (&watch, (FidDetectorSettings){ 0 });
  watch.camera = &camera;
  for (gsize i = 0; i < G_N_ELEMENTS (actors); i++) {
    watch_actors (&watch, &stage, &actors[i], 1);
    watch_expect (&watch, &actors[i], 0.1);
  }
}

static void
test_touching_corners (void)
{
  FidCamera camera = fid_camera_from_fov (WIDTH, HEIGHT, 5 * FID_DEGREE);
  g_auto (Stage) stage;
  g_auto (Watch) watch;

  stage_init_with_camera (&stage, &camera, NULL);
  watch_init (&watch, (FidDetectorSettings){ 0 });
  for (gint turn = 0; turn < 90; turn += 15) {
    gdouble c = 30 * cos (turn * FID_DEGREE), s = 30 * sin (turn * FID_DEGREE);
    Actor actors[13];

    stage_paint_box (&stage, 160, 120, 400, 400, 0, FID_PAPER);
    for (gint i = 0; i < 13; i++) {
      gint column = 2 * i % 5 - 2, row = 2 * i / 5 - 2;

      /* The ink has spread, so the corners overlap. */
      actors[i] = (Actor){ "aruco_original", 70 * i, 160 + c * column + s * row,
        120 - s * column + c * row, 30.4, turn, .bare = TRUE };
    }
    watch_actors (&watch, &stage, actors, 13);
    for (gint i = 0; i < 13; i++)
      watch_expect (&watch, &actors[i], 0.2);
  }
}

static void
test_picture_edge (void)
{
  g_auto (Stage) stage;
  g_auto (Watch) watch;

  stage_init (&stage, WIDTH, HEIGHT, NULL);
  watch_init (&watch, (FidDetectorSettings){ .tracking = TRUE });
  for (gint i = 0; i < 40; i++) {
    gdouble in = 40 - 0.5 * i;
    Actor actors[] = { { "4x4_50", 1, in, 120, 60, 3 },
      { "4x4_50", 2, WIDTH - 1 - in, 120, 60 }, { "6x6_50", 3, 160, in, 60 },
      { "6x6_50", 4, 160, HEIGHT - 1 - in, 60, -3 } };
    guint count = watch_actors (&watch, &stage, actors, 4), right = 0;

    for (gint k = 0; k < 4; k++)
      if (in >= 38 || actor_find (&actors[k], watch.markers))
        right += watch_expect (&watch, &actors[k], 0.3) != NULL;
    g_assert_cmpuint (count, ==, right);
  }
  g_assert_cmpuint (watch.markers->len, ==, 0);
}

static void
test_covered_border (void)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  g_auto (Stage) stage;
  g_auto (Watch) watch;
  guint found = 0;

  stage_init (&stage, WIDTH, HEIGHT, NULL);
  watch_init (&watch, (FidDetectorSettings){ 0 });
  for (gint i = 0; i < 60; i++) {
    Actor actor = random_actor (rand, i % 2 ? "4x4_50" : "6x6_250", 80, 0);
    FidVec2 at;

    stage_paint (&stage, &actor);
    at = fid_vec2_add (actor.corners[0],
        fid_vec2_scale (fid_vec2_sub (actor.corners[1], actor.corners[0]),
            g_rand_double (rand)));
    stage_paint_box (&stage, at.x, at.y, 5 + 0.5 * i, 5 + 0.5 * i, actor.lean,
        0.03 + 0.33 * (i % 3));
    if (watch_actors (&watch, &stage, NULL, 0) > 0)
      found += watch_expect (&watch, &actor, 0.5) != NULL;
  }
  g_assert_cmpuint (found, >=, 10);
}

static gdouble
variance_with_smear (gdouble pixels)
{
  Actor actor = { "6x6_250", 9, 160, 120, 80, 20 };
  g_auto (Stage) stage;
  g_auto (Watch) watch;
  const FidMarker *marker;
  gdouble variance = 0;

  stage_init (&stage, WIDTH, HEIGHT, NULL);
  watch_init (&watch, (FidDetectorSettings){ 0 });
  for (gint i = 1; i <= 10; i++) {
    Actor moved = actor;

    moved.x += pixels * (i - 5.5) / 10;
    stage_paint (&stage, &moved);
    fid_renderer_expose (stage.renderer);
  }
  watch_actors (&watch, &stage, &actor, 1);
  marker = watch_expect (&watch, &actor, 0.3);
  for (gint i = 0; i < 8; i++)
    variance += marker->covariance[i * 8 + i];
  return variance;
}

static void
test_motion_blur (void)
{
  g_assert_cmpfloat (variance_with_smear (10), >, 2 * variance_with_smear (0));
}

static void
test_inverted (void)
{
  Actor actors[] = { { "4x4_50", 1, 80, 120, 60, 30 },
    { "6x6_50", 2, 240, 120, 60, 10 } };
  g_auto (Stage) stage;
  g_auto (Watch) plain;
  g_auto (Watch) both;

  stage_init (&stage, WIDTH, HEIGHT, NULL);
  watch_init (&plain, (FidDetectorSettings){ .inverted_is_set = TRUE });
  watch_init (&both, (FidDetectorSettings){ .inverted = TRUE });
  g_assert_cmpuint (watch_actors (&plain, &stage, actors, 2), ==, 2);
  for (gint i = 0; i < WIDTH * HEIGHT; i++)
    stage.pixels[i] ^= i % WIDTH < WIDTH / 2 ? 255 : 0;

  g_assert_cmpuint (watch_image (&plain, &stage.image), ==, 1);
  g_assert_cmpuint (watch_image (&both, &stage.image), ==, 2);
  watch_expect (&both, &actors[0], 0.2);
  watch_expect (&both, &actors[1], 0.2);
}

static void
test_corrected_bits (void)
{
  guint most =
      fid_dictionary_correctable (fid_dictionary_lookup ("6x6_250", NULL));
  Actor actor = { "6x6_250", 7, 160, 120, 60, 100 };
  gdouble confidence = 1;
  g_auto (Stage) stage;
  g_auto (Watch) watch;

  stage_init (&stage, WIDTH, HEIGHT, NULL);
  watch_init (&watch, (FidDetectorSettings){ 0 });
  g_assert_cmpuint (most, ==, 3);
  for (guint wrong = 0; wrong <= most; wrong++) {
    const FidMarker *marker;

    watch_actors (&watch, &stage, &actor, 1);
    marker = watch_expect (&watch, &actor, 0.3);
    g_assert_cmpuint (marker->corrected_bits, ==, wrong);
    g_assert_cmpfloat (marker->confidence, <, confidence);
    g_assert_cmpfloat (marker->confidence, >, 0);
    confidence = marker->confidence;
    actor.flips |= G_GUINT64_CONSTANT (1) << 11 * wrong;
  }
  g_assert_cmpuint (watch_actors (&watch, &stage, &actor, 1), ==, 0);
}

static void
test_no_phantoms (void)
{
  g_auto (Stage) stage;
  g_auto (Watch) watch;

  stage_init (&stage, 640, 480, NULL);
  watch_init (&watch, (FidDetectorSettings){ .inverted = TRUE });
  for (gint i = 0; i < 20; i++) {
    for (gint layer = 0; layer < 3; layer++)
      stage_paint_clutter (&stage, 3 * i + layer);
    g_assert_cmpuint (watch_actors (&watch, &stage, NULL, 0), ==, 0);
  }
  g_assert_cmpstr (watch.events->str, ==, "");
}

/* A finer pattern, sampled coarsely, is a 4x4 code once in sixteen times. */
static void
test_other_sizes_are_no_short_codes (void)
{
  static const gchar *const names[] = { "5x5_1000", "6x6_1000", "7x7_1000",
    "aruco_original" };
  FidSensor sharp = { 0.3, 0.01, 2.2 };
  g_auto (Stage) stage;
  g_auto (Watch) watch;

  stage_init (&stage, 640, 480, &sharp);
  watch_init (&watch, (FidDetectorSettings){ .dictionaries = "4x4_1000" });
  for (gint frame = 0; frame < 16; frame++) {
    Actor actors[48];

    for (gint i = 0; i < 48; i++) {
      gint row = i / 8;

      actors[i] = (Actor){ names[frame % 4], 60 * frame + i, 40 + 80 * (i % 8),
        40 + 80 * row, 16 + 0.6 * i, 7 * i };
    }
    g_assert_cmpuint (watch_actors (&watch, &stage, actors, 48), ==, 0);
  }
}

static void
test_marker_beside_noise (void)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  Actor actors[] = { { "4x4_50", 1, 560, 60, 14, 30 },
    { "6x6_50", 2, 100, 400, 60, 10 } };
  g_auto (Stage) stage;
  g_auto (Watch) watch;

  stage_init (&stage, 640, 480, NULL);
  watch_init (&watch, (FidDetectorSettings){ 0 });
  watch_actors (&watch, &stage, actors, 2);
  for (gint i = 0; i < 640 * 340; i++)
    if (i % 640 < 500)
      stage.pixels[i] = g_rand_int (rand);

  g_assert_cmpuint (watch_image (&watch, &stage.image), ==, 2);
}

/* Any size and layout, in memory that ends with the last sample. */
static void
test_odd_frames (void)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  g_auto (Watch) watch;

  watch_init (&watch,
      (FidDetectorSettings){ .inverted = TRUE, .tracking = TRUE });
  for (gint i = 0; i < 300; i++) {
    gint width = 1 + i % 140, height = g_rand_int_range (rand, 1, 140),
         step = 1 + i % 4;
    gint stride = width * step + i % 3, grain = 1 + i % 7;
    gsize size = (height - 1) * stride + (width - 1) * step + 1;
    g_autofree guint8 *pixels = g_malloc (size);

    for (gsize k = 0; k < size; k++)
      pixels[k] = i % 2
          ? g_rand_int (rand)
          : -((k % stride / step / grain + k / stride / grain) & 1);
    g_assert_cmpuint (watch_image (&watch,
                          &(FidImage){ pixels, width, height, stride, step }),
        ==, 0);
  }
}

static void
test_threads_change_nothing (void)
{
  g_auto (Stage) stage;
  g_auto (Watch) one;
  g_auto (Watch) three;

  stage_init (&stage, 640, 480, NULL);
  watch_init (&one, (FidDetectorSettings){ .tracking = TRUE });
  watch_init (&three,
      (FidDetectorSettings){ .tracking = TRUE, .n_threads = 3 });
  for (gint frame = 0; frame < 4; frame++) {
    Actor actors[8];

    for (gint i = 0; i < 8; i++)
      actors[i] = (Actor){ "6x6_50", i, 40 + 78 * i, 30 + 50 * i + 3 * frame,
        20 + 4 * i, 40 * i };
    g_assert_cmpuint (watch_actors (&one, &stage, actors, 8), ==, 8);
    g_assert_cmpuint (watch_image (&three, &stage.image), ==, 8);
    for (gint i = 0; i < 8; i++)
      g_assert_cmpmem (g_array_index (one.markers, FidMarker, i).corners,
          4 * sizeof (FidVec2),
          g_array_index (three.markers, FidMarker, i).corners,
          4 * sizeof (FidVec2));
  }
}

static void
test_limit (void)
{
  const gint columns = 36, count = 36 * 30;
  FidCamera camera = fid_camera_from_fov (1100, 920, 5 * FID_DEGREE);
  g_autofree Actor *actors = g_new (Actor, count);
  g_auto (Stage) stage;
  g_auto (Watch) watch;

  stage_init_with_camera (&stage, &camera, NULL);
  watch_init (&watch,
      (FidDetectorSettings){ .dictionaries = "apriltag_36h10",
          .tracking = TRUE });
  for (gint i = 0; i < count; i++) {
    gint row = i / columns;

    actors[i] = (Actor){ "apriltag_36h10", i, 25 + 30 * (i % columns),
      25 + 30 * row, i % 18 ? 23 : 19 };
  }
  g_assert_cmpuint (watch_actors (&watch, &stage, actors, count), ==,
      FID_DETECTOR_MAX_MARKERS);
  g_assert_cmpuint (watch_image (&watch, &stage.image), ==,
      FID_DETECTOR_MAX_MARKERS);
  for (gint i = 0; i < count; i++)
    if (i % 18)
      watch_expect (&watch, &actors[i], 0.2);
  g_assert_cmpstr (watch.events->str, ==, "crowded;");
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  for (gsize i = 0; i < G_N_ELEMENTS (conditions); i++) {
    g_autofree gchar *path = g_strconcat ("/search/", conditions[i].name, NULL);

    g_test_add_data_func (path, &conditions[i], test_condition);
  }
  g_test_add_func ("/search/every-dictionary", test_every_dictionary);
  g_test_add_func ("/search/sizes", test_sizes_and_quarter_turns);
  g_test_add_data_func ("/search/barrel", NULL, test_strong_lens);
  g_test_add_data_func ("/search/fisheye", "fisheye", test_strong_lens);
  g_test_add_func ("/search/touching-corners", test_touching_corners);
  g_test_add_func ("/search/picture-edge", test_picture_edge);
  g_test_add_func ("/search/covered-border", test_covered_border);
  g_test_add_func ("/search/motion-blur", test_motion_blur);
  g_test_add_func ("/search/inverted", test_inverted);
  g_test_add_func ("/search/corrected-bits", test_corrected_bits);
  g_test_add_func ("/search/no-phantoms", test_no_phantoms);
  g_test_add_func ("/search/other-sizes", test_other_sizes_are_no_short_codes);
  g_test_add_func ("/search/beside-noise", test_marker_beside_noise);
  g_test_add_func ("/search/odd-frames", test_odd_frames);
  g_test_add_func ("/search/threads", test_threads_change_nothing);
  g_test_add_func ("/search/limit", test_limit);
  return g_test_run ();
}
