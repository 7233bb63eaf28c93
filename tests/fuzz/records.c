/* Records, through poseimport, planarpose, ekfangvel and poseexport. */
#include "gst/meta/private.h"
#include "lib/io/mp4.h"
#include "lib/io/records/record-file.h"
#include "tests/fuzz/fuzz.h"

#define BOARD "grid:2x2,size=0.1,gap=0.02"

/* There is no registry, whose scanner could not load an instrumented plugin. */
static void
load_plugin (void)
{
  g_autoptr (GError) error = NULL;

  g_setenv ("GST_REGISTRY_DISABLE", "yes", TRUE);
  gst_init (NULL, NULL);
  gst_object_unref (gst_plugin_load_file (BUILT_PLUGIN, &error));
  g_assert_no_error (error);
}

static void
choose_enum (GstElement *element, const gchar *name, GRand *random)
{
  const GEnumClass *choices = G_PARAM_SPEC_ENUM (
      g_object_class_find_property (G_OBJECT_GET_CLASS (element), name))
                                  ->enum_class;

  g_object_set (element, name,
      choices->values[g_rand_int (random) % choices->n_values].value, NULL);
}

static GstElement *
append (GstElement *bin, GstElement *last, const gchar *factory)
{
  GstElement *element = gst_element_factory_make (factory, factory);

  gst_bin_add (GST_BIN (bin), element);
  if (last)
    g_assert_true (gst_element_link_pads_full (last, "src", element, "sink",
        GST_PAD_LINK_CHECK_NOTHING));
  return element;
}

static GstPadProbeReturn
check_metas (GstPad *pad, GstPadProbeInfo *info, gpointer unused)
{
  GstBuffer *buffer = info->data;
  GstFiducialMarkerMeta *markers = gst_buffer_get_fiducial_marker_meta (buffer);
  GstFiducialPoseMeta *poses = gst_buffer_get_fiducial_pose_meta (buffer);

  fuzz_check_lists (markers ? markers->markers : NULL,
      poses ? poses->poses : NULL,
      gst_buffer_get_fiducial_motion_meta (buffer)->motions);
  return GST_PAD_PROBE_OK;
}

static GstPadProbeReturn
swallow (GstPad *pad, GstPadProbeInfo *info, gpointer unused)
{
  return GST_PAD_PROBE_DROP;
}

static gboolean
check_field (GQuark name, const GValue *value, gpointer unused)
{
  if (G_VALUE_HOLDS_DOUBLE (value) && !isfinite (g_value_get_double (value)))
    g_error ("a message's %s is not finite", g_quark_to_string (name));
  return TRUE;
}

static GstBusSyncReply
check_message (GstBus *bus, GstMessage *message, gpointer unused)
{
  g_autoptr (GError) error = NULL;

  if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ELEMENT) {
    gst_structure_foreach (gst_message_get_structure (message), check_field,
        NULL);
  } else if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR) {
    gst_message_parse_error (message, &error, NULL);
    g_assert_true (g_utf8_validate (error->message, -1, NULL));
  }
  gst_message_unref (message);
  return GST_BUS_DROP;
}

/* Gives the pad that takes the text. */
static GstPad *
build_chain (GstElement *pipeline, GRand *random)
{
  GstElement *first = append (pipeline, NULL, "poseimport"), *last = first;

  if (g_rand_boolean (random)) {
    last = append (pipeline, last, "planarpose");
    choose_enum (last, "method", random);
    choose_enum (last, "normal", random);
    g_object_set (last, "smooth-rotation", g_rand_boolean (random), "board",
        g_rand_boolean (random) ? BOARD : NULL, NULL);
  }

  last = append (pipeline, last, "ekfangvel");
  if (g_rand_int_range (random, 0, 3) > 0)
    choose_enum (last, "filter", random);
  g_object_set (last, "interval", (guint64) 0, "lag",
      (guint64) (g_rand_boolean (random) ? GST_SECOND / 10 : 0), NULL);
  gst_pad_add_probe (last->srcpads->data, GST_PAD_PROBE_TYPE_BUFFER,
      check_metas, NULL, NULL);

  last = append (pipeline, last, "poseexport");
  choose_enum (last, "format", random);
  gst_pad_add_probe (last->srcpads->data, GST_PAD_PROBE_TYPE_BUFFER, swallow,
      NULL, NULL);
  return first->sinkpads->data;
}

/* In pieces, as from a socket. */
static void
feed (GstPad *pad, const guint8 *data, gsize size, gsize piece)
{
  GstFlowReturn flow = GST_FLOW_OK;
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_BYTES);
  gst_pad_send_event (pad, gst_event_new_stream_start ("records"));
  gst_pad_send_event (pad, gst_event_new_segment (&segment));
  for (gsize at = 0; at < size && flow == GST_FLOW_OK; at += piece)
    flow = gst_pad_chain (pad,
        gst_buffer_new_memdup (data + at, MIN (piece, size - at)));
  gst_pad_send_event (pad, gst_event_new_eos ());
}

static void
check_record (const FidRecord *record, gpointer unused)
{
  g_assert_nonnull (record->motions);
}

/* The other files that the command reads with parsers of our own. */
static void
try_other_parsers (const guint8 *data, gsize size)
{
  g_autofree gchar *text = g_strndup (size ? (const gchar *) data : "", size);
  guint64 cut_line;

  fid_record_parse_csv (text, check_record, NULL, &cut_line, NULL);
  g_assert_cmpfloat (fid_mp4_find_capture_rate (data, size), >=, 0);
}

void
fuzz_one (const guint8 *data, gsize size)
{
  /* The length chooses the settings, so that inputs stay plain files. */
  g_autoptr (GRand) random = g_rand_new_with_seed (size);
  g_autoptr (GstElement) pipeline = NULL;
  GstPad *pad;

  try_other_parsers (data, size);
  if (!gst_is_initialized ())
    load_plugin ();

  pipeline = gst_object_ref_sink (gst_pipeline_new ("records"));
  gst_bus_set_sync_handler (GST_ELEMENT_BUS (pipeline), check_message, NULL,
      NULL);
  pad = build_chain (pipeline, random);

  g_assert_cmpint (gst_element_set_state (pipeline, GST_STATE_PLAYING), ==,
      GST_STATE_CHANGE_SUCCESS);
  feed (pad, data, size, g_rand_int_range (random, 1, 500));
  gst_element_set_state (pipeline, GST_STATE_NULL);
}
