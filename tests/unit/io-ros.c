/* ROS's messages, and the MCAP files that hold them. */
#include "lib/io/ros/mcap.h"
#include "lib/io/ros/names.h"
#include "lib/model/motion.h"
#include "lib/model/pose.h"
#include "tests/support/support.h"

#define STAMP G_GUINT64_CONSTANT (1700000000123456789)

typedef struct
{
  const guint8 *start, *next;
} Reader;

static guint64
read_integer (Reader *reader, guint size)
{
  guint64 value = 0;

  for (guint i = 0; i < size; i++)
    value |= (guint64) *reader->next++ << (8 * i);
  return value;
}

static guint64
read_aligned (Reader *reader, guint size)
{
  while ((reader->next - reader->start) % size)
    reader->next++;
  return read_integer (reader, size);
}

static const gchar *
read_string (Reader *reader)
{
  guint size = read_aligned (reader, 4);

  reader->next += size;
  return (const gchar *) reader->next - size;
}

static void
read_doubles (Reader *reader, gdouble *values, guint count)
{
  for (guint i = 0; i < count; i++) {
    guint64 bits = read_aligned (reader, 8);

    memcpy (&values[i], &bits, 8);
  }
}

static void
assert_header (Reader *reader, const gchar *frame_id)
{
  g_assert_cmpuint (read_aligned (reader, 4), ==, 1700000000);
  g_assert_cmpuint (read_aligned (reader, 4), ==, 123456789);
  g_assert_cmpstr (read_string (reader), ==, frame_id);
}

static void
assert_rigid (Reader *reader, const FidRigid *rigid)
{
  const FidVec3 t = rigid->translation;
  const FidQuat q = rigid->rotation;
  gdouble expected[] = { t.x, t.y, t.z, q.x, q.y, q.z, q.w }, values[7];

  read_doubles (reader, values, 7);
  g_assert_cmpmem (values, sizeof (values), expected, sizeof (expected));
}

/* The result is freed when the test case ends. */
static const GPtrArray *
convert (const FidRecord *record)
{
  g_autoptr (FidRosConverter) converter =
      fid_ros_converter_new (&FID_ROS_DEFAULT_OPTIONS, NULL);
  GPtrArray *messages = fid_ros_converter_convert (converter, record, STAMP);

  g_test_queue_destroy ((GDestroyNotify) g_ptr_array_unref, messages);
  return messages;
}

static const GPtrArray *
convert_pose (const FidPose *pose)
{
  return convert (&(FidRecord){ .poses = &(GArray){ (gchar *) pose, 1 } });
}

static const GPtrArray *
convert_motion (const FidMotion *motion)
{
  return convert (&(FidRecord){ .motions = &(GArray){ (gchar *) motion, 1 } });
}

static Reader
open_message (const GPtrArray *messages, guint index, const gchar *topic)
{
  const FidRosMessage *message;

  g_assert_cmpuint (messages->len, >, index);
  message = messages->pdata[index];
  g_assert_cmpstr (message->topic, ==, topic);
  g_assert_cmpmem (message->cdr->data, 4, "\0\1\0\0", 4);
  return (Reader){ message->cdr->data + 4, message->cdr->data + 4 };
}

static FidPose
make_pose (void)
{
  return (FidPose){ "7#2",
    { fid_quat_exp (fid_vec3 (2, -0.7, 0.4)), fid_vec3 (0.1, -0.2, 1.5) } };
}

static void
test_assumed_lens (void)
{
  FidPose pose = make_pose ();
  gdouble values[7 + 36];
  Reader reader;

  pose.has_covariance = TRUE;
  reader = open_message (convert (&(FidRecord){ .has_camera = TRUE,
                             .poses = &(GArray){ (gchar *) &pose, 1 } }),
      1, "/fiducial/target_7_2/pose");
  assert_header (&reader, "camera_optical_frame");
  read_doubles (&reader, values, 7 + 36);
  assert_near (sqrt (values[7 + 6 * 2 + 2]), 0.3 * 1.5, 1e-3);
}

/* The covariance of six errors, each applied as we define it, and measured as
 * ROS does: a turn about the parent's fixed axes. */
