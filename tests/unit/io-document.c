#include "lib/base/error.h"
#include "lib/io/document/document.h"
#include "tests/support/support.h"

#include <unistd.h>

static void
assert_parses_to (const gchar *text, const gchar *json)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (JsonNode) root = fid_document_parse (text, &error);

  g_assert_no_error (error);
  g_autofree gchar *result = json_to_string (root, FALSE);
  g_assert_cmpstr (g_strdelimit (result, "\"", '\''), ==, json);
}

static void
assert_refused (const gchar *text, const gchar *cause)
{
  g_autoptr (GError) error = NULL;

  g_assert_null (fid_document_parse (text, &error));
  assert_contains (error->message, cause);
}

static gchar *
decode (const void *data, gsize size)
{
  g_autoptr (GBytes) bytes = g_bytes_new (data, size);

  return fid_document_decode (bytes, NULL);
}

static void
test_encodings (void)
{
  static const gchar *const encodings[] = { "UTF-8", "UTF-16LE", "UTF-16BE",
    "UTF-32LE", "UTF-32BE" };
  static const gchar *const texts[] = { "a: é\r\nb:\u00a02\r",
    "\ufeffa: é\nb: 2\n" };

  for (guint i = 0; i < G_N_ELEMENTS (encodings) * G_N_ELEMENTS (texts); i++) {
    gsize size;
    g_autofree gchar *saved = g_convert (texts[i % 2], -1, encodings[i / 2],
        "UTF-8", NULL, &size, NULL);
    g_autofree gchar *text = decode (saved, size);

    g_assert_cmpstr (text, ==, "a: é\nb: 2\n");
  }
}

static void
test_stray_bytes (void)
{
  g_autofree gchar *text = decode ("caf\xe9\x1a\xc3\0\0", 8);

  g_assert_cmpstr (text, ==, "caf\ufffd \ufffd");
  g_assert_null (decode ("\x89PNG\0\0\0\rIHDR", 12));
}

static void
test_yaml (void)
{
  assert_parses_to ("%YAML:1.0\n---\nK: !!opencv-matrix\n   data: [ 1.5, "
                    "5.e-01,\n     -2 ]\n",
      "{'K':{'data':[1.5,0.5,-2]}}");
  assert_parses_to (
      "%YAML:1.0\nm:\n   - { id:0, c:[ 1, 2 ], n:-1 }\nwidth:640\n",
      "{'m':[{'id':0,'c':[1,2],'n':-1}],'width':640}");
  assert_parses_to (
      "a: \"it\\'s C:\\data\"\nb: 'x''y' # [\nc: it's [ 12:30\n  \"on\nd: 1",
      "{'a':'it's C:\\\\data','b':'x'y','c':'it's [ 12:30 \\'on','d':1}");
  assert_parses_to ("a: |\n  {x:1 \"\n\n  # y\nb:\n\tc: ~\n",
      "{'a':'{x:1 \\'\\n\\n# y\\n','b':{'c':null}}");
  assert_parses_to ("a: 0011\nb: 111111111111111111111111\nc: True\n[1, 2]: 3",
      "{'a':'0011','b':'111111111111111111111111','c':true,'':3}");
  assert_parses_to ("a: 1\na: 2\n...\n---\na: 3\nb: 4\n---\n", "{'a':1,'b':4}");
  assert_parses_to ("x: &d {a: 1, b: 2}\ny:\n  <<: *d\n  b: 3\n",
      "{'x':{'a':1,'b':2},'y':{'b':3,'a':1}}");
}

static void
test_json (void)
{
  assert_parses_to ("{\"a\":1,\"b\":[true,null,\"x\\/\"],\n\t\"c\"\t:{}}",
      "{'a':1,'b':[true,null,'x/'],'c':{}}");
  assert_parses_to ("// x\n{\"a\": 1 // y\n, /* z\n */ \"b\": [2,],}",
      "{'a':1,'b':[2]}");
  assert_parses_to ("[\"\\ud83d\\ude00\\u00e9\\ud800\\u0000\"]",
      "['😀é\ufffd\ufffd']");
  assert_parses_to ("{\"a\"\n:1, b: x://y}", "{'a':1,'b':'x://y'}");
  assert_parses_to ("{'a': [ 1, ], # Python's\n}", "{'a':[1]}");
}

