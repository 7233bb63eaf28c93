#include "lib/detect/detector.h"
#include "lib/io/document/document.h"
#include "lib/io/records/fields.h"
#include "lib/io/records/reader.h"
#include "lib/io/records/text.h"
#include "lib/math/random.h"
#include "lib/model/marker.h"
#include "lib/model/motion.h"
#include "lib/model/pose.h"
#include "tests/support/support.h"

#define POSE(target) \
  "{\"target\": " target \
  ", \"quaternion_wxyz\": [0, 1, 0, 0], \"translation\": [0, 0, 2]}"
#define LINE "{\"time\": 0.5, \"poses\": [" POSE ("\"tür 🚪\"") "]}"

typedef struct
{
  GString *json;
  guint n_records;
  guint64 cut_line;
  GError *error;
} Reading;

static void
reading_clear (Reading *reading)
{
  g_string_free (reading->json, TRUE);
  g_clear_error (&reading->error);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Reading, reading_clear)

static Reading
read_in_pieces (const gchar *bytes, gsize size, gsize piece)
{
  g_autoptr (FidRecordReader) reader = fid_record_reader_new ();
  Reading reading = { g_string_new (NULL) };
  FidRecord record;

  for (gsize at = 0; at < size && !reading.error; at += piece) {
    fid_record_reader_feed (reader, (const guint8 *) bytes + at,
        MIN (piece, size - at));
    while (fid_record_reader_next (reader, &record, &reading.error)) {
      fid_record_write_json (&record, reading.json);
      fid_record_clear (&record);
      reading.n_records++;
    }
  }
  if (!reading.error)
    fid_record_reader_finish (reader, &reading.cut_line, &reading.error);
  return reading;
}

static Reading
read_text (const gchar *text)
{
  return read_in_pieces (text, strlen (text), 4096);
}

static void
randomise (GRand *rand, const FidRecordField *fields, gchar *part)
{
  gboolean optional_there = g_rand_boolean (rand);

  for (const FidRecordField *field = fields; field->name; field++) {
    gpointer value = part + field->offset;

    if (field->flag_offset)
      G_STRUCT_MEMBER (gboolean, part, field->flag_offset) = optional_there;

    if (field->type == FID_FIELD_NAME)
      g_snprintf (value, FID_NAME_SIZE, "é\\\"}\n%u", g_rand_int (rand));
    else if (field->type == FID_FIELD_QUATERNION)
      *(FidQuat *) value = fid_random_rotation (rand);
    else if (field->count == 0)
      *(guint *) value = g_rand_boolean (rand);
    for (guint i = 0; field->count && i < fid_field_n_numbers (field); i++)
      ((gdouble *) value)[i] =
          fid_random_normal (rand, pow (10, g_rand_int_range (rand, -25, 25)));
  }
}

static GArray *
random_list (GRand *rand, const FidRecordField *fields, gsize size, guint count)
{
  GArray *list = g_array_new (FALSE, TRUE, size);

  g_array_set_size (list, count);
  for (guint i = 0; i < list->len; i++)
    randomise (rand, fields, list->data + i * size);
  return list;
}

static void
add_random_lists (GRand *rand, FidRecord *record, gint least, gint most)
{
  record->markers = random_list (rand, fid_marker_fields, sizeof (FidMarker),
      g_rand_int_range (rand, least, most + 1));
  record->poses = random_list (rand, fid_pose_fields, sizeof (FidPose),
      g_rand_int_range (rand, least, most + 1));
  record->motions = random_list (rand, fid_motion_fields, sizeof (FidMotion),
      g_rand_int_range (rand, least, most + 1));
}

