#include "tests/support/pipeline.h"

#include <stdlib.h>

void
test_init (gint *argc, gchar ***argv)
{
  gst_init (argc, argv);
  /* The leak tracer reports then. */
  g_assert_no_errno (atexit (gst_deinit));
  g_test_init (argc, argv, NULL);
}

static void
test_run_free (gpointer data)
{
  TestRun *run = data;

  g_ptr_array_unref (run->buffers);
  g_ptr_array_unref (run->messages);
  g_ptr_array_unref (run->warnings);
  g_ptr_array_unref (run->notices);
  g_free (run->error);
  g_free (run);
}

static TestRun *
test_run_new (void)
{
  TestRun *run = g_new0 (TestRun, 1);

  run->buffers =
      g_ptr_array_new_with_free_func ((GDestroyNotify) gst_mini_object_unref);
  run->messages =
      g_ptr_array_new_with_free_func ((GDestroyNotify) gst_structure_free);
  run->warnings = g_ptr_array_new_with_free_func (g_free);
  run->notices = g_ptr_array_new_with_free_func (g_free);
  g_test_queue_destroy (test_run_free, run);
  return run;
}

/* A deep copy lets a buffer go back to its pool. */
static void
keep_buffer (GstElement *sink, GstBuffer *buffer, GstPad *pad, TestRun *run)
{
  g_ptr_array_add (run->buffers, gst_buffer_copy_deep (buffer));
}

/* FALSE for a message that ends the run. */
static gboolean
keep_message (TestRun *run, GstMessage *message)
{
  g_autoptr (GError) error = NULL;

  switch (GST_MESSAGE_TYPE (message)) {
    case GST_MESSAGE_ELEMENT:
      g_ptr_array_add (run->messages,
          gst_structure_copy (gst_message_get_structure (message)));
      return TRUE;
    case GST_MESSAGE_INFO:
      gst_message_parse_info (message, &error, NULL);
      g_ptr_array_add (run->notices, g_strdup (error->message));
      return TRUE;
    case GST_MESSAGE_WARNING:
      gst_message_parse_warning (message, &error, NULL);
      g_ptr_array_add (run->warnings, g_strdup (error->message));
      return TRUE;
    case GST_MESSAGE_ERROR:
      gst_message_parse_error (message, &error, NULL);
      run->error = g_strdup (error->message);
      return FALSE;
    default:
      return GST_MESSAGE_TYPE (message) != GST_MESSAGE_EOS;
  }
}

G_GNUC_PRINTF (1, 0)
static const TestRun *
run_pipeline (const gchar *format, va_list arguments)
{
  g_autofree gchar *chain = g_strdup_vprintf (format, arguments);
  g_autofree gchar *description = g_strconcat (chain,
      " ! fakesink name=test-sink signal-handoffs=true", NULL);
  g_autoptr (GError) error = NULL;
  g_autoptr (GstElement) pipeline = gst_parse_launch (description, &error);
  g_autoptr (GstElement) sink = NULL;
  TestRun *run = test_run_new ();

  g_assert_no_error (error);
  gst_object_ref_sink (pipeline);
  sink = gst_bin_get_by_name (GST_BIN (pipeline), "test-sink");
  g_signal_connect (sink, "handoff", G_CALLBACK (keep_buffer), run);

  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  for (gboolean going = TRUE; going;) {
    g_autoptr (GstMessage) message =
        gst_bus_timed_pop (GST_ELEMENT_BUS (pipeline), 200 * GST_SECOND);

    g_assert_nonnull (message);
    going = keep_message (run, message);
  }
  gst_element_set_state (pipeline, GST_STATE_NULL);
  return run;
}

const TestRun *
test_try_pipeline (const gchar *format, ...)
{
  const TestRun *run;
  va_list arguments;

  va_start (arguments, format);
  run = run_pipeline (format, arguments);
  va_end (arguments);
  return run;
}

const TestRun *
test_run_pipeline (const gchar *format, ...)
{
  const TestRun *run;
  va_list arguments;

  va_start (arguments, format);
  run = run_pipeline (format, arguments);
  va_end (arguments);
  g_assert_cmpstr (run->error, ==, NULL);
  return run;
}

const gchar *
test_run_text (const TestRun *run)
{
  GString *text = g_string_new (NULL);
  gchar *result;

  for (guint i = 0; i < run->buffers->len; i++) {
    GstBuffer *buffer = run->buffers->pdata[i];
    gsize start = text->len, size = gst_buffer_get_size (buffer);

    g_string_set_size (text, start + size);
    gst_buffer_extract (buffer, 0, text->str + start, size);
  }
  result = g_string_free (text, FALSE);
  g_test_queue_free (result);
  return result;
}

static GstBuffer *
frame_of (const TestRun *run, guint frame)
{
  g_assert_cmpuint (frame, <, run->buffers->len);
  return run->buffers->pdata[frame];
}

static gconstpointer
first_of (const GArray *list)
{
  g_assert_nonnull (list);
  g_assert_cmpuint (list->len, >, 0);
  return list->data;
}

const GstFiducialCamera *
test_run_camera (const TestRun *run, guint frame)
{
  const GstFiducialCameraMeta *meta =
      gst_buffer_get_fiducial_camera_meta (frame_of (run, frame));

  g_assert_nonnull (meta);
  return &meta->value;
}

const FidMarker *
test_run_marker (const TestRun *run, guint frame)
{
  const GstFiducialMarkerMeta *meta =
      gst_buffer_get_fiducial_marker_meta (frame_of (run, frame));

  return first_of (meta ? meta->markers : NULL);
}

const FidPose *
test_run_pose (const TestRun *run, guint frame)
{
  const GstFiducialPoseMeta *meta =
      gst_buffer_get_fiducial_pose_meta (frame_of (run, frame));

  return first_of (meta ? meta->poses : NULL);
}

const FidMotion *
test_run_motion (const TestRun *run, guint frame)
{
  const GstFiducialMotionMeta *meta =
      gst_buffer_get_fiducial_motion_meta (frame_of (run, frame));

  return first_of (meta ? meta->motions : NULL);
}

const FidMotion *
test_run_truth (const TestRun *run, guint frame)
{
  const GstFiducialMotionMeta *meta =
      gst_buffer_get_fiducial_truth_meta (frame_of (run, frame));

  return first_of (meta ? meta->motions : NULL);
}

void
test_run_assert_truth (const TestRun *run, guint n_frames, gdouble degrees,
    gdouble millimetres, gdouble degrees_a_second)
{
  g_assert_cmpuint (run->buffers->len, ==, n_frames);
  g_assert_cmpuint (n_frames, >, 10);
  for (guint frame = 10; frame < n_frames; frame++) {
    const FidMotion *truth = test_run_truth (run, frame);
    const FidPose *pose = test_run_pose (run, frame);

    g_assert_cmpstr (pose->target, ==, truth->target);
    assert_rotation_near (pose->rigid.rotation, truth->rigid.rotation,
        degrees * FID_DEGREE);
    assert_vec3_near (pose->rigid.translation, truth->rigid.translation,
        millimetres / 1000);
    assert_vec3_near (test_run_motion (run, frame)->omega, truth->omega,
        degrees_a_second * FID_DEGREE);
  }
}
