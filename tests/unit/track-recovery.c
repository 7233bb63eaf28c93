/* Markers that are covered, cut off or replaced while they are followed. */
#include "lib/math/homography.h"
#include "lib/math/matrix.h"
#include "lib/track/tracker.h"
#include "tests/support/watch.h"

#include <string.h>

#define WIDTH 176
#define HEIGHT 144
#define GRID 40 /* points a side, that measure an area */
#define N_TRIALS (g_test_thorough () ? 600 : 24)

typedef struct
{
  Stage stage;
  Watch watch;
  FidMarkerTracker *tracker;
  GRand *rand;
  Actor actor;
  gdouble time;
} Fixture;

/* Of the markers that were found. */
typedef struct
{
  gint tried, found;
  gdouble worst; /* a corner error in its sigmas */
  gdouble squares; /* the sum of their squares */
} Tally;

static void
set_up (Fixture *f, gconstpointer settings)
{
  stage_init (&f->stage, WIDTH, HEIGHT, NULL);
  watch_init (&f->watch, *(const FidDetectorSettings *) settings);
  f->tracker = fid_marker_tracker_new ();
  f->rand = g_rand_new_with_seed (12);
}

static void
tear_down (Fixture *f, gconstpointer settings)
{
  g_rand_free (f->rand);
  fid_marker_tracker_free (f->tracker);
  watch_clear (&f->watch);
  stage_clear (&f->stage);
}

static gdouble
uniform (Fixture *f, gdouble low, gdouble high)
{
  return g_rand_double_range (f->rand, low, high);
}

/* Films the stage, and returns the marker that has the actor's id. */
static const FidMarker *
film (Fixture *f)
{
  FidTrackingSettings settings = { FID_LEARN_NONE, .camera = f->stage.camera,
    .calibrated = TRUE };
  GArray *markers = f->watch.markers;
  FidTrackingResult result;

  stage_shoot (&f->stage);
  g_array_set_size (markers, 0);
  g_assert_true (fid_marker_tracker_process (f->tracker, f->watch.detector,
      &settings, &f->stage.image, f->time += 1.0 / 30, markers, &result, NULL));

  for (guint i = 0; i < markers->len; i++)
    if (g_array_index (markers, FidMarker, i).id == f->actor.id)
      return &g_array_index (markers, FidMarker, i);
  return NULL;
}

/* Shows a new marker whole, for two frames. */
static void
introduce (Fixture *f, gint trial)
{
  static const gchar *const names[] = { "4x4_50", "6x6_250", "apriltag_36h11" };

  f->actor = (Actor){ names[trial % 3], g_rand_int_range (f->rand, 0, 17),
    WIDTH / 2.0, HEIGHT / 2.0, uniform (f, 45, 80), uniform (f, 0, 360),
    uniform (f, 0, 40), uniform (f, 0, 360) };
  fid_detector_reset (f->watch.detector);
  fid_marker_tracker_interrupt (f->tracker);
  for (gint i = 0; i < 2; i++) {
    const FidMarker *marker;

    stage_paint (&f->stage, &f->actor);
    marker = film (f);
    g_assert_nonnull (marker);
    g_assert_false (marker->partial);
  }
}

static gdouble
normalised_error (const Actor *actor, const FidMarker *marker)
{
  gdouble factor[8 * 8], errors[8], squares = 0;

  memcpy (factor, marker->covariance, sizeof (factor));
  for (gsize i = 0; i < 4; i++) {
    errors[2 * i] = marker->corners[i].x - actor->corners[i].x;
    errors[2 * i + 1] = marker->corners[i].y - actor->corners[i].y;
  }
  g_assert_true (fid_cholesky_factor (factor, 8));
  fid_cholesky_whiten (factor, 8, errors);
  for (gint i = 0; i < 8; i++)
    squares += fid_square (errors[i]);
  return sqrt (squares / 8);
}

static void
add_to (Tally *tally, const Actor *actor, const FidMarker *marker)
{
  gdouble error = marker ? normalised_error (actor, marker) : 0;

  tally->tried++;
  tally->found += marker != NULL;
  tally->worst = MAX (tally->worst, error);
  tally->squares += error * error;
}