static void
test_round_trip (void)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);

  for (guint i = 0; i < 100; i++) {
    g_auto (FidRecord) record = { i, (guint64) g_rand_int (rand) * 100003,
      i % 2 ? FID_RECORD_NONE : i, 640, 480, i % 3 == 0,
      test_thesis_camera () };
    g_auto (FidRecord) again = { 0 };
    g_autoptr (GString) first = g_string_new (NULL);
    g_autoptr (GString) second = g_string_new (NULL);
    g_autoptr (GError) error = NULL;

    add_random_lists (rand, &record, 0, 2);
    fid_record_write_json (&record, first);
    fid_record_parse (first->str, &again, &error);
    g_assert_no_error (error);
    fid_record_write_json (&again, second);

    g_assert_cmpstr (first->str, ==, second->str);
    g_assert_cmpuint (again.time, ==, record.time);
    if (record.markers->len)
      g_assert_cmpmem (g_array_index (again.markers, FidMarker, 0).corners, 64,
          g_array_index (record.markers, FidMarker, 0).corners, 64);
  }
}

static void
test_least_pose (void)
{
  g_auto (FidRecord) record = { 0 };
  const FidPose *pose;

  g_assert_true (fid_record_parse (
      "{\"time\": 1, \"other\": {}, \"poses\": [" POSE ("7") "]}", &record,
      NULL));
  pose = &g_array_index (record.poses, FidPose, 0);
  g_assert_cmpstr (pose->target, ==, "7");
  g_assert_false (pose->has_covariance);
  assert_near (pose->distance, 2, 1e-12);
  assert_vec3_near (pose->normal, fid_vec3 (0, 0, -1), 1e-12);
  assert_vec3_near (pose->camera.translation, fid_vec3 (0, 0, 2), 1e-12);
}

static void
test_rounded_quaternion (void)
{
  g_auto (FidRecord) record = { 0 };

  g_assert_true (fid_record_parse (
      "{\"time\": 1, \"poses\": [{\"target\": 7, \"quaternion_wxyz\": [0.71, "
      "0.71, 0, 0], \"translation\": [0, 0, 1]}]}",
      &record, NULL));
  assert_near (g_array_index (record.poses, FidPose, 0).rigid.rotation.w,
      G_SQRT2 / 2, 1e-12);
}

static void
test_ways_of_saving (void)
{
  static const gchar *const encodings[] = { "UTF-8", "UTF-16LE", "UTF-16BE",
    "UTF-32LE", "UTF-32BE" };
  static const gchar *const texts[] = {
    LINE "\r\n\r\n" LINE,
    "\xef\xbb\xbf" LINE "\r\xef\xbb\xbf" LINE "\r",
    "[\n  " LINE ",\n  " LINE "\n]\n",
    "{\n  \"time\": 5E-1,\n  \"poses\": [\n    " POSE (
        "\"t\\u00fcr \\ud83d\\udeaa\"") "\n  ]\n}\n" LINE,
  };
  g_auto (Reading) clean = read_text (LINE "\n" LINE "\n");

  g_assert_cmpuint (clean.n_records, ==, 2);
  for (guint i = 0; i < G_N_ELEMENTS (texts); i++) {
    for (guint k = 0; k < G_N_ELEMENTS (encodings); k++) {
      gsize size;
      g_autofree gchar *bytes =
          g_convert (texts[i], -1, encodings[k], "UTF-8", NULL, &size, NULL);
      g_auto (Reading) reading = read_in_pieces (bytes, size, 1 + k);

      g_assert_no_error (reading.error);
      g_assert_cmpuint (reading.cut_line, ==, 0);
      g_assert_cmpstr (reading.json->str, ==, clean.json->str);
    }
  }
}

/* Python writes these for floats that JSON cannot hold. */
static void
test_not_finite (void)
{
  g_auto (FidRecord) record = { 0 };

  g_assert_true (fid_record_parse (
      "{\"time\": 1, \"gps\": [NaN, Infinity, -Infinity], \"poses\": [" POSE (
          "\"\\\\ NaN\"") "]}",
      &record, NULL));
  g_assert_cmpstr (g_array_index (record.poses, FidPose, 0).target, ==,
      "\\ NaN");
}

static void
test_cut_anywhere (void)
{
  const gchar *text = LINE "\n" LINE;

  for (gsize size = strlen (LINE) + 2; size < strlen (text); size++) {
    g_auto (Reading) reading = read_in_pieces (text, size, 7);

    g_assert_no_error (reading.error);
    g_assert_cmpuint (reading.n_records, ==, 1);
    g_assert_cmpuint (reading.cut_line, ==, 2);
  }
}