static void
test_xml (void)
{
  assert_parses_to ("<?xml version=\"1.0\"?>\n<opencv_storage><!-- x --><K "
                    "type_id=\"opencv-matrix\"><rows>3</rows>"
                    "<data>\n 1.5 2</data></K><s>\"a &amp; "
                    "b\"</s><e/><l><_><id>0</id></_></l></opencv_storage>",
      "{'K':{'rows':3,'data':[1.5,2]},'s':'a & b','e':null,'l':[{'id':0}]}");
}

static void
test_numbers (void)
{
  g_autoptr (JsonNode) root = fid_document_parse (
      "[.Nan, NaN, -.Inf, Infinity, 1e999, 0x10, 1.5m, true, 2, 2., '2e0', 02]",
      NULL);
  JsonArray *items = json_node_get_array (root);

  for (guint i = 0; i < json_array_get_length (items); i++) {
    gdouble number = 0;

    g_assert_cmpint (
        fid_document_get_number (json_array_get_element (items, i), &number),
        ==, i >= 8);
    g_assert_cmpfloat (number, ==, i >= 8 ? 2 : 0);
  }
}

static void
test_errors (void)
{
  assert_refused ("%YAML:1.0\n# x\na: [1, 2\nb: }", "line 4");
  assert_refused ("{\"a\": 1,\n\"b\": \"x", "line 2");
  assert_refused ("{\"a\": 1,\n\"size\": 0,05}", "line 2: \"05\" stands alone");
  assert_refused ("<a>\n<b></a>", "line 2");
  assert_refused ("a: &x [*x]", "alias");
  assert_refused ("a:\n\tb: 1\n  c: 2", "line 2 is indented with a tab");
  assert_refused ("# nothing\n", "no data");
}

static gchar *
nest (const gchar *open, const gchar *close, guint depth)
{
  GString *text = g_string_new (NULL);

  for (guint i = 0; i < 2 * depth; i++)
    g_string_append (text, i < depth ? open : close);
  return g_string_free (text, FALSE);
}

static void
test_depth (void)
{
  static const gchar *const forms[][2] = { { "[", "]" }, { "{a: ", "}" },
    { "- ", "" }, { "<a>", "</a>" } };

  for (guint i = 0; i < G_N_ELEMENTS (forms); i++) {
    g_autofree gchar *deep =
        nest (forms[i][0], forms[i][1], FID_DOCUMENT_MAX_DEPTH);
    g_autofree gchar *deeper =
        nest (forms[i][0], forms[i][1], FID_DOCUMENT_MAX_DEPTH + 1);
    g_autofree gchar *abyss = nest (forms[i][0], forms[i][1], 100000);
    g_autoptr (JsonNode) root = fid_document_parse (deep, NULL);

    g_assert_nonnull (root);
    assert_refused (deeper, "64 levels");
    assert_refused (abyss, "64 levels");
  }
}

static void
test_aliases (void)
{
  g_autoptr (GString) wide = g_string_new ("a0: &a0 x\n");
  g_autoptr (GString) deep = g_string_new ("a0: &a0 x\n");

  for (guint i = 0; i < 100; i++) {
    g_string_append_printf (wide, "a%u: &a%u [*a%u, *a%u]\n", i + 1, i + 1, i,
        i);
    g_string_append_printf (deep, "a%u: &a%u [*a%u]\n", i + 1, i + 1, i);
  }
  assert_refused (wide->str, "aliases expand");
  assert_refused (deep->str, "64 levels");
}

static const gchar *
write_gzipped (const gchar *name, const gchar *text)
{
  const gchar *path = test_scratch_path (name);
  g_autoptr (GFile) file = g_file_new_for_path (path);
  g_autoptr (GFileOutputStream) raw = g_file_create (file, 0, NULL, NULL);
  g_autoptr (GZlibCompressor) zlib =
      g_zlib_compressor_new (G_ZLIB_COMPRESSOR_FORMAT_GZIP, 1);
  g_autoptr (GOutputStream) stream =
      g_converter_output_stream_new (G_OUTPUT_STREAM (raw), G_CONVERTER (zlib));

  g_assert_true (g_output_stream_write_all (stream, text, strlen (text), NULL,
      NULL, NULL));
  return path;
}

