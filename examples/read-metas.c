/* Reads the metas of each frame from an appsink.
 *
 *   cc read-metas.c $(pkg-config --cflags --libs gstreamer-fiducial-1.0 \
 *       gstreamer-app-1.0) -o read-metas
 *   ./read-metas [v4l2src]
 */
#include <gst/app/gstappsink.h>
#include <gst/fiducial/fiducial.h>

static void
print_frame (GstBuffer *buffer)
{
  GstFiducialMotionMeta *motions = gst_buffer_get_fiducial_motion_meta (buffer);

  for (guint i = 0; i < gst_fiducial_motion_meta_get_n_motions (motions); i++) {
    const GstFiducialMotion *motion =
        gst_fiducial_motion_meta_get_motion (motions, i);
    const gdouble *omega = gst_fiducial_motion_get_omega (motion);

    if (gst_fiducial_motion_get_state (motion) ==
        GST_FIDUCIAL_MOTION_STATE_TRACKING)
      g_print ("target %s at %.3f m: omega %.2f %.2f %.2f rad/s\n",
          gst_fiducial_motion_get_target (motion),
          gst_fiducial_motion_get_translation (motion)[2], omega[0], omega[1],
          omega[2]);
  }
}

/* A pull that blocked would never notice an error upstream. */
static gboolean
read_frames (GstElement *pipeline, GError **error)
{
  g_autoptr (GstElement) sink =
      gst_bin_get_by_name (GST_BIN (pipeline), "sink");
  g_autoptr (GstBus) bus = gst_element_get_bus (pipeline);

  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  for (;;) {
    g_autoptr (GstMessage) failure =
        gst_bus_pop_filtered (bus, GST_MESSAGE_ERROR);
    g_autoptr (GstSample) sample = NULL;

    if (failure) {
      gst_message_parse_error (failure, error, NULL);
      return FALSE;
    }
    sample =
        gst_app_sink_try_pull_sample (GST_APP_SINK (sink), GST_SECOND / 10);
    if (sample)
      print_frame (gst_sample_get_buffer (sample));
    else if (gst_app_sink_is_eos (GST_APP_SINK (sink)))
      return TRUE;
  }
}

int
main (int argc, char **argv)
{
  g_autofree gchar *description = NULL;
  g_autoptr (GstElement) pipeline = NULL;
  g_autoptr (GError) error = NULL;

  gst_init (&argc, &argv);
  description = g_strdup_printf ("%s ! arucodetect ! planarpose ! ekfangvel ! "
                                 "appsink name=sink sync=false max-buffers=4",
      argc > 1 ? argv[1] : "markertestsrc num-buffers=30 omega=2");

  pipeline = gst_parse_launch_full (description, NULL,
      GST_PARSE_FLAG_FATAL_ERRORS, &error);
  if (pipeline) {
    read_frames (pipeline, &error);
    gst_element_set_state (pipeline, GST_STATE_NULL);
  }
  if (error)
    g_printerr ("%s\n", error->message);
  return error != NULL;
}
