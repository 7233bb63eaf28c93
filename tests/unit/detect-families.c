/* Markers of other layouts and colours than ArUco's, and of no dictionary. */
#include "lib/detect/decode/codebook.h"
#include "lib/model/codes/apriltag.h"
#include "lib/opencv/dictionaries.h"
#include "tests/support/watch.h"

#include <apriltag/apriltag.h>
#include <apriltag/tagCircle21h7.h>
#include <apriltag/tagCircle49h12.h>
#include <apriltag/tagCustom48h12.h>
#include <apriltag/tagStandard41h12.h>
#include <apriltag/tagStandard52h13.h>

#define WIDTH 320
#define HEIGHT 240

typedef struct
{
  const gchar *name;
  apriltag_family_t *(*create) (void);
  void (*destroy) (apriltag_family_t *family);
} Family;

static const Family families[] = {
  { "apriltag_standard41h12", tagStandard41h12_create,
      tagStandard41h12_destroy },
  { "apriltag_standard52h13", tagStandard52h13_create,
      tagStandard52h13_destroy },
  { "apriltag_custom48h12", tagCustom48h12_create, tagCustom48h12_destroy },
  { "apriltag_circle21h7", tagCircle21h7_create, tagCircle21h7_destroy },
  { "apriltag_circle49h12", tagCircle49h12_create, tagCircle49h12_destroy },
};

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
show_negative (Fixture *f, Actor *actor)
{
  stage_paint (&f->stage, actor);
  stage_shoot (&f->stage);
  for (gint i = 0; i < WIDTH * HEIGHT; i++)
    f->stage.pixels[i] ^= 255;
  return watch_image (&f->watch, &f->stage.image);
}

static void
test_codes_are_apriltags (gconstpointer data)
{
  const Family *family = data;
  apriltag_family_t *theirs = family->create ();
  const FidDictionary *ours = fid_dictionary_lookup (theirs->name, NULL);

  g_assert_cmpstr (ours->name, ==, family->name);
  g_assert_cmpuint (ours->n_codes, ==, theirs->ncodes);
  g_assert_cmpuint (ours->layout->n_bits, ==, theirs->nbits);
  g_assert_cmpint (ours->layout->side, ==, theirs->width_at_border);
  g_assert_cmpint (ours->layout->width, ==, theirs->total_width);
  for (guint id = 0; id < ours->n_codes; id++) {
    FidMarkerPattern pattern = fid_dictionary_draw (ours, id, FALSE);
    guint64 word = 0;

    for (guint i = 0; i < theirs->nbits; i++)
      word = word << 1 |
          fid_cell_set_has (&pattern.bright, (gint) theirs->bit_y[i],
              (gint) theirs->bit_x[i]);
    g_assert_cmphex (word, ==, theirs->codes[id]);
  }
  g_assert_true (fid_apriltag_may_have (ours->layout,
      fid_layout_turn (ours->layout, ours->codes[ours->n_codes - 1])));
  family->destroy (theirs);
}

/* Its corners start at the bottom left and run anticlockwise, and its pixels'
 * centres are at a half. */
static void
assert_apriltag_reads (const Family *family, const Stage *stage,
    const FidMarker *marker)
{
  apriltag_family_t *theirs = family->create ();
  apriltag_detector_t *detector = apriltag_detector_create ();
  image_u8_t image = { WIDTH, HEIGHT, WIDTH, stage->pixels };
  apriltag_detection_t *tag;
  zarray_t *tags;

  apriltag_detector_add_family_bits (detector, theirs, 0);
  tags = apriltag_detector_detect (detector, &image);
  g_assert_cmpint (zarray_size (tags), ==, 1);
  zarray_get (tags, 0, &tag);
  g_assert_cmpint (tag->id, ==, marker->id);
  for (gint i = 0; i < 4; i++)
    assert_vec2_near (fid_vec2 (tag->p[i][0] - 0.5, tag->p[i][1] - 0.5),
        marker->corners[3 - i], 1);

  apriltag_detections_destroy (tags);
  apriltag_detector_destroy (detector);
  family->destroy (theirs);
}

static void
test_read_as_apriltag_does (gconstpointer data)
{
  const Family *family = data;
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  guint n_codes = fid_dictionary_lookup (family->name, NULL)->n_codes;
  Fixture f;

  set_up (&f, &(FidDetectorSettings){ 0 });
  for (gint i = 0; i < 8; i++) {
    Actor actor = { family->name, g_rand_int_range (rand, 0, (gint) n_codes),
      160, 120, 70 - 8 * i, 10 + 100 * i, 30, 70 * i };

    stage_paint_clutter (&f.stage, i);
    g_assert_cmpuint (show (&f, &actor, 1), ==, 1);
    watch_expect (&f.watch, &actor, 0.25);
    if (i == 1)
      assert_apriltag_reads (family, &f.stage,
          watch_expect (&f.watch, &actor, 0.1));
  }
  tear_down (&f, NULL);
}

