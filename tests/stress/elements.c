/* State changes and seeks from one thread, and properties from another, while
 * frames flow through every element. Afterwards a pipeline must give the very
 * bytes that it gave before. */
#include "tests/stress/meddler.h"
#include "tests/support/pipeline.h"

#define CAMERA "markertestsrc ! video/x-raw,format=I420,width=192,height=144 ! "
#define QUEUE " ! queue max-size-buffers=2 ! "

/* The stress lasts until both are reached. */
#define LEAST_ACTIONS 40
#define LEAST_BUFFERS 80

#define COMPARED_BUFFERS 12
#define PATIENCE (200 * G_TIME_SPAN_SECOND)

static const struct
{
  const gchar *name, *chain;
} cases[] = {
  { "/stress/measure",
      CAMERA "arucodetect" QUEUE "planarpose" QUEUE "ekfangvel" QUEUE
             "poseexport" },
  { "/stress/draw",
      CAMERA "arucodetect ! undistort" QUEUE "planarpose ! ekfangvel ! "
             "tee name=t" QUEUE "poseexport ! fakesink t." QUEUE
             "poseoverlay" },
  { "/stress/replay",
      CAMERA "arucodetect ! poseexport name=fixed" QUEUE
             "poseimport ! planarpose ! ekfangvel ! poseexport" },
  { "/stress/calibrate",
      "markertestsrc name=fixed motion=tumble "
      "board=grid:3x2,size=0.1,gap=0.02 ! "
      "video/x-raw,format=GRAY8,width=320,height=240 ! arucodetect" QUEUE
      "planarcalibrate board=grid:3x2,size=0.1,gap=0.02 location=$SCRATCH" },
};

typedef struct
{
  GstElement *pipeline;

  GMutex lock;
  GCond changed;
  guint n_buffers;
  gboolean ended; /* by an error, or at the end of the stream */
  GChecksum *checksum; /* of the first buffers, while it is not NULL */
} Rig;

static void
take_buffer (GstElement *sink, GstBuffer *buffer, GstPad *pad, Rig *rig)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&rig->lock);
  GstMapInfo map;

  if (rig->n_buffers++ < COMPARED_BUFFERS && rig->checksum) {
    g_assert_true (gst_buffer_map (buffer, &map, GST_MAP_READ));
    g_checksum_update (rig->checksum, map.data, (gssize) map.size);
    gst_buffer_unmap (buffer, &map);
  }
  g_cond_signal (&rig->changed);
}

static GstBusSyncReply
take_message (GstBus *bus, GstMessage *message, gpointer data)
{
  Rig *rig = data;

  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR ||
      GST_MESSAGE_TYPE (message) == GST_MESSAGE_EOS) {
    g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&rig->lock);

    rig->ended = TRUE;
    g_cond_signal (&rig->changed);
  }
  gst_message_unref (message);
  return GST_BUS_DROP;
}

static void
stop (Rig *rig, GstState state)
{
  g_assert_cmpint (gst_element_set_state (rig->pipeline, state), ==,
      GST_STATE_CHANGE_SUCCESS);
  g_mutex_lock (&rig->lock);
  rig->ended = FALSE;
  g_mutex_unlock (&rig->lock);
}

/* Plays until @count more buffers have come. FALSE if the stream ends first. */
static gboolean
play (Rig *rig, guint count)
{
  gint64 deadline = g_get_monotonic_time () + PATIENCE;
  gboolean started = gst_element_set_state (rig->pipeline, GST_STATE_PLAYING) !=
      GST_STATE_CHANGE_FAILURE;
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&rig->lock);
  guint wanted = rig->n_buffers + count;

  while (started && !rig->ended && rig->n_buffers < wanted)
    if (!g_cond_wait_until (&rig->changed, &rig->lock, deadline))
      g_error ("the stream has stalled, with no error");
  return started && !rig->ended;
}

/* One in four is to a stretch so short that the stream ends. */
static void
seek (Rig *rig, GRand *random)
{
  gint64 start = g_rand_int_range (random, 0, 100) * GST_SECOND / 10;
  gint64 stop = g_rand_int (random) % 4 ? -1 : start + GST_SECOND / 5;

  gst_element_seek (rig->pipeline, g_rand_boolean (random) ? 1 : 2,
      GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, GST_SEEK_TYPE_SET, start,
      GST_SEEK_TYPE_SET, stop);
}