static void
assert_refused (const gchar *line, const gchar *cause)
{
  g_autofree gchar *text = g_strconcat (LINE "\r\n\r\n", line, "\n", NULL);
  g_auto (Reading) reading = read_text (text);

  g_assert_nonnull (reading.error);
  assert_contains (reading.error->message, "line 3: ");
  assert_contains (reading.error->message, cause);
  g_assert_cmpuint (reading.n_records, ==, 1);
}

static void
test_malformed (void)
{
  assert_refused ("frame,time_s,target", "format=json");
  assert_refused ("{\"time\": oops}", "not valid JSON");
  assert_refused ("{\"time\": 1, \"poses\": [", "not closed");
  assert_refused ("{\"time\": 1, \"poses\": [\n" LINE, "not closed");
  assert_refused ("{\"time\": 1, \"pos\n" LINE, "not closed");
  assert_refused ("{\"poses\": []}", "\"time\" is missing");
  assert_refused ("{\"time\": -1, \"poses\": []}", "\"time\" must be");
  assert_refused ("{\"time\": NaN, \"poses\": []}", "\"time\" must be");
  assert_refused ("{\"time\": 1}", "needs \"markers\" or \"poses\"");
  assert_refused ("{\"time\": 1, \"poses\": [{\"target\": \"a\"}]}",
      "poses[0]: \"quaternion_wxyz\" is missing");
  assert_refused ("{\"time\": 1, \"poses\": [{\"target\": \"a\", "
                  "\"quaternion_wxyz\": [0, 0, 0, 0]}]}",
      "length of 1");
  assert_refused (
      "{\"time\": 1, \"markers\": [{\"id\": 1, \"corners\": [1, 2]}]}",
      "4 points");
  assert_refused ("{\"time\": 1, \"markers\": [{\"id\": 1, \"corners\": [1, 2, "
                  "3, 4, 5, 6, 7, 1e999]}]}",
      "4 points");
  assert_refused ("{\"time\": 1, \"markers\": [{\"id\": 1, \"corners\": [1, 2, "
                  "3, 4, 5, 6, 7, 8]}]}",
      "\"width\"");
}

#define CAMERA(fields) \
  "{\"time\": 1, \"width\": 640, \"height\": 480, \"poses\": [" POSE ( \
      "7") "], " \
           "\"camera\": {\"fx\": 500, \"fy\": 500, \"cx\": 320, \"cy\": " \
           "240" fields "}}"
#define ZEROS ", 0, 0, 0, 0, 0, 0"
#define COVARIANCE(a, b, c, d) \
  ", \"covariance\": [" a ", " b ", 0, 0, 0, 0, " c ", " d \
  ", 0, 0, 0, 0" ZEROS ZEROS ZEROS ZEROS "]"

static void
assert_camera_written (const gchar *text, const gchar *json, const gchar *csv)
{
  g_auto (FidRecord) record = { 0 };
  g_autoptr (GString) out = g_string_new (NULL);

  g_assert_true (fid_record_parse (text, &record, NULL));
  fid_record_write_json (&record, out);
  fid_record_write_csv (&record, out);
  assert_contains (out->str, json);
  assert_contains (out->str, csv);
}

static void
test_learnt_camera (void)
{
  assert_camera_written (CAMERA (""), "\"learnt\": false}", ",500,,0,,,,");
  assert_camera_written (CAMERA (", \"readout\": 0"), "\"readout\": 0}",
      ",500,,0,0,vertical,,");
  assert_camera_written (
      CAMERA (", \"learnt\": true, \"focal_sigma\": 125, \"readout\": -0.02, "
              "\"readout_axis\": \"horizontal\", \"exposure\": 0.01"),
      "\"learnt\": true, \"focal_sigma\": 125, \"readout\": -0.02, "
      "\"readout_axis\": \"horizontal\", \"exposure\": 0.01, \"covariance\": "
      "[0.0625, 0,",
      ",500,125,1,-0.02,horizontal,0.01,");
  assert_camera_written (
      CAMERA (", \"focal_sigma\": 1" COVARIANCE ("0.25", "0.5", "0.5", "1")),
      "\"focal_sigma\": 250", ",500,250,0,");
}