static void
assert_tally (const Tally *tally, gdouble share)
{
  g_test_message ("%d of %d found; normalised error %.2f, at worst %.2f",
      tally->found, tally->tried, sqrt (tally->squares / tally->found),
      tally->worst);
  g_assert_cmpfloat (tally->found, >=, share * tally->tried);
  g_assert_cmpfloat (sqrt (tally->squares / tally->found), <, 2);
  g_assert_cmpfloat (tally->worst, <, 6);
}

/* A band across the picture. */
typedef struct
{
  FidVec2 centre;
  gdouble turn, width; /* degrees; pixels */
} Band;

/* The share of the marker's area that lies under @band. */
static gdouble
share_under (const Actor *actor, const Band *band)
{
  FidVec2 across = { sin (band->turn * FID_DEGREE),
    cos (band->turn * FID_DEGREE) };
  FidMat3 homography;
  gint under = 0;

  g_assert_true (fid_homography_from_square (actor->corners, &homography));
  for (gint row = 0; row < GRID; row++) {
    for (gint column = 0; column < GRID; column++) {
      FidVec2 at = fid_homography_apply (&homography,
          fid_vec2 ((column + 0.5) / GRID, (row + 0.5) / GRID));

      under += fabs (fid_vec2_dot (fid_vec2_sub (at, band->centre), across)) <
          band->width / 2;
    }
  }
  return (gdouble) under / (GRID * GRID);
}

/* A cable, a finger or a hand's edge, over 10 to 40% of the marker. */
static Band
random_band (Fixture *f)
{
  Band band;
  gdouble share;

  do {
    band = (Band){ { f->actor.x + f->actor.size * uniform (f, -0.8, 0.8),
                       f->actor.y + f->actor.size * uniform (f, -0.8, 0.8) },
      uniform (f, 0, 180), f->actor.size * uniform (f, 0.1, 1) };
    share = share_under (&f->actor, &band);
  } while (share < 0.1 || share > 0.4);
  return band;
}

static void
paint_band (Fixture *f, const Band *band, gfloat reflectance)
{
  stage_paint_box (&f->stage, band->centre.x, band->centre.y, 3 * WIDTH,
      band->width, band->turn, reflectance);
}

static void
jolt (Fixture *f, gdouble sides)
{
  f->actor.x += f->actor.size * uniform (f, -sides, sides);
  f->actor.y += f->actor.size * uniform (f, -sides, sides);
  f->actor.turn += uniform (f, -2, 2);
}

static void
test_covered (Fixture *f, gconstpointer settings)
{
  static const gfloat shades[] = { 0.3f, FID_TONER, 0.15f, FID_PAPER };
  Tally tally = { 0 };

  for (gint i = 0; i < N_TRIALS; i++) {
    const FidMarker *marker;
    Band band;

    introduce (f, i);
    jolt (f, i % 5 ? 0.02 : 0.2);
    stage_paint (&f->stage, &f->actor);
    band = random_band (f);
    paint_band (f, &band, shades[i % 4]);
    marker = film (f);
    add_to (&tally, &f->actor, marker);
    if (marker && i % 4 == 2)
      assert_near (marker->visible, 1 - share_under (&f->actor, &band), 0.12);
  }
  assert_tally (&tally, 0.9);
}

static void
test_over_the_edge (Fixture *f, gconstpointer settings)
{
  Tally tally = { 0 };

  for (gint i = 0; i < N_TRIALS / 4; i++) {
    Band outside = { { -100.5, 0 }, 90, 200 };

    introduce (f, i);
    while (f->actor.x > 0.2 * f->actor.size) {
      const FidMarker *marker;

      f->actor.x -= 0.15 * f->actor.size;
      stage_paint (&f->stage, &f->actor);
      marker = film (f);
      add_to (&tally, &f->actor, marker);
      if (marker)
        assert_near (marker->partial ? marker->visible : 1,
            1 - share_under (&f->actor, &outside), 0.04);
    }
  }
  assert_tally (&tally, 0.97);
}

static void
test_filling_the_picture (Fixture *f, gconstpointer settings)
{
  Tally tally = { 0 };

  for (gint i = 0; i < N_TRIALS / 8; i++) {
    const FidMarker *marker = NULL;

    introduce (f, 3 * i + 1);
    while (f->actor.size < 1.2 * WIDTH) {
      f->actor.size *= 1.06;
      f->actor.tilt *= 0.95;
      stage_paint (&f->stage, &f->actor);
      marker = film (f);
      add_to (&tally, &f->actor, marker);
    }
    g_assert_true (marker && marker->partial);
    g_assert_cmpfloat (marker->visible, <, 0.65);
  }
  assert_tally (&tally, 1);
}