static void
test_pose_covariance (void)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (1);
  FidPose pose = make_pose ();
  gdouble expected[36] = { 0 }, covariance[36];
  Reader reader;

  for (gint n = 0; n < 6; n++) {
    gdouble ours[6], theirs[6];
    FidQuat moved;
    FidVec3 turn;

    for (gint i = 0; i < 6; i++)
      ours[i] = g_rand_double_range (random, -0.1, 0.1);
    moved = fid_quat_turn (pose.rigid.rotation,
        fid_vec3 (ours[0], ours[1], ours[2]));
    turn = fid_quat_log (
        fid_quat_multiply (moved, fid_quat_inverse (pose.rigid.rotation)));
    for (gint i = 0; i < 6; i++)
      theirs[i] = i < 3 ? ours[3 + i] : turn.v[i - 3];
    for (gint i = 0; i < 36; i++) {
      pose.covariance[i] += ours[i / 6] * ours[i % 6];
      expected[i] += theirs[i / 6] * theirs[i % 6];
    }
  }
  pose.has_covariance = TRUE;

  reader = open_message (convert_pose (&pose), 1, "/fiducial/target_7_2/pose");
  assert_header (&reader, "camera_optical_frame");
  assert_rigid (&reader, &pose.rigid);
  read_doubles (&reader, covariance, 36);
  for (gint i = 0; i < 36; i++)
    assert_near (covariance[i], expected[i], 1e-12);
}

static void
test_relative_pose (void)
{
  FidPose pose = make_pose ();
  const GPtrArray *messages;
  gdouble covariance[36];
  Reader reader;

  strcpy (pose.relative_to, "base");
  messages = convert_pose (&pose);
  reader = open_message (messages, 0, "/tf");
  g_assert_cmpuint (read_aligned (&reader, 4), ==, 1);
  assert_header (&reader, "target_base");
  g_assert_cmpstr (read_string (&reader), ==, "target_7_2");
  assert_rigid (&reader, &pose.rigid);

  reader = open_message (messages, 1, "/fiducial/target_7_2/pose");
  assert_header (&reader, "target_base");
  assert_rigid (&reader, &pose.rigid);
  read_doubles (&reader, covariance, 36);
  for (gint i = 0; i < 36; i++)
    g_assert_cmpfloat (covariance[i], ==, i % 7 ? 0 : FID_ROS_UNKNOWN_VARIANCE);
}

static gboolean
is_on_tf (gdouble ambiguity, gdouble degrees_apart)
{
  FidPose pose = make_pose ();

  pose.ambiguity = ambiguity;
  pose.has_alternative = degrees_apart > 0;
  pose.alternative.rotation = fid_quat_turn (pose.rigid.rotation,
      fid_vec3 (degrees_apart * FID_DEGREE, 0, 0));
  return convert_pose (&pose)->len == 2;
}

static void
test_ambiguous (void)
{
  g_assert_true (is_on_tf (0.04, 60));
  g_assert_false (is_on_tf (0.06, 60));
  g_assert_true (is_on_tf (0.4, 9));
  g_assert_false (is_on_tf (0.4, 11));
  g_assert_false (is_on_tf (0.4, 0));
}

static void
read_twist (const FidMotion *motion, gdouble values[6 + 36])
{
  Reader reader =
      open_message (convert_motion (motion), 0, "/fiducial/target_3/twist");

  assert_header (&reader, "target_3");
  read_doubles (&reader, values, 6 + 36);
}

/* The messages of the last of ten frames in which a target that is turned by a
 * quarter shakes along the camera's y, unknown to its filter. */
static GPtrArray *
convert_shake (FidMotionState last_state)
{
  FidRosOptions options = { "camera_optical_frame", "target_" };
  FidRosConverter *converter = fid_ros_converter_new (&options, NULL);
  FidRigid rigid = { fid_quat_exp (fid_vec3 (0, 0, G_PI / 2)),
    fid_vec3 (0, 0, 1) };
  FidMotion motion = { "3", FID_MOTION_TRACKING, rigid };
  FidPose pose = { "3", .rigid = rigid, .has_covariance = TRUE };
  g_auto (FidRecord) record = { .capture_time = FID_RECORD_NONE,
    .poses = g_array_new (FALSE, FALSE, sizeof (FidPose)),
    .motions = g_array_new (FALSE, FALSE, sizeof (FidMotion)) };
  GPtrArray *messages = NULL;

  g_array_append_val (record.poses, pose);
  g_array_append_val (record.motions, motion);
  for (guint64 frame = 0; frame < 10; frame++) {
    record.time = frame * 100000000;
    g_array_index (record.poses, FidPose, 0).rigid.translation.y =
        frame % 2 ? 0.03 : 0;
    if (frame == 9)
      g_array_index (record.motions, FidMotion, 0).state = last_state;
    g_clear_pointer (&messages, g_ptr_array_unref);
    messages = fid_ros_converter_convert (converter, &record, STAMP);
  }
  fid_ros_converter_free (converter);
  g_test_queue_destroy ((GDestroyNotify) g_ptr_array_unref, messages);
  return messages;
}