static void
test_bad_camera (void)
{
  static const gchar *const cases[][2] = {
    { CAMERA (", \"readout\": 30"),
        "camera: \"readout\" must be a number of seconds from -1 to 1" },
    { CAMERA (", \"readout\": NaN"), "\"readout\" must be a number" },
    { CAMERA (", \"readout_axis\": \"z\""), "vertical, horizontal" },
    { CAMERA (", \"exposure\": -0.01"),
        "\"exposure\" must be a number of seconds from 0" },
    { CAMERA (", \"focal_sigma\": -1"), "\"focal_sigma\" must be" },
    { CAMERA (", \"given_focal\": -1"), "\"given_focal\" must" },
    { CAMERA (COVARIANCE ("1", "0", "0", "-1e-12")), "negative variance" },
    { CAMERA (COVARIANCE ("1", "NaN", "0", "1")), "36 numbers" },
    { CAMERA (COVARIANCE ("1", "0.5", "0", "1")), "symmetric" },
    { CAMERA (COVARIANCE ("1", "2", "2", "1")), "positive semidefinite" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    assert_refused (cases[i][0], cases[i][1]);
}

static void
test_fullest_record (void)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);
  g_autoptr (GString) text = g_string_new (NULL);
  g_auto (FidRecord) record = { 0, 0, FID_RECORD_NONE, 640, 480 };

  add_random_lists (rand, &record, FID_DETECTOR_MAX_MARKERS,
      FID_DETECTOR_MAX_MARKERS);
  fid_record_write_json (&record, text);
  g_test_message ("%" G_GSIZE_FORMAT " bytes", text->len);

  g_auto (Reading) reading = read_text (text->str);
  g_assert_no_error (reading.error);
  g_assert_true (g_string_equal (reading.json, text));
}

static void
test_limits (void)
{
  g_autofree gchar *brackets = g_strnfill (100000, '[');
  g_autofree gchar *letters = g_strnfill (FID_DOCUMENT_MAX_SIZE, 'a');
  g_autofree gchar *deep = g_strconcat ("{\"a\": ", brackets, NULL);
  g_autofree gchar *large = g_strconcat ("{\"a\": \"", letters, "\"}", NULL);

  assert_refused (deep, "64 levels");
  assert_refused (large, "16 MiB");
}

static void
test_csv_names_stay_text (void)
{
  static const gchar *const cases[][2] = {
    { "7#2", "\n4,0.25,7#2," },
    { "=1+1", ",'=1+1," },
    { "-3", ",'-3," },
    { " @x", ",' @x," },
    { "+\"a\",b", ",\"'+\"\"a\"\",b\"," },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_auto (FidRecord) record = { .frame = 4, .time = 250000000 };
    g_autoptr (GString) csv = g_string_new ("\n");
    FidPose pose = { 0 };

    g_strlcpy (pose.target, cases[i][0], FID_NAME_SIZE);
    record.poses = g_array_new (FALSE, FALSE, sizeof (pose));
    g_array_append_val (record.poses, pose);
    fid_record_write_csv (&record, csv);
    assert_contains (csv->str, cases[i][1]);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/records/round-trip", test_round_trip);
  g_test_add_func ("/records/least-pose", test_least_pose);
  g_test_add_func ("/records/rounded-quaternion", test_rounded_quaternion);
  g_test_add_func ("/records/ways-of-saving", test_ways_of_saving);
  g_test_add_func ("/records/not-finite", test_not_finite);
  g_test_add_func ("/records/cut-anywhere", test_cut_anywhere);
  g_test_add_func ("/records/malformed", test_malformed);
  g_test_add_func ("/records/learnt-camera", test_learnt_camera);
  g_test_add_func ("/records/bad-camera", test_bad_camera);
  g_test_add_func ("/records/fullest", test_fullest_record);
  g_test_add_func ("/records/limits", test_limits);
  g_test_add_func ("/records/csv-names-stay-text", test_csv_names_stay_text);
  return g_test_run ();
}
