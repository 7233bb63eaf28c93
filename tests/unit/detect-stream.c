/* What the detector makes of a stream: tracks, dictionaries and mirrors. */
#include "lib/opencv/dictionaries.h"
#include "tests/support/watch.h"

#define WIDTH 320
#define HEIGHT 240

typedef struct
{
  Stage stage;
  Watch watch;
} Fixture;

static void
set_up (Fixture *f, gconstpointer settings)
{
  stage_init (&f->stage, WIDTH, HEIGHT, NULL);
  watch_init (&f->watch, *(const FidDetectorSettings *) settings);
}

static void
tear_down (Fixture *f, gconstpointer settings)
{
  watch_clear (&f->watch);
  stage_clear (&f->stage);
}

static guint
show (Fixture *f, Actor *actors, guint count)
{
  return watch_actors (&f->watch, &f->stage, actors, count);
}

static guint
track_of (const Fixture *f, const Actor *actor)
{
  return watch_expect (&f->watch, actor, 3)->track;
}

/* One that only the finest level shows, and one that only the coarser do. */
static void
test_newcomers (Fixture *f, gconstpointer settings)
{
  Actor actors[] = { { "4x4_50", 1, 60, 120, 60, 20 },
    { "4x4_50", 2, 200, 30, 11, 10 } };

  for (gint start = 1; start <= 4; start++) {
    fid_detector_reset (f->watch.detector);
    for (gint frame = 0; frame < start + 4; frame++)
      show (f, actors, frame < start ? 1 : 2);
    watch_expect (&f->watch, &actors[1], 0.3);
  }
}

/* Whatever phase the search is in, a marker this small shows at once. */
static void
test_full_search (Fixture *f, gconstpointer settings)
{
  Actor small = { "4x4_50", 2, 200, 30, 11, 10 },
        other = { "4x4_50", 1, 60, 120, 60, 20 };

  for (gint i = 0; i < 12; i++) {
    fid_detector_reset (f->watch.detector);
    for (gint frame = 0; frame < 4; frame++)
      show (f, &other, i / 4 == 0);

    if (i / 4 == 1)
      fid_detector_reset (f->watch.detector);
    if (i / 4 == 2)
      stage_paint_box (&f->stage, 160, 120, 400, 400, 0, 0.5f);
    g_assert_cmpuint (show (f, &small, 1), ==, 1);
  }
}

static void
test_fast_spin_keeps_its_track (Fixture *f, gconstpointer settings)
{
  for (gint frame = 0; frame < 30; frame++) {
    Actor actor = { "5x5_50", 3, 60 + 7 * frame, 120, 50, 2 * frame * frame,
      30 };

    g_assert_cmpuint (show (f, &actor, frame != 20), ==, frame != 20);
    if (frame != 20)
      g_assert_cmpuint (track_of (f, &actor), ==, 1);
  }
}

/* They pass so fast that each is nearer to where the other was. */
static void
test_twins_do_not_swap (Fixture *f, gconstpointer settings)
{
  guint tracks[2] = { 0 };

  for (gint frame = 0; frame < 4; frame++) {
    gdouble x = 85 + 50 * frame;
    Actor twins[] = { { "4x4_50", 7, x, 97, 36 },
      { "4x4_50", 7, WIDTH - x, 143, 36 } };

    g_assert_cmpuint (show (f, twins, 2), ==, 2);
    for (gint i = 0; i < 2; i++) {
      tracks[i] = frame ? tracks[i] : track_of (f, &twins[i]);
      g_assert_cmpuint (track_of (f, &twins[i]), ==, tracks[i]);
    }
  }
  g_assert_cmpuint (tracks[0], !=, tracks[1]);
}

