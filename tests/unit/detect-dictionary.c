#include "lib/base/error.h"
#include "lib/detect/decode/code-index.h"
#include "lib/opencv/dictionaries.h"
#include "tests/support/support.h"

#include <string.h>

static guint64
parse_code (const gchar *cells)
{
  guint64 code = 0;

  for (guint i = 0; cells[i]; i++)
    code |= (guint64) (cells[i] == '1') << i;
  return code;
}

/* The cells are those of the pictures that OpenCV draws. */
static void
test_known_codes (void)
{
  g_assert_cmphex (fid_dictionary_lookup ("4x4_50", NULL)->codes[0], ==,
      parse_code ("1011010100110010"));
  g_assert_cmphex (fid_dictionary_lookup ("aruco_original", NULL)->codes[1], ==,
      parse_code ("1000010000100001000010111"));
  g_assert_cmpuint (fid_dictionary_lookup ("apriltag_36h11", NULL)->n_codes, ==,
      587);
  g_assert_cmphex (fid_dictionary_lookup ("aruco_mip_36h12", NULL)->codes[1],
      ==, parse_code ("011000000000000100010011010011100101"));
  g_assert_cmphex (fid_dictionary_lookup ("aruco_mip_25h7", NULL)->codes[1], ==,
      parse_code ("1010000011011011011101001"));
}

static void
test_names (void)
{
  g_autoptr (GError) error = NULL;

  g_assert_cmpstr (fid_dictionary_lookup ("DICT_6X6_250", NULL)->name, ==,
      "6x6_250");
  g_assert_cmpstr (fid_dictionary_lookup ("tag36h11", NULL)->name, ==,
      "apriltag_36h11");
  g_assert_cmpstr (fid_dictionary_lookup ("25h9", NULL)->name, ==,
      "apriltag_25h9");
  g_assert_cmpstr (fid_dictionary_lookup ("DICT_ARUCO_MIP_36h12", NULL)->name,
      ==, "aruco_mip_36h12");
  g_assert_null (fid_dictionary_lookup ("tag4x4_50", NULL));
  g_assert_null (fid_dictionary_lookup ("6x6_200", &error));
  g_assert_error (error, FID_ERROR, FID_ERROR_INVALID);
  assert_contains (error->message, "\"6x6_200\"");
  assert_contains (error->message, "apriltag_36h11");
}

static void
test_families_share_their_codes (void)
{
  const gchar *a, *b;

  for (guint i = 0; (a = fid_dictionary_builtin_name (i)); i++) {
    for (guint j = 0; (b = fid_dictionary_builtin_name (j)); j++) {
      const FidDictionary *first = fid_dictionary_lookup (a, NULL);
      const FidDictionary *second = fid_dictionary_lookup (b, NULL);
      gsize size = MIN (first->n_codes, second->n_codes) * sizeof (guint64);

      g_assert_cmpint (fid_dictionary_same_family (a, b), ==,
          first->layout == second->layout &&
              memcmp (first->codes, second->codes, size) == 0);
    }
  }
  g_assert_false (fid_dictionary_same_family ("4x4_50", "4x4_mine"));
  g_assert_false (fid_dictionary_same_family ("", "4"));
}

static void
test_turn_and_mirror (void)
{
  guint64 code = parse_code ("110000000");

  g_assert_cmphex (fid_layout_turn (fid_layout_get_square (3), code), ==,
      parse_code ("001001000"));
  g_assert_cmphex (fid_layout_mirror (fid_layout_get_square (3), code), ==,
      parse_code ("011000000"));
  g_assert_cmphex (fid_layout_turn (fid_layout_get_square (8), G_MAXUINT64), ==,
      G_MAXUINT64);
}

/* Every code, turned, with as many wrong bits as can be corrected. */
static void
test_index (void)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  const gchar *name;

  for (guint i = 0; (name = fid_dictionary_builtin_name (i)); i++) {
    const FidDictionary *dictionary = fid_dictionary_lookup (name, NULL);
    g_autoptr (FidCodeIndex) index = fid_code_index_new (dictionary);
    guint bits = dictionary->layout->n_bits,
          most = fid_dictionary_correctable (dictionary);

    g_assert_true (dictionary->layout == fid_dictionary_builtin_layout (i));
    for (guint id = 0; id < MIN (dictionary->n_codes, 1000); id++) {
      guint64 code = dictionary->codes[id], flips = 0;
      FidCodeTurns read;
      FidCodeHit hit;

      for (guint turn = 0; turn < id % 4; turn++)
        code = fid_layout_turn (dictionary->layout, code);
      while (fid_code_distance (flips, 0) < most)
        flips |= G_GUINT64_CONSTANT (1) << g_rand_int_range (rand, 0, bits);

      read = fid_code_turns (dictionary->layout, code ^ flips);
      g_assert_true (fid_code_index_find (index, &read, &hit));
      g_assert_cmpuint (hit.id, ==, id);
      g_assert_cmpuint (hit.turns, ==, id % 4);
      g_assert_cmpuint (hit.distance, ==, most);
    }
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/dictionary/known-codes", test_known_codes);
  g_test_add_func ("/dictionary/names", test_names);
  g_test_add_func ("/dictionary/families", test_families_share_their_codes);
  g_test_add_func ("/dictionary/turn-and-mirror", test_turn_and_mirror);
  g_test_add_func ("/dictionary/index", test_index);
  return g_test_run ();
}
