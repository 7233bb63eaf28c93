#include "gst/tool/input.h"

#include "gst/elements/common/brightness.h"
#include "lib/base/error.h"

#include <errno.h>
#include <unistd.h>

#define PIPELINE_PREFIX "gst:"
#define RTSP_LATENCY_MS 200 /* rtspsrc's own default is ten times that */
#define RTSP_TIMEOUT_US ((guint64) 5 * G_USEC_PER_SEC)

/* It passes most video through untouched. */
#define CONVERTER " ! videoconvert"

#define TAIL \
  " ! capsfilter caps=\"" GST_FIDUCIAL_BRIGHTNESS_CAPS \
  "\" ! appsink name=frames max-buffers=2 enable-last-sample=false"

#define DECODER \
  "uridecodebin name=input caps=\"video/x-raw(ANY)\" expose-all-streams=false"

/* For files alone, since videoflip copies each frame even with no tag. */
#define UPRIGHT " ! videoconvert ! videoflip video-direction="

gboolean
tool_input_is_rtsp (const gchar *input)
{
  return g_ascii_strncasecmp (input, "rtsp", 4) == 0 && strstr (input, "://");
}

static gboolean
reads_file (GstElement *source)
{
  g_autofree gchar *uri = GST_IS_URI_HANDLER (source)
      ? gst_uri_handler_get_uri (GST_URI_HANDLER (source))
      : NULL;
  g_autofree gchar *path = uri ? g_filename_from_uri (uri, NULL, NULL) : NULL;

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

  return !makes_frames (element) || reads_file (element);
}

gboolean
tool_input_reads_files (GstElement *pipeline)
{
  g_autoptr (GstIterator) elements =
      gst_bin_iterate_recurse (GST_BIN (pipeline));
  g_auto (GValue) other = G_VALUE_INIT;

  return !gst_iterator_find_custom (elements, find_other_source, &other, NULL);
}

static GstElement *
parse (const gchar *head, const gchar *converter,
    const ToolSourceOptions *options, GError **error)
{
  g_autofree gchar *description = g_strconcat (head, converter, TAIL,
      options->real_time ? "" : " sync=false", NULL);
  GstElement *pipeline = gst_parse_launch_full (description, NULL,
      GST_PARSE_FLAG_FATAL_ERRORS, error);

  return pipeline ? gst_object_ref_sink (pipeline) : NULL;
}

/* Bayer does not link to the converter, and needs none. */
static GstElement *
launch (const gchar *head, const ToolSourceOptions *options, GError **error)
{
  GstElement *pipeline = parse (head, CONVERTER, options, error);

  if (!pipeline && (pipeline = parse (head, "", options, NULL)))
    g_clear_error (error);
  return pipeline;
}

/* At HD sizes USB carries raw video at 5 frames a second, so JPEG comes first.
 */
static GstElement *
open_camera (const gchar *device, const ToolSourceOptions *options,
    GError **error)
{
  g_autofree gchar *size = options->width
      ? g_strdup_printf (",width=%d,height=%d", options->width, options->height)
      : g_strdup ("");
  g_autofree gchar *head =
      g_strdup_printf ("v4l2src name=input ! capsfilter caps=\"image/jpeg%s; "
                       "video/x-raw%s\" ! decodebin",
          size, size);
  GstElement *pipeline = launch (head, options, error);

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

/* With no parser for BMP or TIFF, libav gets a file in pieces, and fails. */
static void
choose_picture_decoders (void)
{
  set_rank ("avdec_bmp", GST_RANK_NONE);
  set_rank ("avdec_tiff", GST_RANK_NONE);
  set_rank ("gdkpixbufdec", GST_RANK_MARGINAL);
}

static GstElement *
open_uri (const gchar *uri, const ToolSourceOptions *options, GError **error)
{
  g_autofree gchar *upright = g_strconcat (DECODER UPRIGHT,
      options->direction ? options->direction : "auto", NULL);
  GstElement *pipeline =
      launch (tool_input_is_rtsp (uri) ? DECODER : upright, options, error);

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

static gboolean
is_camera (const gchar *path)
{
  return g_str_has_prefix (path, "/dev/video") ||
      g_str_has_prefix (path, "/dev/v4l/");
}

GstElement *
tool_input_open (const gchar *input, const ToolSourceOptions *options,
    GError **error)
{
  g_autofree gchar *uri = NULL;

  choose_picture_decoders ();
  if (g_str_has_prefix (input, PIPELINE_PREFIX))
    return launch (input + strlen (PIPELINE_PREFIX), options, error);
  if (tool_input_is_rtsp (input))
    return open_rtsp (input, options, error);
  if (strstr (input, "://"))
    return open_uri (input, options, error);

  if (access (input, R_OK) != 0) {
    g_set_error_literal (error, FID_ERROR, FID_ERROR_INVALID,
        g_strerror (errno));
    return NULL;
  }
  if (is_camera (input))
    return open_camera (input, options, error);

  uri = gst_filename_to_uri (input, error);
  return uri ? open_uri (uri, options, error) : NULL;
}