static void
test_velocity_covariance (void)
{
  Reader reader = open_message (convert_shake (FID_MOTION_TRACKING), 2,
      "/fiducial/target_3/twist");
  gdouble values[6 + 36], *covariance = values + 6;

  assert_header (&reader, "target_3");
  read_doubles (&reader, values, 6 + 36);
  assert_near (covariance[0], 0.3 * 0.3, 1e-9);
  assert_near (covariance[6 * 1 + 1], 0, 1e-9);
}

static void
test_outlier (void)
{
  g_assert_cmpuint (convert_shake (FID_MOTION_COASTING)->len, ==, 0);
}

static void
test_twist (void)
{
  /* The target's x axis lies along the camera's y, and it moves that way. */
  FidMotion motion = { "3", FID_MOTION_TRACKING,
    { fid_quat_exp (fid_vec3 (0, 0, G_PI / 2)) }, fid_vec3 (0, 2, 0),
    .omega = fid_vec3 (4, 5, 6),
    .omega_covariance.m = { { 7, 1, 0 }, { 1, 8, 0 }, { 0, 0, 9 } } };
  const gdouble expected[] = { 2, 0, 0, 4, 5, 6 };
  gdouble values[6 + 36], *covariance = values + 6;

  read_twist (&motion, values);
  for (gint i = 0; i < 6; i++)
    assert_near (values[i], expected[i], 1e-12);
  g_assert_cmpfloat (covariance[0], ==, FID_ROS_UNKNOWN_VARIANCE);
  g_assert_cmpfloat (covariance[6 * 3 + 4], ==, 1);
  g_assert_cmpfloat (covariance[6 * 5 + 5], ==, 9);

  motion.aliased = TRUE;
  read_twist (&motion, values);
  g_assert_cmpfloat (covariance[6 * 5 + 5], ==, FID_ROS_UNKNOWN_VARIANCE);

  motion.state = FID_MOTION_COASTING;
  g_assert_cmpuint (convert_motion (&motion)->len, ==, 0);
  motion.state = FID_MOTION_STARTING;
  g_assert_cmpuint (convert_motion (&motion)->len, ==, 0);
}

static void
assert_camera_info (const FidRecord *record, const gchar *model, guint count,
    gdouble fx)
{
  Reader reader = open_message (convert (record), 0, "/camera_info");
  gdouble d[FID_CAMERA_MAX_DISTORTION], k[9];

  assert_header (&reader, "camera_optical_frame");
  g_assert_cmpuint (read_aligned (&reader, 4), ==, 480);
  g_assert_cmpuint (read_aligned (&reader, 4), ==, 640);
  g_assert_cmpstr (read_string (&reader), ==, model);
  g_assert_cmpuint (read_aligned (&reader, 4), ==, count);
  read_doubles (&reader, d, count);
  g_assert_cmpmem (d, 8 * count, record->camera.distortion, 8 * count);
  read_doubles (&reader, k, 9);
  g_assert_cmpfloat (k[0], ==, fx);
}

static void
test_camera_info (void)
{
  FidRecord record = { .width = 640,
    .height = 480,
    .has_camera = TRUE,
    .camera = test_thesis_camera () };
  gdouble fx = record.camera.fx;

  assert_camera_info (&record, "", 0, 0);
  record.camera.learnt = TRUE;
  record.camera.n_distortion = 2;
  assert_camera_info (&record, "plumb_bob", 5, fx);
  record.camera.n_distortion = 8;
  assert_camera_info (&record, "rational_polynomial", 8, fx);
  record.camera.n_distortion = 12;
  assert_camera_info (&record, "rational_polynomial", 14, fx);
  record.camera.model = FID_LENS_FISHEYE;
  assert_camera_info (&record, "equidistant", 4, fx);
}