static void
test_tracks_end (Fixture *f, gconstpointer settings)
{
  Actor actor = { "4x4_50", 7, 160, 120, 40 };

  show (f, &actor, 1);
  for (gint frame = 0; frame < 20; frame++)
    show (f, NULL, 0);
  for (gint frame = 0; frame < 4; frame++)
    show (f, &actor, 1);
  g_assert_cmpuint (track_of (f, &actor), ==, 2);

  fid_detector_reset (f->watch.detector);
  show (f, &actor, 1);
  g_assert_cmpuint (track_of (f, &actor), ==, 3);
}

/* A screen that shows one id after another, some of them two cells apart. */
static void
test_changed_in_place (Fixture *f, gconstpointer settings)
{
  const FidDictionary *codes = fid_dictionary_lookup ("4x4_1000", NULL);
  Actor first = { "4x4_1000", 0, 160, 120, 60 }, next = first;
  guint count = 0;

  for (next.id = 1; next.id < 1000; next.id++) {
    if (fid_code_distance (codes->codes[0], codes->codes[next.id]) > 3)
      continue;
    show (f, &first, 1);
    g_assert_cmpuint (show (f, &next, 1), ==, 1);
    watch_expect (&f->watch, &next, 0.1);
    count++;
  }
  g_assert_cmpuint (count, >, 0);
}

/* A landing pad, with a small marker in place of a cell of a large one. */
static void
test_nested (Fixture *f, gconstpointer settings)
{
  Actor actors[] = { { "7x7_50", 11, 160, 120, 189, 10 },
    { "4x4_50", 2, 160, 120, 15, 10 } };

  for (gint frame = 0; frame < 12; frame++) {
    if (frame == 8)
      fid_detector_reset (f->watch.detector);
    show (f, actors, frame < 4 ? 1 : 2);
    if (frame >= 7) {
      g_assert_cmpuint (f->watch.markers->len, ==, 2);
      watch_expect (&f->watch, &actors[0], 0.1);
      watch_expect (&f->watch, &actors[1], 0.3);
    }
  }
}

static void
test_followed_through_glare (Fixture *f, gconstpointer settings)
{
  Actor actor = { "4x4_50", 7, 160, 120, 60 };

  show (f, &actor, 1);
  actor.flips = 1 << 5;
  show (f, &actor, 1);
  g_assert_cmpuint (watch_expect (&f->watch, &actor, 0.3)->corrected_bits, ==,
      1);
}

static void
test_auto (Fixture *f, gconstpointer settings)
{
  Actor actors[] = { { "4x4_1000", 7, 60, 120, 50 },
    { "4x4_1000", 70, 160, 120, 50 }, { "apriltag_36h11", 7, 260, 120, 50 } };

  for (gint frame = 0; frame < 12; frame++)
    show (f, actors, 1 + frame / 4);
  g_assert_cmpstr (watch_expect (&f->watch, &actors[0], 1)->dictionary, ==,
      "4x4_50");
  g_assert_cmpstr (watch_expect (&f->watch, &actors[1], 1)->dictionary, ==,
      "4x4_100");
  watch_expect (&f->watch, &actors[2], 1);

  for (gint frame = 0; frame < 35; frame++)
    g_assert_cmpuint (show (f, &actors[2], 1), ==, 1);
  g_assert_cmpstr (f->watch.events->str, ==,
      "found 4x4_50;found 4x4_100;found 4x4_100,apriltag_36h11;found "
      "apriltag_36h11;");
}

static void
test_wrong_dictionary (Fixture *f, gconstpointer settings)
{
  Actor actors[] = { { "6x6_250", 7, 60, 120, 50 },
    { "6x6_250", 200, 160, 120, 50 } };

  for (gint frame = 0; frame < 10; frame++)
    g_assert_cmpuint (show (f, actors, 2), ==, 0);
  g_assert_cmpstr (f->watch.events->str, ==, "fitting 6x6_250;");
}

static void
test_too_small_dictionary (Fixture *f, gconstpointer settings)
{
  Actor actor = { "4x4_250", 200, 160, 120, 50 };

  g_assert_cmpuint (show (f, &actor, 1), ==, 0);
  g_assert_cmpstr (f->watch.events->str, ==, "fitting 4x4_250;");
}