static void
assert_too_large (const gchar *path)
{
  g_autoptr (GError) error = NULL;

  g_assert_null (fid_document_load (path, &error));
  g_assert_error (error, FID_ERROR, FID_ERROR_TOO_LARGE);
  assert_contains (error->message, "16 MiB");
}

static void
test_size (void)
{
  const gchar *path = test_write_file ("large", "a: 1");
  g_autofree gchar *spaces = g_strnfill (FID_DOCUMENT_MAX_SIZE + 1, ' ');
  g_autoptr (JsonNode) small =
      fid_document_load (write_gzipped ("small.gz", "7"), NULL);

  g_assert_cmpint (json_node_get_int (small), ==, 7);
  g_assert_no_errno (truncate (path, FID_DOCUMENT_MAX_SIZE));
  g_autoptr (GBytes) largest = fid_document_read (path, NULL);
  g_assert_nonnull (largest);

  g_assert_no_errno (truncate (path, FID_DOCUMENT_MAX_SIZE + 1));
  assert_too_large (path);
  assert_too_large (write_gzipped ("large.gz", spaces));
}

static gchar *
fill_file (const gchar *start, const gchar *item, const gchar *end)
{
  GString *text = g_string_new (start);

  while (text->len < FID_DOCUMENT_MAX_SIZE - 100)
    g_string_append (text, item);
  return g_string_free (g_string_append (text, end), FALSE);
}

static void
test_shared_nodes (void)
{
  static const gchar *const texts[] = { "[{}, {}]", "[[], []]", "[7, 7]",
    "<a>7 7</a>", "<a><_/><_/></a>" };

  for (guint i = 0; i < G_N_ELEMENTS (texts); i++) {
    g_autoptr (JsonNode) root = fid_document_parse (texts[i], NULL);
    JsonArray *pair = json_node_get_array (root);

    g_assert_true (
        json_array_get_element (pair, 0) == json_array_get_element (pair, 1));
  }
  assert_parses_to ("{}\n---\na: {}", "{'a':{}}");
}

static void
test_memory (void)
{
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
  g_test_skip ("a sanitizer would take gigabytes for it");
  return;
#endif
  g_autofree gchar *json = fill_file ("[", "{a: 0},", "]");
  g_autofree gchar *xml = fill_file ("<a>", "<_><b/></_>", "</a>");
  g_autofree gchar *points = fill_file ("[", "{\"x\":123,\"y\":456},", "]");

  assert_refused (json, "MiB of memory");
  assert_refused (xml, "MiB of memory");

  g_autoptr (JsonNode) root = fid_document_parse (points, NULL);
  g_assert_nonnull (root);
}

/* Whatever the text, there is a tree or an error, and no crash. */
static void
test_random_text (void)
{
  static const gchar *const pieces[] = { "a", "1", ":", ": ", "- ", "\n", " ",
    "\t", "[", "]", "{", "}", ",", "\"", "'", "\\", "\\u", "d800", "#", "&a ",
    "*a", "!", "|", "? ", "---", "/*", "//", "<<", "<a>", "</a>", "<_>", "</_>",
    "%YAML" };
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);

  for (guint i = 0; i < 20000; i++) {
    g_autoptr (GString) text = g_string_new (NULL);
    g_autoptr (GError) error = NULL;

    for (guint n = i % 16; n > 0; n--)
      g_string_append (text,
          pieces[g_rand_int_range (rand, 0, G_N_ELEMENTS (pieces))]);
    g_autoptr (JsonNode) root = fid_document_parse (text->str, &error);
    g_assert_true (!root != !error);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/document/encodings", test_encodings);
  g_test_add_func ("/document/stray-bytes", test_stray_bytes);
  g_test_add_func ("/document/yaml", test_yaml);
  g_test_add_func ("/document/json", test_json);
  g_test_add_func ("/document/xml", test_xml);
  g_test_add_func ("/document/numbers", test_numbers);
  g_test_add_func ("/document/errors", test_errors);
  g_test_add_func ("/document/depth", test_depth);
  g_test_add_func ("/document/aliases", test_aliases);
  g_test_add_func ("/document/size", test_size);
  g_test_add_func ("/document/shared-nodes", test_shared_nodes);
  g_test_add_func ("/document/memory", test_memory);
  g_test_add_func ("/document/random-text", test_random_text);
  return g_test_run ();
}
