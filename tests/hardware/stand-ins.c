/* A plugin of stand-ins for hardware that the tests do not have. */
#include <gst/base/gstbasetransform.h>
#include <gst/video/video.h>

#define GREY "video/x-raw, format=GRAY8"
#define HARDWARE_GREY "video/x-raw(memory:NVMM), format=GRAY8"

typedef struct
{
  const gchar *name, *kind, *sink, *source;
  guint rank;
  guint n_buffers; /* 0 for no limit */
} StandIn;

/* Each passes the bytes on under other caps. */
static const StandIn stand_ins[] = {
  { "smallpool", "Filter/Video", GREY, GREY, GST_RANK_NONE, 4 },
  { "hardwarejpegdec", "Codec/Decoder/Video", "image/jpeg", HARDWARE_GREY,
      GST_RANK_PRIMARY + 11 },
  { "hardwareupload", "Filter/Video", GREY, HARDWARE_GREY },
  { "foreignupload", "Filter/Video", GREY,
      "video/x-raw(memory:Foreign), format=GRAY8" },
  { "nvvidconv", "Filter/Video", HARDWARE_GREY, GREY },
};

typedef struct
{
  GstBaseTransformClass parent;
  const StandIn *stand_in;
} StandInClass;

static GstCaps *
transform_caps (GstBaseTransform *trans, GstPadDirection direction,
    GstCaps *caps, GstCaps *filter)
{
  static const gchar *const kept[] = { "width", "height", "framerate" };
  g_autoptr (GstCaps) other =
      gst_caps_make_writable (gst_pad_get_pad_template_caps (
          direction == GST_PAD_SINK ? trans->srcpad : trans->sinkpad));

  for (guint i = 0; gst_caps_get_size (caps) > 0 && i < G_N_ELEMENTS (kept);
       i++) {
    const GValue *value =
        gst_structure_get_value (gst_caps_get_structure (caps, 0), kept[i]);

    if (value)
      gst_caps_set_value (other, kept[i], value);
  }
  return filter ? gst_caps_intersect (other, filter) : g_steal_pointer (&other);
}

static gboolean
decide_allocation (GstBaseTransform *trans, GstQuery *query)
{
  StandInClass *klass = (StandInClass *) G_OBJECT_GET_CLASS (trans);
  GstBaseTransformClass *base = g_type_class_peek_parent (klass);
  GstVideoInfo info;
  GstCaps *caps;

  gst_query_parse_allocation (query, &caps, NULL);
  if (!gst_video_info_from_caps (&info, caps))
    return FALSE;
  while (gst_query_get_n_allocation_pools (query) > 0)
    gst_query_remove_nth_allocation_pool (query, 0);
  gst_query_add_allocation_pool (query, NULL, info.size, 0,
      klass->stand_in->n_buffers);
  return base->decide_allocation (trans, query);
}

static GstFlowReturn
transform (GstBaseTransform *trans, GstBuffer *in, GstBuffer *out)
{
  GstMapInfo map;

  if (!gst_buffer_map (in, &map, GST_MAP_READ))
    return GST_FLOW_ERROR;
  gst_buffer_fill (out, 0, map.data, map.size);
  gst_buffer_unmap (in, &map);
  return GST_FLOW_OK;
}

static void
add_template (gpointer klass, const gchar *name, GstPadDirection direction,
    const gchar *description)
{
  g_autoptr (GstCaps) caps = gst_caps_from_string (description);

  gst_element_class_add_pad_template (klass,
      gst_pad_template_new (name, direction, GST_PAD_ALWAYS, caps));
}

static void
class_init (gpointer data, gpointer class_data)
{
  StandInClass *klass = data;
  const StandIn *stand_in = class_data;

  klass->stand_in = stand_in;
  klass->parent.transform_caps = transform_caps;
  klass->parent.decide_allocation = decide_allocation;
  klass->parent.transform = transform;
  add_template (klass, "sink", GST_PAD_SINK, stand_in->sink);
  add_template (klass, "src", GST_PAD_SRC, stand_in->source);
  gst_element_class_set_static_metadata (data, stand_in->name, stand_in->kind,
      "A stand-in for hardware", "gst-fiducial");
}

static gboolean
plugin_init (GstPlugin *plugin)
{
  for (guint i = 0; i < G_N_ELEMENTS (stand_ins); i++) {
    const GTypeInfo info = { .class_size = sizeof (StandInClass),
      .class_init = class_init,
      .class_data = &stand_ins[i],
      .instance_size = sizeof (GstBaseTransform) };

    if (!gst_element_register (plugin, stand_ins[i].name, stand_ins[i].rank,
            g_type_register_static (GST_TYPE_BASE_TRANSFORM, stand_ins[i].name,
                &info, 0)))
      return FALSE;
  }
  return TRUE;
}

#define PACKAGE "gst-fiducial"
GST_PLUGIN_DEFINE (GST_VERSION_MAJOR, GST_VERSION_MINOR, standins,
    "Stand-ins for hardware", plugin_init, "0", "MIT/X11", PACKAGE, "tests")