/* The first id of @outer whose cells hold a code of @inner as well. */
static gint
find_lookalike (const gchar *outer, const gchar *inner, gboolean inverted)
{
  const FidDictionary *whole = fid_dictionary_lookup (outer, NULL);
  const FidDictionary *part = fid_dictionary_lookup (inner, NULL);
  g_autoptr (FidCodeIndex) index = fid_code_index_new (part);

  for (gint id = 0; id < (gint) whole->n_codes; id++) {
    FidMarkerPattern pattern = fid_dictionary_draw (whole, id, inverted);
    guint64 code = 0;
    FidCodeTurns read;
    FidCodeHit hit;

    for (guint i = 0; i < part->layout->n_bits; i++)
      code |= (guint64) fid_cell_set_has (&pattern.bright,
                  part->layout->bits[i].row, part->layout->bits[i].column)
          << i;
    read = fid_code_turns (part->layout, code);
    if (fid_code_index_find (index, &read, &hit))
      return id;
  }
  g_assert_not_reached ();
}

/* Even where the shorter code is the one that is expected. */
static void
test_part_is_not_taken_for_the_whole (Fixture *f, gconstpointer settings)
{
  static const gchar *const pairs[][2] = {
    { "apriltag_standard52h13", "4x4_50" },
    { "apriltag_circle49h12", "apriltag_circle21h7" },
  };

  for (gint i = 0; i < 2; i++) {
    Actor part = { pairs[i][1], 1, 160, 120, 60, 20 }, whole = part;

    whole.dictionary = pairs[i][0];
    whole.id = find_lookalike (pairs[i][0], pairs[i][1], i == 0);
    g_assert_cmpuint (i == 0 ? show_negative (f, &part) : show (f, &part, 1),
        ==, 1);
    g_assert_cmpuint (show (f, &whole, 1), ==, 1);
    watch_expect (&f->watch, &whole, 0.1);
  }
}

static void
test_damaged_tag_is_no_short_code (Fixture *f, gconstpointer settings)
{
  Actor actor = { "apriltag_standard52h13", 0, 160, 120, 60, 20,
    .flips = 0x1f };

  actor.id = find_lookalike (actor.dictionary, "4x4_50", TRUE);
  g_assert_cmpuint (show (f, &actor, 1), ==, 0);
}

/* The corners of a round tag are whatever it is stuck on. */
static void
test_free_cells (Fixture *f, gconstpointer settings)
{
  Actor actor = { "apriltag_circle21h7", 5, 160, 120, 50 };

  stage_paint (&f->stage, &actor);
  for (gint i = 0; i < 4; i++)
    stage_paint_box (&f->stage, i % 2 ? 120 : 200, i / 2 ? 80 : 160, 10, 10, 0,
        FID_TONER);
  stage_paint_box (&f->stage, 135, 80, 20, 10, 0, FID_TONER);
  g_assert_cmpuint (show (f, NULL, 0), ==, 1);
  g_assert_cmpfloat (watch_expect (&f->watch, &actor, 0.1)->confidence, >,
      0.95);
}

static void
test_all_white_middle (Fixture *f, gconstpointer settings)
{
  Actor actor = { "apriltag_standard41h12", 0, 160, 120, 15, 20 };
  const guint64 *codes = fid_dictionary_lookup (actor.dictionary, NULL)->codes;
  const guint64 middle = 0x739c000; /* its nine cells */

  while ((codes[actor.id] & middle) != middle)
    actor.id++;
  g_assert_cmpuint (show (f, &actor, 1), ==, 1);
}

static void
test_large_family_sleeps (void)
{
  const FidDictionary *large = fid_dictionary_lookup (families[1].name, NULL);
  g_autoptr (FidCodebook) any = fid_codebook_new ("auto", NULL, NULL, NULL);
  g_autoptr (FidCodebook) named =
      fid_codebook_new (large->name, NULL, NULL, NULL);
  guint64 code = large->codes[40000];
  FidMatch match;

  g_assert_false (fid_codebook_match (any, code ^ 7, large->layout, 0, &match));
  g_assert_true (
      fid_codebook_match (named, code ^ 7, large->layout, 0, &match));
  g_assert_true (fid_codebook_match (any, code, large->layout, 0, &match));
  g_assert_true (fid_codebook_match (any, code ^ 7, large->layout,
      G_GUINT64_CONSTANT (1) << match.family, &match));
  g_assert_cmpuint (match.hit.id, ==, 40000);
}

static void
test_joins_those_in_view (Fixture *f, gconstpointer settings)
{
  Actor actors[] = { { "4x4_50", 1, 50, 120, 50 },
    { "apriltag_standard41h12", 7, 160, 120, 40, 20 },
    { "aprilgrid", 9, 270, 120, 60, 10 } };

  show (f, actors, 1);
  for (gint frame = 0; frame < 8; frame++)
    show (f, actors, 3);
  for (gint frame = 0; frame < 4; frame++) {
    actors[1].turn += 5;
    g_assert_cmpuint (show (f, actors, 3), ==, 3);
    watch_expect (&f->watch, &actors[1], 0.1);
    watch_expect (&f->watch, &actors[2], 0.1);
  }
}

