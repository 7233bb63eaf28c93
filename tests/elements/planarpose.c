#include "tests/support/corners.h"
#include "tests/support/pipeline.h"

#define FRAME (GST_SECOND / 30)

typedef struct
{
  GstHarness *harness;
  GstBus *bus;
  FidCamera camera;
  FidRigid truth;
  GstClockTime time;
  GstBuffer *output;
} Fixture;

static void
set_up (Fixture *f, gconstpointer data)
{
  f->harness = gst_harness_new ("planarpose");
  f->bus = gst_bus_new ();
  gst_element_set_bus (f->harness->element, f->bus);
  gst_harness_set_src_caps_str (f->harness, "application/x-anything");
  f->camera = fid_camera_from_fov (640, 480, FID_CAMERA_ASSUMED_FOV);
  f->truth = test_facing_pose (fid_vec3 (0.4, 0, 1), fid_vec3 (0.1, 0, 0.8));
}

static void
tear_down (Fixture *f, gconstpointer data)
{
  gst_clear_buffer (&f->output);
  gst_bus_set_flushing (f->bus, TRUE);
  gst_harness_teardown (f->harness);
  gst_object_unref (f->bus);
}

static void
set (Fixture *f, const gchar *property, const gchar *value)
{
  gst_util_set_object_arg (G_OBJECT (f->harness->element), property, value);
}

static GstBuffer *
make_frame (Fixture *f)
{
  GstBuffer *buffer = gst_buffer_new_allocate (NULL, 16, NULL);

  GST_BUFFER_PTS (buffer) = f->time;
  f->time += FRAME;
  test_see_marker (
      gst_buffer_add_fiducial_marker_meta (buffer, 640, 480)->markers,
      &f->camera, 7, 0.1, &f->truth);
  return buffer;
}

/* The first pose that comes out, or NULL. */
static const FidPose *
push (Fixture *f, GstBuffer *buffer)
{
  GstFiducialPoseMeta *meta;

  gst_clear_buffer (&f->output);
  f->output = gst_harness_push_and_pull (f->harness, buffer);
  meta = gst_buffer_get_fiducial_pose_meta (f->output);
  return meta && meta->poses->len ? (FidPose *) meta->poses->data : NULL;
}

static const FidPose *
measure (Fixture *f)
{
  const FidPose *pose = push (f, make_frame (f));

  g_assert_nonnull (pose);
  return pose;
}

/* @part is NULL where there must be no further warning. */
static void
assert_warning (Fixture *f, const gchar *part)
{
  g_autoptr (GstMessage) message =
      gst_bus_pop_filtered (f->bus, GST_MESSAGE_WARNING);
  g_autoptr (GError) warning = NULL;

  g_assert_cmpint (message != NULL, ==, part != NULL);
  if (message && part) {
    gst_message_parse_warning (message, &warning, NULL);
    assert_contains (warning->message, part);
  }
}

static void
test_uncalibrated (Fixture *f, gconstpointer data)
{
  const GstFiducialCameraMeta *camera;

  for (gint i = 0; i < 3; i++) {
    const FidPose *pose = measure (f);

    g_assert_cmpstr (pose->target, ==, "7");
    g_assert_false (pose->calibrated);
    assert_rotation_near (pose->rigid.rotation, f->truth.rotation, 1e-6);
    assert_vec3_near (pose->rigid.translation, f->truth.translation, 1e-6);
  }
  camera = gst_buffer_get_fiducial_camera_meta (f->output);
  g_assert_false (camera->value.calibrated);
  g_assert_true (fid_camera_equal (&camera->value.camera, &f->camera));
  assert_warning (f, "60 degrees");
  assert_warning (f, NULL);
}

static void
test_camera_meta (Fixture *f, gconstpointer data)
{
  GstBuffer *buffer;
  const FidPose *pose;

  f->camera = test_thesis_camera ();
  buffer = make_frame (f);
  gst_buffer_add_fiducial_camera_meta (buffer,
      (GstFiducialCamera){ f->camera, TRUE });
  pose = push (f, buffer);
  g_assert_true (pose->calibrated);
  assert_vec3_near (pose->rigid.translation, f->truth.translation, 1e-6);
  assert_warning (f, NULL);
}

static void
test_shared_buffer (Fixture *f, gconstpointer data)
{
  g_autoptr (GstBuffer) shared = make_frame (f);
  const FidMarker *before, *after;

  g_assert_nonnull (push (f, gst_buffer_ref (shared)));
  g_assert_true (gst_buffer_peek_memory (shared, 0) ==
      gst_buffer_peek_memory (f->output, 0));
  g_assert_null (gst_buffer_get_fiducial_pose_meta (shared));

  before =
      (FidMarker *) gst_buffer_get_fiducial_marker_meta (shared)->markers->data;
  after = (FidMarker *) gst_buffer_get_fiducial_marker_meta (f->output)
              ->markers->data;
  g_assert_cmpstr (before->target, ==, "");
  g_assert_cmpstr (after->target, ==, "7");
}

