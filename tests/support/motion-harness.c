#include "tests/support/motion-harness.h"

#define SIGMA 1e-4

static void
test_motion_harness_free (gpointer data)
{
  TestMotionHarness *self = data;

  gst_bus_set_flushing (self->bus, TRUE);
  gst_harness_teardown (self->harness);
  gst_object_unref (self->bus);
  g_rand_free (self->rand);
  g_free (self);
}

TestMotionHarness *
test_motion_harness_new (const gchar *properties)
{
  g_autofree gchar *description = g_strconcat ("ekfangvel ", properties, NULL);
  g_autoptr (GstElement) element =
      gst_object_ref_sink (gst_parse_launch (description, NULL));
  TestMotionHarness *self = g_new (TestMotionHarness, 1);

  self->bus = gst_bus_new ();
  gst_element_set_bus (element, self->bus);
  self->harness = gst_harness_new_with_element (element, "sink", "src");
  self->rand = g_rand_new_with_seed (1);
  gst_harness_set_src_caps_str (self->harness,
      "anything/x-test,framerate=25/1");
  g_test_queue_destroy (test_motion_harness_free, self);
  return self;
}

GstBuffer *
test_motion_harness_frame (TestMotionHarness *self, GstClockTime timestamp,
    GstClockTime time)
{
  GstBuffer *buffer = gst_buffer_new ();
  FidPose pose = test_noisy_pose (self->rand,
      test_turned (TEST_RATE * time / GST_SECOND), SIGMA);

  GST_BUFFER_PTS (buffer) = timestamp;
  g_array_append_val (gst_buffer_add_fiducial_pose_meta (buffer)->poses, pose);
  return buffer;
}

void
test_motion_harness_play (TestMotionHarness *self, gint first, gint last)
{
  gint step = last < first ? -1 : 1;

  for (gint i = first; i != last + step; i += step)
    g_assert_cmpint (
        gst_harness_push (self->harness,
            test_motion_harness_frame (self, i * TEST_FRAME, i * TEST_FRAME)),
        ==, GST_FLOW_OK);
}

FidMotion
test_motion_harness_latest (TestMotionHarness *self)
{
  g_autoptr (GstBuffer) last = NULL;
  GstBuffer *buffer;
  const GArray *motions;

  while ((buffer = gst_harness_try_pull (self->harness))) {
    gst_clear_buffer (&last);
    last = buffer;
  }
  g_assert_nonnull (last);
  motions = gst_buffer_get_fiducial_motion_meta (last)->motions;
  g_assert_cmpuint (motions->len, ==, 1);
  return g_array_index (motions, FidMotion, 0);
}

GPtrArray *
test_motion_harness_messages (TestMotionHarness *self, GstMessageType type)
{
  GPtrArray *messages =
      g_ptr_array_new_with_free_func ((GDestroyNotify) gst_mini_object_unref);
  GstMessage *message;

  while ((message = gst_bus_pop_filtered (self->bus, type)))
    g_ptr_array_add (messages, message);
  g_test_queue_destroy ((GDestroyNotify) g_ptr_array_unref, messages);
  return messages;
}

void
test_motion_harness_assert_said (TestMotionHarness *self, GstMessageType type,
    const gchar *part)
{
  GPtrArray *messages = test_motion_harness_messages (self, type);
  g_autoptr (GError) error = NULL;

  g_assert_cmpuint (messages->len, ==, 1);
  if (type == GST_MESSAGE_ERROR)
    gst_message_parse_error (messages->pdata[0], &error, NULL);
  else
    gst_message_parse_warning (messages->pdata[0], &error, NULL);
  assert_contains (error->message, part);
}
