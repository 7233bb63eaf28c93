/* A network camera on loopback, for the tests.
 *
 *   rtsp-server PORT DROP-EVERY [USER PASSWORD]
 *
 * It serves markertestsrc as H.264 at /camera, loses one packet in DROP-EVERY
 * (0 for none), and prints a line once it listens. */
#include <gst/rtsp-server/rtsp-server.h>
#include <stdio.h>

#define LOOPBACK "127.0.0.1"
#define CAMERA \
  "( markertestsrc is-live=true omega=2 noise=0.005 " \
  "calibration=\"fx=420,fy=420,cx=240,cy=180\" ! " \
  "video/x-raw,format=I420,width=480,height=360,framerate=20/1 ! " \
  "x264enc tune=zerolatency speed-preset=ultrafast key-int-max=5 pass=qual " \
  "quantizer=18 threads=1 ! rtph264pay name=pay0 config-interval=-1 )"

static guint drop_every;

static gboolean
is_lost (void)
{
  static gint n_packets;

  return (g_atomic_int_add (&n_packets, 1) + 1) % drop_every == 0;
}

static GstPadProbeReturn
lose_packets (GstPad *pad, GstPadProbeInfo *info, gpointer unused)
{
  GstBufferList *list;

  if (info->type & GST_PAD_PROBE_TYPE_BUFFER)
    return is_lost () ? GST_PAD_PROBE_DROP : GST_PAD_PROBE_OK;

  info->data = list = gst_buffer_list_make_writable (info->data);
  for (guint i = gst_buffer_list_length (list); i > 0; i--)
    if (is_lost ())
      gst_buffer_list_remove (list, i - 1, 1);
  return gst_buffer_list_length (list) ? GST_PAD_PROBE_OK : GST_PAD_PROBE_DROP;
}

static void
make_lossy (GstRTSPMediaFactory *factory, GstRTSPMedia *media, gpointer unused)
{
  g_autoptr (GstElement) bin = gst_rtsp_media_get_element (media);
  g_autoptr (GstElement) payloader =
      gst_bin_get_by_name (GST_BIN (bin), "pay0");
  g_autoptr (GstPad) pad = gst_element_get_static_pad (payloader, "src");

  gst_pad_add_probe (pad,
      GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_BUFFER_LIST, lose_packets,
      NULL, NULL);
}

static void
require_password (GstRTSPServer *server, GstRTSPMediaFactory *factory,
    const gchar *user, const gchar *password)
{
  g_autoptr (GstRTSPAuth) auth = gst_rtsp_auth_new ();
  g_autoptr (GstRTSPToken) token = gst_rtsp_token_new (
      GST_RTSP_TOKEN_MEDIA_FACTORY_ROLE, G_TYPE_STRING, "viewer", NULL);

  gst_rtsp_auth_set_supported_methods (auth, GST_RTSP_AUTH_DIGEST);
  gst_rtsp_auth_add_digest (auth, user, password, token);
  gst_rtsp_server_set_auth (server, auth);
  gst_rtsp_media_factory_add_role (factory, "viewer",
      GST_RTSP_PERM_MEDIA_FACTORY_ACCESS, G_TYPE_BOOLEAN, TRUE,
      GST_RTSP_PERM_MEDIA_FACTORY_CONSTRUCT, G_TYPE_BOOLEAN, TRUE, NULL);
}

static GstRTSPMediaFactory *
make_camera (void)
{
  GstRTSPMediaFactory *factory = gst_rtsp_media_factory_new ();
  g_autoptr (GstRTSPAddressPool) pool = gst_rtsp_address_pool_new ();

  /* Otherwise the UDP sockets would listen on every interface. */
  gst_rtsp_address_pool_add_range (pool, LOOPBACK, LOOPBACK, 21000, 22000, 0);
  gst_rtsp_media_factory_set_address_pool (factory, pool);
  gst_rtsp_media_factory_set_protocols (factory,
      GST_RTSP_LOWER_TRANS_TCP | GST_RTSP_LOWER_TRANS_UDP);
  gst_rtsp_media_factory_set_launch (factory, CAMERA);
  if (drop_every)
    g_signal_connect (factory, "media-configure", G_CALLBACK (make_lossy),
        NULL);
  return factory;
}

int
main (int argc, char **argv)
{
  g_autoptr (GstRTSPServer) server = NULL;
  g_autoptr (GstRTSPMountPoints) mounts = NULL;
  g_autoptr (GMainLoop) loop = g_main_loop_new (NULL, FALSE);
  GstRTSPMediaFactory *camera;

  gst_init (&argc, &argv);
  g_return_val_if_fail (argc == 3 || argc == 5, 2);
  drop_every = g_ascii_strtoull (argv[2], NULL, 10);

  server = g_object_new (GST_TYPE_RTSP_SERVER, "address", LOOPBACK, "service",
      argv[1], NULL);
  camera = make_camera ();
  if (argc == 5)
    require_password (server, camera, argv[3], argv[4]);
  mounts = gst_rtsp_server_get_mount_points (server);
  gst_rtsp_mount_points_add_factory (mounts, "/camera", camera);
  if (!gst_rtsp_server_attach (server, NULL))
    return 1;

  puts ("listening");
  fflush (stdout);
  g_main_loop_run (loop);
  return 0;
}