static void
test_stamps (void)
{
  g_autoptr (FidRosConverter) converter =
      fid_ros_converter_new (&FID_ROS_DEFAULT_OPTIONS, NULL);
  FidRecord record = { .time = 800,
    .capture_time = FID_RECORD_NONE,
    .width = 1,
    .height = 1 };
  g_autoptr (GPtrArray) first = NULL;
  g_autoptr (GPtrArray) duplicate = NULL;

  g_assert_cmpuint (fid_ros_stamp_from_record (&record), ==, 800);
  first = fid_ros_converter_convert (converter, &record, STAMP);
  record.time = 1600;
  record.capture_time = 800;
  duplicate = fid_ros_converter_convert (converter, &record, STAMP + 1);
  g_assert_cmpuint (first->len, ==, 1);
  g_assert_cmpuint (duplicate->len, ==, 0);

  record.has_real_time = TRUE;
  record.real_time = 200;
  g_assert_cmpuint (fid_ros_stamp_from_record (&record), ==, 100);
  record.unix_time = STAMP;
  g_assert_cmpuint (fid_ros_stamp_from_record (&record), ==, STAMP);
  record.unix_time = 2 * STAMP;
  g_assert_cmpuint (fid_ros_stamp_from_record (&record), ==, FID_RECORD_NONE);
}

static void
assert_name (const gchar *target, const gchar *expected)
{
  g_autofree gchar *name = fid_ros_name_from_target (target);

  g_assert_cmpstr (name, ==, expected);
}

/* All names of up to four of these characters, and what they turn into. */
static void
test_names (void)
{
  static const gchar *const characters[] = { "", "7", "a", "_", "#", "-", "é" };
  g_autoptr (GRegex) valid =
      g_regex_new ("^[A-Za-z0-9]+(_[A-Za-z0-9]+)*$", 0, 0, NULL);
  g_autoptr (GHashTable) targets =
      g_hash_table_new_full (g_str_hash, g_str_equal, g_free, g_free);

  assert_name ("7", "7");
  assert_name ("7#2", "7_2");
  assert_name ("left_Pad2", "left_Pad2");
  assert_name ("landing pad", "landing_pad_c3e1e7ff");

  for (guint n = 1; n < 7 * 7 * 7 * 7; n++) {
    gchar *target = g_strconcat (characters[n % 7], characters[n / 7 % 7],
        characters[n / 49 % 7], characters[n / 343], NULL);

    for (gint round = 0; round < 2; round++) {
      gchar *name = fid_ros_name_from_target (target);
      const gchar *other = g_hash_table_lookup (targets, name);

      g_assert_true (g_regex_match (valid, name, 0, NULL));
      g_assert_cmpstr (other ? other : target, ==, target);
      g_hash_table_replace (targets, name, target);
      target = round == 0 ? g_strdup (name) : NULL;
    }
  }
}