static void
test_no_markers (Fixture *f, gconstpointer data)
{
  GstBuffer *posed = gst_buffer_new ();
  FidPose pen = { .target = "pen" };

  g_array_append_val (gst_buffer_add_fiducial_pose_meta (posed)->poses, pen);
  g_assert_cmpstr (push (f, posed)->target, ==, "pen");
  assert_warning (f, NULL);

  g_assert_null (push (f, gst_buffer_new ()));
  g_assert_null (push (f, gst_buffer_new ()));
  assert_warning (f, "no marker meta");
  assert_warning (f, NULL);

  f->truth.translation.x = 10;
  g_assert_null (push (f, make_frame (f)));
  g_assert_nonnull (gst_buffer_get_fiducial_pose_meta (f->output));
}

static void
test_live_changes (Fixture *f, gconstpointer data)
{
  const gchar *pixel_map = test_write_file ("pad.yml",
      "aruco_bc_dict: MINE\naruco_bc_mInfoType: 0\naruco_bc_markers: [{id: 7, "
      "corners: [[-5, 5, 0], [5, 5, 0], [5, -5, 0], [-5, -5, 0]]}]");
  g_autoptr (GstMessage) error = NULL;

  set (f, "board", pixel_map);
  g_assert_cmpstr (measure (f)->target, ==, "pad");
  assert_warning (f, "measured in pixels");
  set (f, "marker-size", "0.2");
  assert_near (measure (f)->rigid.translation.z, 1.6, 1e-6);

  set (f, "board", "");
  set (f, "marker-sizes", "7=0.05");
  assert_near (measure (f)->rigid.translation.z, 0.4, 1e-6);

  set (f, "marker-sizes", "7=0");
  assert_near (measure (f)->rigid.translation.z, 0.4, 1e-6);
  error = gst_bus_pop_filtered (f->bus, GST_MESSAGE_ERROR);
  g_assert_nonnull (error);
}

static gdouble
lag_after_turning (Fixture *f)
{
  f->truth.rotation = fid_quat_turn (f->truth.rotation, fid_vec3 (0.1, 0, 0));
  return fid_vec3_length (
      fid_quat_between (measure (f)->rigid.rotation, f->truth.rotation));
}

static void
test_seek_restarts_smoothing (Fixture *f, gconstpointer data)
{
  GstSegment segment;

  set (f, "method", "algebraic");
  set (f, "normal", "smooth");
  set (f, "time-constant", "500000000");
  measure (f);
  assert_near (lag_after_turning (f), 0.1 * exp (-1.0 / 30 / 0.5), 1e-3);

  gst_segment_init (&segment, GST_FORMAT_TIME);
  gst_harness_push_event (f->harness, gst_event_new_flush_start ());
  gst_harness_push_event (f->harness, gst_event_new_flush_stop (TRUE));
  gst_harness_push_event (f->harness, gst_event_new_segment (&segment));
  assert_near (lag_after_turning (f), 0, 1e-6);
}

static void
test_reverse_playback (Fixture *f, gconstpointer data)
{
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_TIME);
  segment.rate = -1;
  segment.stop = f->time = GST_SECOND;
  gst_harness_push_event (f->harness, gst_event_new_segment (&segment));
  measure (f);
  f->time -= 2 * FRAME;
  g_assert_true (measure (f)->has_homography);
}

static void
test_capture_time (Fixture *f, gconstpointer data)
{
  GstBuffer *repeat = make_frame (f);

  GST_BUFFER_PTS (repeat) = GST_SECOND;
  push (f, repeat);
  g_assert_cmpuint (gst_buffer_get_fiducial_pose_meta (f->output)->capture_time,
      ==, 0);
}

static void
test_bad_settings (void)
{
  static const gchar *const cases[][2] = {
    { "marker-size=0", "marker-size is 0, but must be positive" },
    { "marker-size=-0.5", "marker-size is -0.5, but must be positive" },
    { "marker-sizes=7", "marker-sizes: \"7\" is not ID=SIZE" },
    { "marker-sizes=7=0,05", "marker-sizes: \"05\" is not ID=SIZE" },
    { "marker-sizes=7=-1", "marker-sizes: the size of id 7 is -1" },
    { "marker-sizes=1-9=1,7=2", "marker-sizes: id 7 is given twice" },

    { "board=/no/such.json", "board: /no/such.json: " },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++) {
    const TestRun *run = test_try_pipeline (
        "fakesrc num-buffers=1 ! planarpose %s", cases[i][0]);

    g_assert_nonnull (run->error);
    assert_contains (run->error, cases[i][1]);
  }
}

static void
add (const gchar *path, void (*test) (Fixture *, gconstpointer))
{
  g_test_add (path, Fixture, NULL, set_up, test, tear_down);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  add ("/planarpose/uncalibrated", test_uncalibrated);
  add ("/planarpose/camera-meta", test_camera_meta);
  add ("/planarpose/shared-buffer", test_shared_buffer);
  add ("/planarpose/no-markers", test_no_markers);
  add ("/planarpose/live-changes", test_live_changes);
  add ("/planarpose/seek", test_seek_restarts_smoothing);
  add ("/planarpose/reverse", test_reverse_playback);
  add ("/planarpose/capture-time", test_capture_time);
  g_test_add_func ("/planarpose/bad-settings", test_bad_settings);
  return g_test_run ();
}
