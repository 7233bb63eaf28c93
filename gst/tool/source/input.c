#include "gst/tool/source/input.h"

#include "gst/elements/common/brightness.h"
#include "gst/tool/packages.h"
#include "gst/tool/source/input-camera.h"
#include "gst/tool/source/input-errors.h"
#include "gst/tool/source/input-mjpeg.h"
#include "gst/tool/source/pictures/list.h"
#include "gst/tool/source/pictures/pictures.h"
#include "lib/base/error.h"

#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

#define PIPELINE_PREFIX "gst:"
#define RTSP_LATENCY_MS 200 /* rtspsrc's own default is ten times that */
#define RTSP_TIMEOUT_US ((guint64) 5 * G_USEC_PER_SEC)

/* It passes most video through untouched. */
#define CONVERTER " ! videoconvert"

#define TAIL \
  " ! capsfilter caps=\"" GST_FIDUCIAL_BRIGHTNESS_CAPS \
  "\" ! appsink name=frames max-buffers=2 sync=false enable-last-sample=false"

#define DECODER \
  "uridecodebin name=input caps=\"video/x-raw(ANY)\" expose-all-streams=false"

/* JPEG comes first, since it leaves room on the USB for other cameras. */
#define CAMERA \
  "v4l2src name=input ! capsfilter caps=\"image/jpeg; video/x-raw\" ! " \
  "decodebin"

gboolean
tool_input_is_pipeline (const gchar *input)
{
  return g_str_has_prefix (input, PIPELINE_PREFIX);
}

gboolean
tool_input_is_rtsp (const gchar *input)
{
  return g_ascii_strncasecmp (input, "rtsp", 4) == 0 && strstr (input, "://");
}

/* The path that @source reads, or NULL. */
static gchar *
get_path (GstElement *source)
{
  g_autofree gchar *uri = GST_IS_URI_HANDLER (source)
      ? gst_uri_handler_get_uri (GST_URI_HANDLER (source))
      : NULL;

  return uri ? g_filename_from_uri (uri, NULL, NULL) : NULL;
}

static gboolean
reads_file (GstElement *source)
{
  g_autofree gchar *path = get_path (source);

  return path && g_file_test (path, G_FILE_TEST_IS_REGULAR);
}

/* imagefreeze is as good as a source: it makes an endless video of a file. */
static gboolean
makes_frames (GstElement *element)
{
  return !GST_IS_BIN (element) &&
      (GST_OBJECT_FLAG_IS_SET (element, GST_ELEMENT_FLAG_SOURCE) ||
          g_str_equal (G_OBJECT_TYPE_NAME (element), "GstImageFreeze"));
}

static gint
find_other_source (gconstpointer item, gconstpointer unused)
{
  GstElement *element = g_value_get_object (item);

  return !makes_frames (element) || TOOL_IS_PICTURE_SRC (element) ||
      reads_file (element);
}

gboolean
tool_input_reads_files (GstElement *pipeline)
{
  g_autoptr (GstIterator) elements =
      gst_bin_iterate_recurse (GST_BIN (pipeline));
  g_auto (GValue) other = G_VALUE_INIT;

  return !gst_iterator_find_custom (elements, find_other_source, &other, NULL);
}

static gint
find_pipe (gconstpointer item, gconstpointer unused)
{
  GstElement *element = g_value_get_object (item);
  g_autofree gchar *path = makes_frames (element) ? get_path (element) : NULL;
  struct stat status = { 0 };
  gint fd;

  if (g_str_equal (G_OBJECT_TYPE_NAME (element), "GstFdSrc")) {
    g_object_get (element, "fd", &fd, NULL);
    (void) fstat (fd, &status);
  } else if (path) {
    (void) stat (path, &status);
  }
  return !S_ISFIFO (status.st_mode) && !S_ISSOCK (status.st_mode);
}

gboolean
tool_input_reads_pipe (GstElement *pipeline)
{
  g_autoptr (GstIterator) elements =
      gst_bin_iterate_recurse (GST_BIN (pipeline));
  g_auto (GValue) found = G_VALUE_INIT;

  return gst_iterator_find_custom (elements, find_pipe, &found, NULL);
}