static void
test_bad_options (void)
{
  static const struct
  {
    FidRosOptions options;
    const gchar *message;
  } cases[] = {
    { { NULL, "t" }, "frame-id: it must not be empty" },
    { { "/camera", "t" }, "starts with a slash" },
    { { "camera", "\xff" }, "target-frame-prefix: it is not UTF-8" },
    { { "camera", "t", "a//b" }, "is no ROS namespace" },
    { { "camera", "t", "a\n" }, "is no ROS namespace" },
    { { "camera", "t", "a/b", 2 }, "must be from 0 to 1" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (GError) error = NULL;

    g_assert_null (fid_ros_converter_new (&cases[i].options, &error));
    assert_contains (error->message, cases[i].message);
  }
}

/* The content of the record at @offset. */
static Reader
open_record (const GString *file, guint64 offset, guint opcode)
{
  Reader reader = { (guint8 *) file->str, (guint8 *) file->str + offset };

  g_assert_cmpuint (offset + 9, <=, file->len);
  g_assert_cmpuint (read_integer (&reader, 1), ==, opcode);
  g_assert_cmpuint (offset + 9 + read_integer (&reader, 8), <=, file->len);
  return reader;
}

/* Walks the file from its start, which must take it exactly to its end. */
static guint
count_records (const GString *file, guint opcode)
{
  Reader reader = { (guint8 *) file->str, (guint8 *) file->str + 8 };
  const guint8 *end = reader.start + file->len;
  guint count = 0;

  while (reader.next + 9 <= end) {
    guint64 size;

    count += read_integer (&reader, 1) == opcode;
    size = read_integer (&reader, 8);
    reader.next += size;
  }
  g_assert_true (reader.next == end || memcmp (reader.next, file->str, 8) == 0);
  return count;
}

/* Follows the footer, a chunk index and a message index to a message. */
static guint64
find_time_of_last_chunk (const GString *file)
{
  gsize footer = file->len - 8 - 29;
  Reader reader = open_record (file, footer - 26, 0x0e);
  guint64 end, chunk, time;

  g_assert_cmpuint (read_integer (&reader, 1), ==, 0x08);
  end = read_integer (&reader, 8);
  end += read_integer (&reader, 8);

  reader = open_record (file, end - (73 + 2 * 10), 0x08);
  reader.next += 16;
  chunk = read_integer (&reader, 8);
  reader.next += 8 + 4 + 2;
  reader = open_record (file, read_integer (&reader, 8), 0x07);
  reader.next += 2 + 4;
  time = read_integer (&reader, 8);

  open_record (file, chunk, 0x06);
  reader = open_record (file, chunk + 49 + read_integer (&reader, 8), 0x05);
  reader.next += 2 + 4;
  g_assert_cmpuint (read_integer (&reader, 8), ==, time);
  return time;
}

/* So many chunks that their indexes go through the temporary file. */
static void
test_mcap (void)
{
  g_autoptr (GString) file = g_string_new (NULL);
  g_autoptr (FidMcapWriter) writer = fid_mcap_writer_new (file);
  FidPose pose = make_pose ();
  const GPtrArray *messages = convert_pose (&pose);
  guint64 step = FID_MCAP_CHUNK_DURATION;

  g_assert_cmpmem (file->str, 8, "\x89MCAP0\r\n", 8);
  for (guint i = 0; i < 2001; i++)
    g_assert_true (fid_mcap_writer_add (writer, messages, i * step, file));
  g_assert_cmpuint (count_records (file, 0x06), ==, 1000);
  g_assert_cmpuint (count_records (file, 0x04), ==, 2);

  /* Time steps back. */
  fid_mcap_writer_add (writer, messages, 5, file);
  fid_mcap_writer_finish (writer, file);
  g_assert_cmpuint (count_records (file, 0x06), ==, 1002);
  g_assert_cmpuint (count_records (file, 0x08), ==, 1002);
  g_assert_cmpuint (find_time_of_last_chunk (file), ==, 5);
}

static void
test_mcap_targets (void)
{
  g_autoptr (GString) file = g_string_new (NULL);
  g_autoptr (FidMcapWriter) writer = fid_mcap_writer_new (file);
  FidPose pose = make_pose ();

  for (guint i = 0; i <= FID_MCAP_MAX_TARGETS; i++) {
    g_snprintf (pose.target, sizeof (pose.target), "%u", i);
    g_assert_cmpint (
        fid_mcap_writer_add (writer, convert_pose (&pose), i, file), ==,
        i < FID_MCAP_MAX_TARGETS);
  }
  strcpy (pose.target, "0");
  g_assert_true (fid_mcap_writer_add (writer, convert_pose (&pose), 0, file));
  g_assert_cmpuint (count_records (file, 0x04), ==, 1 + FID_MCAP_MAX_TARGETS);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/ros/pose-covariance", test_pose_covariance);
  g_test_add_func ("/ros/relative-pose", test_relative_pose);
  g_test_add_func ("/ros/ambiguous", test_ambiguous);
  g_test_add_func ("/ros/twist", test_twist);
  g_test_add_func ("/ros/velocity-covariance", test_velocity_covariance);
  g_test_add_func ("/ros/outlier", test_outlier);
  g_test_add_func ("/ros/assumed-lens", test_assumed_lens);
  g_test_add_func ("/ros/camera-info", test_camera_info);
  g_test_add_func ("/ros/stamps", test_stamps);
  g_test_add_func ("/ros/names", test_names);
  g_test_add_func ("/ros/bad-options", test_bad_options);
  g_test_add_func ("/ros/mcap", test_mcap);
  g_test_add_func ("/ros/mcap-targets", test_mcap_targets);
  return g_test_run ();
}
