#include "lib/base/error.h"
#include "lib/io/dictionary-file.h"
#include "tests/support/support.h"

#include <string.h>

#define HEAD "nmarkers: 2\nmarkersize: 3\n"

static void
test_formats (void)
{
  static const gchar *const texts[] = {
    "%YAML:1.0\n---\n" HEAD
    "maxCorrectionBits: 0\nmarker_0: \"110000000\"\nmarker_1: \"000010011\"\n",
    HEAD "marker_1: 000010011\nmarker_0: 110000000\n",
    "{\"nmarkers\": 2, \"markersize\": 3, \"marker_0\": \"110000000\", "
    "\"marker_1\": \"000010011\"}",
    "<?xml "
    "version=\"1.0\"?>\n<opencv_storage><nmarkers>2</nmarkers><markersize>3</"
    "markersize>"
    "<marker_0>\"110000000\"</marker_0><marker_1>\"000010011\"</marker_1></"
    "opencv_storage>",
  };

  for (gsize i = 0; i < G_N_ELEMENTS (texts); i++) {
    g_autoptr (GError) error = NULL;
    g_autoptr (FidDictionary) dictionary =
        fid_dictionary_load (test_write_file ("mine.yml", texts[i]), &error);

    g_assert_no_error (error);
    g_assert_cmpstr (dictionary->name, ==, "mine");
    g_assert_cmpuint (dictionary->layout->n_bits, ==, 9);
    g_assert_cmpuint (dictionary->n_codes, ==, 2);
    g_assert_cmphex (dictionary->codes[0], ==, 0x3);
    g_assert_cmphex (dictionary->codes[1], ==, 0x190);
  }
}

static void
test_faults (void)
{
  static const gchar *const faults[][2] = {
    { "[1, 2]", "not an OpenCV dictionary" },
    { "camera_matrix: 1", "no \"nmarkers\"" },
    { "nmarkers: 0\nmarkersize: 3", "\"nmarkers\" must be" },
    { "nmarkers: 1e30\nmarkersize: 3", "\"nmarkers\" must be" },
    { "nmarkers: 1\nmarkersize: 9", "from 3 to 8" },
    { "nmarkers: 1\nmarkersize: 3.5", "whole number" },
    { HEAD "marker_0: \"110000000\"", "no \"marker_1\"" },
    { HEAD "marker_0: \"11000000\"", "must be 9 digits" },
    { HEAD "marker_0: \"1100000002\"", "must be 9 digits" },
    { HEAD "marker_0: [1, 1]", "must be 9 digits" },
    { HEAD "marker_0:\n", "must be 9 digits" },
    { HEAD "marker_0: \"110000000\"\nmarker_1: \"001001000\"",
        "marker_1 is the same as marker_0, turned" },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (faults); i++) {
    const gchar *path = test_write_file ("bad.yml", faults[i][0]);
    g_autoptr (GError) error = NULL;

    g_assert_null (fid_dictionary_load (path, &error));
    g_assert_error (error, FID_ERROR, FID_ERROR_INVALID);
    assert_contains (error->message, path);
    assert_contains (error->message, faults[i][1]);
  }
}

static void
test_long_name_stays_text (void)
{
  g_autoptr (GString) name = g_string_new (NULL);
  g_autoptr (FidDictionary) dictionary = NULL;

  while (name->len < FID_NAME_SIZE)
    g_string_append (name, "\xc3\xa9");
  dictionary = fid_dictionary_load (
      test_write_file (name->str,
          "nmarkers: 1\nmarkersize: 3\nmarker_0: 110000000"),
      NULL);
  g_assert_true (g_utf8_validate (dictionary->name, -1, NULL));
  g_assert_cmpuint (strlen (dictionary->name), >, FID_NAME_SIZE - 4);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/dictionary-file/formats", test_formats);
  g_test_add_func ("/dictionary-file/faults", test_faults);
  g_test_add_func ("/dictionary-file/long-name", test_long_name_stays_text);
  return g_test_run ();
}