static void
test_enters_an_empty_view (Fixture *f, gconstpointer settings)
{
  Actor actor = { "6x6_50", 7, 160, 120, 60, 20 };
  Actor away = { "6x6_50", 7, -100, 120, 60 };

  show_negative (f, &away);
  for (gint frame = 0; frame < 4; frame++)
    show_negative (f, &actor);
  watch_expect (&f->watch, &actor, 0.3);
}

static void
test_inverted_is_not_wanted (Fixture *f, gconstpointer settings)
{
  Actor actor = { "4x4_50", 7, 160, 120, 60, 20 };

  g_assert_cmpuint (show_negative (f, &actor), ==, 0);
  g_assert_cmpstr (f->watch.events->str, ==, "inverted;");
}

/* Their border is white, but they are not inverted. */
static void
test_reversed_is_still_wanted (Fixture *f, gconstpointer settings)
{
  Actor actor = { "apriltag_standard41h12", 7, 160, 120, 60, 20 };

  g_assert_cmpuint (show (f, &actor, 1), ==, 1);
}

static void
test_names_the_fitting_family (Fixture *f, gconstpointer settings)
{
  Actor actor = { "apriltag_standard52h13", 7, 160, 120, 60, 20 };

  g_assert_cmpuint (show (f, &actor, 1), ==, 0);
  g_assert_cmpstr (f->watch.events->str, ==, "fitting apriltag_standard52h13;");
}

/* One of them happens to be the mirror image of a known marker. */
static void
test_unknown_markers (Fixture *f, gconstpointer settings)
{
  const FidDictionary *known = fid_dictionary_lookup ("5x5_50", NULL);
  Actor actors[] = { { "6x6_50", 1, 60, 120, 60, 20, .flips = 0x5a5a5a },
    { "7x7_50", 2, 160, 120, 60, 50, .flips = 0x5a5a5a },
    { "5x5_50", 0, 260, 120, 60,
        .flips = known->codes[0] ^
            fid_layout_mirror (known->layout, known->codes[0]) } };

  for (gint frame = 0; frame < 10; frame++)
    g_assert_cmpuint (show (f, actors, 3), ==, 0);
  g_assert_cmpstr (f->watch.events->str, ==, "unknown;");
}

static void
test_opencv (Fixture *f, gconstpointer settings)
{
  Actor actors[] = { { "aprilgrid", 9, 60, 120, 60, 10 },
    { "aruco_mip_36h12", 249, 160, 60, 60, 90 },
    { "aruco_mip_25h7", 99, 160, 180, 60, 180 },
    { "apriltag_standard41h12", 7, 260, 120, 40 } };

  stage_paint_box (&f->stage, 160, 120, 400, 400, 0, FID_PAPER);
  g_assert_cmpuint (show (f, actors, 4), ==, 3);
  for (gint i = 0; i < 3; i++)
    watch_expect (&f->watch, &actors[i], 1);
}

static void
add (const gchar *name, const FidDetectorSettings *settings,
    void (*test) (Fixture *, gconstpointer))
{
  g_autofree gchar *path = g_strconcat ("/families/", name, NULL);

  g_test_add (path, Fixture, settings, set_up, test, tear_down);
}

int
main (int argc, char **argv)
{
  static const FidDetectorSettings searching = { 0 },
                                   tracking = { .tracking = TRUE };
  static const FidDetectorSettings named = { .dictionaries = "4x4_50,5x5_50",
    .tracking = TRUE };
  static const FidDetectorSettings plain = { .inverted_is_set = TRUE };
  static const FidDetectorSettings opencv = { FID_DETECTOR_OPENCV };

  g_test_init (&argc, &argv, NULL);
  for (gsize i = 0; i < G_N_ELEMENTS (families); i++) {
    g_autofree gchar *codes =
        g_strconcat ("/families/codes/", families[i].name, NULL);
    g_autofree gchar *read =
        g_strconcat ("/families/read/", families[i].name, NULL);

    g_test_add_data_func (codes, &families[i], test_codes_are_apriltags);
    g_test_add_data_func (read, &families[i], test_read_as_apriltag_does);
  }
  g_test_add_func ("/families/large", test_large_family_sleeps);
  add ("part-and-whole", &searching, test_part_is_not_taken_for_the_whole);
  add ("damaged", &searching, test_damaged_tag_is_no_short_code);
  add ("free-cells", &searching, test_free_cells);
  add ("white-middle", &searching, test_all_white_middle);
  add ("joins", &tracking, test_joins_those_in_view);
  add ("inverted/auto", &tracking, test_enters_an_empty_view);
  add ("inverted/named", &named, test_inverted_is_not_wanted);
  add ("inverted/false", &plain, test_inverted_is_not_wanted);
  add ("inverted/reversed", &plain, test_reversed_is_still_wanted);
  add ("fitting", &named, test_names_the_fitting_family);
  add ("unknown/auto", &tracking, test_unknown_markers);
  add ("unknown/named", &named, test_unknown_markers);
  add ("opencv", &opencv, test_opencv);
  return g_test_run ();
}
