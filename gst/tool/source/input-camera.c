#include "gst/tool/source/input-camera.h"

#include "gst/elements/common/modes.h"
#include "lib/io/calibration/calibration-file.h"

gboolean
tool_input_is_camera (const gchar *path)
{
  return g_str_has_prefix (path, "/dev/video") ||
      g_str_has_prefix (path, "/dev/v4l/");
}

/* The elements say what is wrong with a calibration. A pipe is left to them,
 * since it can be read only once. */
static gboolean
load_calibration (const ToolSourceOptions *options, FidCamera *camera)
{
  const gchar *name = options->calibration;
  g_autofree gchar *notice = NULL;

  return name &&
      (g_file_test (name, G_FILE_TEST_IS_REGULAR) ||
          !g_file_test (name, G_FILE_TEST_EXISTS)) &&
      fid_calibration_load (name, options->calibration_camera, camera, &notice,
          NULL);
}

static gboolean
has_choice_of_pictures (const GstCaps *caps)
{
  const gchar *media = gst_caps_get_size (caps) > 0
      ? gst_structure_get_name (gst_caps_get_structure (caps, 0))
      : "";

  return !gst_caps_is_fixed (caps) &&
      (g_str_has_prefix (media, "video/") ||
          g_str_has_prefix (media, "image/"));
}

static gchar *
describe_sizes (const GstCaps *offer)
{
  g_autoptr (GPtrArray) sizes = g_ptr_array_new_with_free_func (g_free);

  for (guint i = 0; i < gst_caps_get_size (offer); i++) {
    const GstStructure *mode = gst_caps_get_structure (offer, i);
    const GValue *width = gst_structure_get_value (mode, "width");
    const GValue *height = gst_structure_get_value (mode, "height");
    g_autofree gchar *across = width ? gst_value_serialize (width) : NULL;
    g_autofree gchar *down = height ? gst_value_serialize (height) : NULL;
    g_autofree gchar *size =
        across && down ? g_strconcat (across, "x", down, NULL) : NULL;

    if (size &&
        !g_ptr_array_find_with_equal_func (sizes, size, g_str_equal, NULL))
      g_ptr_array_add (sizes, g_steal_pointer (&size));
  }
  g_ptr_array_add (sizes, NULL);
  return g_strjoinv (", ", (GStrv) sizes->pdata);
}

static GstCaps *
keep_wanted_size (GstPad *pad, const GstCaps *offer,
    const ToolSourceOptions *options)
{
  GstCaps *kept = gst_fiducial_mode_filter (
      &(GstFiducialMode){ options->width, options->height }, offer);

  if (gst_caps_is_empty (kept) && !gst_caps_is_empty (offer)) {
    g_autofree gchar *sizes = describe_sizes (offer);

    GST_ELEMENT_ERROR (GST_PAD_PARENT (pad), CORE, NEGOTIATION,
        ("it does not offer --resolution %dx%d, but %s", options->width,
            options->height, sizes),
        (NULL));
  }
  return kept;
}

/* NULL if there is nothing to choose. */
static GstCaps *
choose (GstPad *pad, const GstCaps *offer, const ToolSourceOptions *options)
{
  g_autoptr (GstCaps) sized =
      options->width ? keep_wanted_size (pad, offer, options) : NULL;
  GstFiducialMode mode;
  FidCamera camera;

  if (gst_fiducial_source_is_live (pad) &&
      gst_fiducial_mode_choose (sized ? sized : offer,
          load_calibration (options, &camera) ? &camera : NULL, &mode))
    return gst_fiducial_mode_filter (&mode, offer);
  return g_steal_pointer (&sized);
}

/* The other modes are taken away, since libcamerasrc heeds no order. It tells
 * its modes only in the query's filter, to which the answer is cut. */
static GstPadProbeReturn
narrow_answer (GstPad *pad, GstPadProbeInfo *info, gpointer options)
{
  GstQuery *query = GST_PAD_PROBE_INFO_QUERY (info);
  g_autoptr (GstCaps) own = NULL;
  g_autoptr (GstCaps) offer = NULL;
  g_autoptr (GstCaps) chosen = NULL;
  GstCaps *answer;

  if (GST_QUERY_TYPE (query) != GST_QUERY_CAPS)
    return GST_PAD_PROBE_OK;
  gst_query_parse_caps_result (query, &answer);
  own = gst_pad_query_caps (pad, NULL);
  if (!answer || !has_choice_of_pictures (own))
    return GST_PAD_PROBE_OK;

  offer = gst_caps_intersect_full (answer, own, GST_CAPS_INTERSECT_FIRST);
  chosen = choose (pad, offer, options);
  if (chosen)
    gst_query_set_caps_result (query, chosen);
  return GST_PAD_PROBE_OK;
}

static gboolean
steer_pad (GstElement *source, GstPad *pad, gpointer options)
{
  gst_pad_add_probe (pad,
      GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM | GST_PAD_PROBE_TYPE_PULL,
      narrow_answer, g_memdup2 (options, sizeof (ToolSourceOptions)), g_free);
  return TRUE;
}

static void
steer_source (const GValue *source, gpointer options)
{
  gst_element_foreach_src_pad (g_value_get_object (source), steer_pad, options);
}

void
tool_input_steer (GstElement *pipeline, const ToolSourceOptions *options)
{
  g_autoptr (GstIterator) sources =
      gst_bin_iterate_sources (GST_BIN (pipeline));

  gst_iterator_foreach (sources, steer_source, (gpointer) options);
}

/* A camera with no device of its own is libcamera's. */
static void
append_camera (GString *list, GstDevice *device)
{
  g_autoptr (GstStructure) properties = gst_device_get_properties (device);
  g_autofree gchar *name = gst_device_get_display_name (device);
  const gchar *path =
      properties ? gst_structure_get_string (properties, "device.path") : NULL;

  if (path)
    g_string_append_printf (list, "\n  %s  %s", path, name);
  else
    g_string_append_printf (list, "\n  'gst:libcamerasrc camera-name=\"%s\"'",
        name);
}

static void
append_cameras (GString *list, const gchar *provider_name)
{
  g_autoptr (GstDeviceProvider) provider =
      gst_device_provider_factory_get_by_name (provider_name);
  GList *devices = provider ? gst_device_provider_get_devices (provider) : NULL;

  for (GList *link = devices; link; link = link->next)
    if (gst_device_has_classes (link->data, "Video/Source"))
      append_camera (list, link->data);
  g_list_free_full (devices, gst_object_unref);
}

/* A GstDeviceMonitor would start every provider, and some search the network.
 */
void
tool_input_list_cameras (GError *error)
{
  g_autoptr (GString) list = g_string_new (NULL);
  g_autofree gchar *cause = error->message;

  append_cameras (list, "v4l2deviceprovider");
  append_cameras (list, "libcameraprovider");
  error->message = g_strconcat (cause, "\n",
      list->len > 0 ? "These cameras were found:" : "No camera was found.",
      list->str, NULL);
}