static void
ask (Rig *rig)
{
  g_autoptr (GstQuery) latency = gst_query_new_latency ();

  gst_element_query (rig->pipeline, latency);
  gst_element_query_position (rig->pipeline, GST_FORMAT_TIME, NULL);
  gst_element_send_event (rig->pipeline, gst_event_new_reconfigure ());
}

/* Each interrupts a stream that flows. */
static void
act (Rig *rig, GRand *random)
{
  if (!play (rig, g_rand_int_range (random, 1, 5))) {
    stop (rig, GST_STATE_NULL);
    return;
  }

  switch (g_rand_int_range (random, 0, 8)) {
    case 0:
      stop (rig, g_rand_boolean (random) ? GST_STATE_READY : GST_STATE_NULL);
      break;
    case 1:
      gst_element_set_state (rig->pipeline, GST_STATE_PAUSED);
      break;
    case 2:
      gst_element_set_state (rig->pipeline, GST_STATE_PAUSED);
      seek (rig, random);
      break;
    case 3:
    case 4:
      seek (rig, random);
      break;
    case 5:
      seek (rig, random);
      stop (rig, GST_STATE_READY);
      break;
    default:
      ask (rig);
  }
}

static guint
count_buffers (Rig *rig)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&rig->lock);

  return rig->n_buffers;
}

static gchar *
checksum_of_a_run (Rig *rig)
{
  g_autoptr (GChecksum) checksum = g_checksum_new (G_CHECKSUM_MD5);

  rig->n_buffers = 0;
  rig->checksum = checksum;
  g_assert_true (play (rig, COMPARED_BUFFERS));
  stop (rig, GST_STATE_NULL);
  rig->checksum = NULL;
  return g_strdup (g_checksum_get_string (checksum));
}

static void
build (Rig *rig, const gchar *chain)
{
  g_autoptr (GString) description = g_string_new (chain);
  g_autoptr (GError) error = NULL;
  g_autoptr (GstElement) sink = NULL;

  g_string_replace (description, "$SCRATCH", test_scratch_path ("out"), 0);
  g_string_append (description, " ! fakesink name=sink signal-handoffs=true");
  rig->pipeline = gst_parse_launch (description->str, &error);
  g_assert_no_error (error);
  gst_object_ref_sink (rig->pipeline);

  sink = gst_bin_get_by_name (GST_BIN (rig->pipeline), "sink");
  g_signal_connect (sink, "handoff", G_CALLBACK (take_buffer), rig);
  gst_bus_set_sync_handler (GST_ELEMENT_BUS (rig->pipeline), take_message, rig,
      NULL);
}

static void
test_stress (gconstpointer chain)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (1);
  g_autofree gchar *before = NULL, *after = NULL;
  Meddler *meddler;
  Rig rig = { 0 };

  build (&rig, chain);
  before = checksum_of_a_run (&rig);

  meddler = meddler_start (GST_BIN (rig.pipeline), 1);
  for (guint i = 0; i < LEAST_ACTIONS || count_buffers (&rig) < LEAST_BUFFERS;
       i++)
    act (&rig, random);
  stop (&rig, GST_STATE_NULL);
  meddler_stop (meddler);

  after = checksum_of_a_run (&rig);
  g_assert_cmpstr (after, ==, before);
  gst_object_unref (rig.pipeline);
}

static void
test_every_element (void)
{
  GList *features =
      gst_registry_get_feature_list_by_plugin (gst_registry_get (), "fiducial");
  g_autoptr (GString) chains = g_string_new (NULL);

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++)
    g_string_append (chains, cases[i].chain);
  g_assert_nonnull (features);
  for (GList *feature = features; feature; feature = feature->next)
    assert_contains (chains->str, GST_OBJECT_NAME (feature->data));
  gst_plugin_feature_list_free (features);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/stress/every-element", test_every_element);
  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++)
    g_test_add_data_func (cases[i].name, cases[i].chain, test_stress);
  return g_test_run ();
}