static void
test_gone (Fixture *f, gconstpointer settings)
{
  for (gint i = 0; i < N_TRIALS; i++) {
    introduce (f, i);
    for (gint layer = 0; layer < 8; layer++)
      stage_paint_clutter (&f->stage, 8 * i + layer);
    g_assert_null (film (f));
  }
}

/* By one that the detector is told to ignore, in the very same place. */
static void
test_replaced (Fixture *f, gconstpointer settings)
{
  gint mistaken = 0;

  for (gint i = 0; i < N_TRIALS; i++) {
    Actor other;

    introduce (f, i);
    other = f->actor;
    other.id = g_rand_int_range (f->rand, 18, 50);
    stage_paint (&f->stage, &other);
    if (i % 2) {
      Band band = random_band (f);

      paint_band (f, &band, 0.3f);
    }
    if (film (f)) {
      g_assert_true (i % 2);
      mistaken++;
    }
  }

  /* A finger can hide most of the few cells in which two codes differ. */
  g_test_message ("%d of %d mistaken", mistaken, N_TRIALS);
  g_assert_cmpint (mistaken, <=, N_TRIALS / 50);
}

/* The last of three in a row is never seen whole. */
static const FidMarker *
film_row (Fixture *f, const gchar *dictionary, gboolean no_code)
{
  Actor last = { dictionary, g_rand_int_range (f->rand, 2, 17), 140, 72, 38 };
  Band band = { { uniform (f, 150, 160), 90 }, uniform (f, 30, 60), 8 };

  fid_detector_reset (f->watch.detector);
  fid_marker_tracker_interrupt (f->tracker);
  for (gint i = 0; i < 2; i++)
    stage_paint (&f->stage, &(Actor){ dictionary, i, 32 + 54 * i, 72, 38 });
  f->actor = last;
  if (no_code)
    f->actor.flips = g_rand_int (f->rand) | 0x11111111;
  stage_paint (&f->stage, &f->actor);
  paint_band (f, &band, 0.15f);
  return film (f);
}

static void
test_in_a_grid (Fixture *f, gconstpointer settings)
{
  Tally tally = { 0 };

  for (gint i = 0; i < N_TRIALS / 2; i++) {
    const gchar *dictionary = i % 2 ? "6x6_250" : "apriltag_36h11";
    const FidMarker *marker = film_row (f, dictionary, FALSE);

    add_to (&tally, &f->actor, marker);
    g_assert_cmpuint (f->watch.markers->len, ==, 2 + (marker != NULL));

    film_row (f, dictionary, TRUE);
    g_assert_cmpuint (f->watch.markers->len, ==, 2);
  }
  assert_tally (&tally, 0.8);
}

static void
test_without_tracking (Fixture *f, gconstpointer settings)
{
  Band band = { { WIDTH / 2.0, HEIGHT / 2.0 }, 30, 15 };

  introduce (f, 1);
  stage_paint (&f->stage, &f->actor);
  paint_band (f, &band, 0.3f);
  g_assert_null (film (f));
}

static void
add (const gchar *path, const FidDetectorSettings *settings,
    void (*test) (Fixture *, gconstpointer))
{
  g_test_add (path, Fixture, settings, set_up, test, tear_down);
}

int
main (int argc, char **argv)
{
  static const FidDetectorSettings tracking = { .ids = "0-16",
    .tracking = TRUE };
  static const FidDetectorSettings untracked = { 0 };

  g_test_init (&argc, &argv, NULL);
  add ("/recovery/covered", &tracking, test_covered);
  add ("/recovery/over-the-edge", &tracking, test_over_the_edge);
  add ("/recovery/filling-the-picture", &tracking, test_filling_the_picture);
  add ("/recovery/gone", &tracking, test_gone);
  add ("/recovery/replaced", &tracking, test_replaced);
  add ("/recovery/in-a-grid", &untracked, test_in_a_grid);
  add ("/recovery/without-tracking", &untracked, test_without_tracking);
  return g_test_run ();
}