static void
test_strangers_beside_the_wanted (Fixture *f, gconstpointer settings)
{
  Actor actors[] = { { "4x4_50", 7, 60, 120, 50 },
    { "6x6_250", 7, 160, 120, 50 } };

  for (gint frame = 0; frame < 10; frame++)
    g_assert_cmpuint (show (f, actors, 2), ==, 1);
  g_assert_cmpstr (f->watch.events->str, ==, "");
}

static guint
show_mirrored (Fixture *f, Actor *actors, guint count)
{
  FidImage upside_down = f->stage.image;

  for (guint i = 0; i < count; i++)
    stage_paint (&f->stage, &actors[i]);
  stage_shoot (&f->stage);
  upside_down.data += (HEIGHT - 1) * upside_down.stride;
  upside_down.stride = -upside_down.stride;
  return watch_image (&f->watch, &upside_down);
}

/* Some of these are their own mirror images, or each other's. */
static void
test_mirror (Fixture *f, gconstpointer settings)
{
  Actor actors[5];

  for (gint frame = 0; frame < 10; frame++) {
    for (gint i = 0; i < 5; i++)
      actors[i] = (Actor){ "4x4_50", 5 * frame + i, 40 + 60 * i, 120, 36 };
    fid_detector_reset (f->watch.detector);
    g_assert_cmpuint (show_mirrored (f, actors, 5), ==, 0);
  }
  g_assert_cmpstr (f->watch.events->str, ==, "mirrored;");

  for (gint frame = 0; frame < 4; frame++)
    show (f, actors, 5);
  g_assert_cmpuint (f->watch.markers->len, ==, 5);
}

static void
test_mirror_under_auto (Fixture *f, gconstpointer settings)
{
  Actor actor = { "apriltag_36h11", 5, 160, 120, 50, 30 };

  g_assert_cmpuint (show_mirrored (f, &actor, 1), ==, 0);
  g_assert_cmpstr (f->watch.events->str, ==, "mirrored;");
}

static void
add (const gchar *name, const FidDetectorSettings *settings,
    void (*test) (Fixture *, gconstpointer))
{
  g_autofree gchar *path = g_strconcat ("/stream/", name, NULL);

  g_test_add (path, Fixture, settings, set_up, test, tear_down);
}

int
main (int argc, char **argv)
{
  static const FidDetectorSettings tracking = { .tracking = TRUE },
                                   searching = { 0 };
  static const FidDetectorSettings named = { .dictionaries = "4x4_50",
    .tracking = TRUE };
  static const FidDetectorSettings opencv = { FID_DETECTOR_OPENCV };
  static const FidDetectorSettings opencv_named = { FID_DETECTOR_OPENCV,
    "4x4_50" };

  g_test_init (&argc, &argv, NULL);
  add ("newcomers", &named, test_newcomers);
  add ("full-search", &named, test_full_search);
  add ("fast-spin", &tracking, test_fast_spin_keeps_its_track);
  add ("twins/tracking", &tracking, test_twins_do_not_swap);
  add ("twins/searching", &searching, test_twins_do_not_swap);
  add ("twins/opencv", &opencv_named, test_twins_do_not_swap);
  add ("tracks-end", &tracking, test_tracks_end);
  add ("changed-in-place", &tracking, test_changed_in_place);
  add ("nested", &tracking, test_nested);
  add ("glare", &named, test_followed_through_glare);
  add ("auto/native", &tracking, test_auto);
  add ("auto/opencv", &opencv, test_auto);
  add ("wrong-dictionary/native", &named, test_wrong_dictionary);
  add ("wrong-dictionary/opencv", &opencv_named, test_wrong_dictionary);
  add ("too-small-dictionary", &named, test_too_small_dictionary);
  add ("strangers", &named, test_strangers_beside_the_wanted);
  add ("mirror/named", &named, test_mirror);
  add ("mirror/auto", &tracking, test_mirror_under_auto);
  return g_test_run ();
}