static GstElement *
parse (const gchar *head, const gchar *converter, GError **error)
{
  g_autofree gchar *description = g_strconcat (head, converter, TAIL, NULL);

  return tool_parse_launch (description, error);
}

static GstElement *
launch (const gchar *head, const ToolSourceOptions *options, GError **error)
{
  /* For what does not link to the converter: Bayer needs none, and frames in a
   * Jetson's, CUDA's or OpenGL's memory have to be downloaded. */
  static const gchar *const others[] = { "", " ! nvvidconv" CONVERTER,
    " ! cudadownload" CONVERTER, " ! gldownload" CONVERTER };
  GstElement *pipeline = parse (head, CONVERTER, error);

  for (guint i = 0; !pipeline && i < G_N_ELEMENTS (others); i++)
    if ((pipeline = parse (head, others[i], NULL)))
      g_clear_error (error);
  if (pipeline)
    tool_input_steer (pipeline, options);
  else
    tool_input_explain_link (head, error);
  return pipeline;
}

static GstElement *
open_camera (const gchar *device, const ToolSourceOptions *options,
    GError **error)
{
  GstElement *pipeline = launch (CAMERA, options, error);

  if (pipeline)
    gst_child_proxy_set (GST_CHILD_PROXY (pipeline), "input::device", device,
        NULL);
  return pipeline;
}

/* Where "user:password" ends in a URL, or NULL. */
static const gchar *
credentials_end (const gchar *url)
{
  return strrchr (strstr (url, "://"), '@');
}

static void
set_unescaped (GstElement *element, const gchar *property, const gchar *text)
{
  g_autofree gchar *plain = text ? g_uri_unescape_string (text, NULL) : NULL;

  g_object_set (element, property, plain ? plain : text, NULL);
}

/* Credentials go in as properties, since GStreamer logs URLs. */
static void
set_up_rtsp (GstElement *decoder, GstElement *rtspsrc, const gchar *url)
{
  const gchar *start = strstr (url, "://") + 3, *end = credentials_end (url);

  g_object_set (rtspsrc, "latency", RTSP_LATENCY_MS, "tcp-timeout",
      RTSP_TIMEOUT_US, NULL);
  /* Otherwise timestamps are bent toward the packets' arrival, and rates too.
   */
  gst_util_set_object_arg (G_OBJECT (rtspsrc), "buffer-mode", "none");
  if (end && end > start) {
    g_autofree gchar *both = g_strndup (start, end - start);
    g_auto (GStrv) parts = g_strsplit (both, ":", 2);

    set_unescaped (rtspsrc, "user-id", parts[0]);
    set_unescaped (rtspsrc, "user-pw", parts[1]);
  }
}

static void
set_rank (const gchar *name, GstRank rank)
{
  g_autoptr (GstElementFactory) factory = gst_element_factory_find (name);

  if (factory)
    gst_plugin_feature_set_rank (GST_PLUGIN_FEATURE (factory), rank);
}

/* With no parser for BMP or TIFF, libav gets a file in pieces, and fails. Its
 * GIF demuxer never ends the stream. */
static void
choose_picture_decoders (void)
{
  set_rank ("avdec_bmp", GST_RANK_NONE);
  set_rank ("avdec_tiff", GST_RANK_NONE);
  set_rank ("avdemux_gif", GST_RANK_NONE);
  set_rank ("gdkpixbufdec", GST_RANK_MARGINAL);
}

static gboolean
gives_only_hardware_memory (GstElementFactory *decoder)
{
  g_autoptr (GstCaps) system = gst_caps_from_string ("video/x-raw");
  g_autoptr (GstCaps) any = gst_caps_from_string ("video/x-raw(ANY)");

  return gst_element_factory_can_src_any_caps (decoder, any) &&
      !gst_element_factory_can_src_any_caps (decoder, system);
}

/* decodebin goes by rank, and would choose a Jetson's decoder although nothing
 * after it can read the frames. */
static void
avoid_hardware_memory (void)
{
  GList *decoders = gst_element_factory_list_get_elements (
      GST_ELEMENT_FACTORY_TYPE_DECODER, GST_RANK_MARGINAL);

  for (GList *link = decoders; link; link = link->next)
    if (gives_only_hardware_memory (link->data))
      gst_plugin_feature_set_rank (link->data, GST_RANK_NONE);
  gst_plugin_feature_list_free (decoders);
}

static GstElement *
open_uri (const gchar *uri, const ToolSourceOptions *options, GError **error)
{
  GstElement *pipeline = launch (DECODER, options, error);

  if (pipeline)
    gst_child_proxy_set (GST_CHILD_PROXY (pipeline), "input::uri", uri, NULL);
  return pipeline;
}

static GstElement *
open_rtsp (const gchar *url, const ToolSourceOptions *options, GError **error)
{
  gint scheme_length = strstr (url, "://") + 3 - url;
  const gchar *end = credentials_end (url);
  g_autofree gchar *bare = g_strdup_printf ("%.*s%s", scheme_length, url,
      end ? end + 1 : url + scheme_length);
  GstElement *pipeline = open_uri (bare, options, error);

  if (pipeline) {
    g_autoptr (GstElement) decoder =
        gst_bin_get_by_name (GST_BIN (pipeline), "input");

    g_signal_connect (decoder, "source-setup", G_CALLBACK (set_up_rtsp),
        (gpointer) url);
  }
  return pipeline;
}

static GstElement *
open_http (const gchar *url, const ToolSourceOptions *options, GError **error)
{
  GstElement *pipeline = open_uri (url, options, error);

  if (pipeline) {
    g_autoptr (GstElement) decoder =
        gst_bin_get_by_name (GST_BIN (pipeline), "input");

    tool_mjpeg_expect (decoder);
  }
  return pipeline;
}

static GstElement *
open_pictures (const gchar *input, const ToolSourceOptions *options,
    GError **error)
{
  g_auto (GStrv) paths = tool_picture_src_list (input, options, error);
  GstElement *pipeline =
      paths ? launch (tool_picture_src_describe (paths), options, error) : NULL;

  if (pipeline) {
    g_autoptr (GstElement) source =
        gst_bin_get_by_name (GST_BIN (pipeline), "input");

    tool_picture_src_set_files (TOOL_PICTURE_SRC (source),
        g_steal_pointer (&paths), options->frame_rate);
  }
  return pipeline;
}

static gboolean
check_readable (const gchar *path, GError **error)
{
  gint cause = access (path, R_OK) == 0 ? 0 : errno;
  gboolean is_camera = tool_input_is_camera (path);
  GError *failure;

  if (cause == 0)
    return TRUE;

  failure =
      g_error_new (FID_ERROR, FID_ERROR_INVALID, "%s%s", g_strerror (cause),
          is_camera && cause == EACCES ? "; join the group \"video\"" : "");
  if (is_camera && cause != EACCES)
    tool_input_list_cameras (failure);
  g_propagate_error (error, failure);
  return FALSE;
}

static GstElement *
open_path (const gchar *path, const ToolSourceOptions *options, GError **error)
{
  g_autofree gchar *uri = NULL;

  if (!tool_picture_list_is_named_by (path) && !check_readable (path, error))
    return NULL;
  if (tool_input_is_camera (path))
    return open_camera (path, options, error);
  if (tool_picture_src_reads (path, options))
    return open_pictures (path, options, error);

  uri = gst_filename_to_uri (path, error);
  return uri ? open_uri (uri, options, error) : NULL;
}

GstElement *
tool_input_open (const gchar *input, const ToolSourceOptions *options,
    GError **error)
{
  g_autofree gchar *path = strstr (input, "://")
      ? g_filename_from_uri (input, NULL, NULL)
      : g_strdup (input);

  choose_picture_decoders ();
  avoid_hardware_memory ();
  if (tool_input_is_pipeline (input))
    return launch (input + strlen (PIPELINE_PREFIX), options, error);
  if (tool_input_is_rtsp (input))
    return open_rtsp (input, options, error);
  if (g_ascii_strncasecmp (input, "http", 4) == 0 && strstr (input, "://"))
    return open_http (input, options, error);
  return path ? open_path (path, options, error)
              : open_uri (input, options, error);
}
