#include "gst/tool/packages.h"

#include "lib/base/error.h"

/* Patterns for elements, media types and URL schemes. The first match holds. */
static const struct
{
  const gchar *package, *patterns;
} packages[] = {
  { "gstreamer1.0-plugins-base",
      "appsink decodebin uridecodebin videoconvert videoscale videorate "
      "*/ogg video/x-theora" },
  { "gstreamer1.0-plugins-good",
      "v4l2src rtspsrc souphttpsrc multipartdemux jpegdec jpegenc pngdec "
      "gdkpixbufdec videoflip deinterlace autovideosink mp4mux qtmux "
      "matroskamux rtsp* http* application/x-rtp multipart/* image/* "
      "video/quicktime video/x-matroska video/webm video/x-msvideo video/x-flv "
      "video/x-vp8 video/x-vp9" },
  { "gstreamer1.0-plugins-bad",
      "h264parse h265parse jpegparse srt rtmp* application/x-hls "
      "application/mxf video/mpegts video/x-av1" },
  { "gstreamer1.0-plugins-ugly", "x264enc video/x-ms-asf" },
  { "gstreamer1.0-libav", "avdec_* avenc_* avdemux_* video/*" },
  { "gstreamer1.0-libcamera", "libcamerasrc" },
  { "gstreamer1.0-pipewire", "pipewiresrc" },
};

static const gchar *
find_package (const gchar *name)
{
  for (guint i = 0; name && i < G_N_ELEMENTS (packages); i++) {
    g_auto (GStrv) patterns = g_strsplit (packages[i].patterns, " ", -1);

    for (GStrv pattern = patterns; *pattern; pattern++)
      if (g_pattern_match_simple (*pattern, name))
        return packages[i].package;
  }
  return NULL;
}

GstElement *
tool_parse_launch (const gchar *description, GError **error)
{
  g_autoptr (GstParseContext) context = gst_parse_context_new ();
  GstElement *pipeline = gst_parse_launch_full (description, context,
      GST_PARSE_FLAG_FATAL_ERRORS, error);
  g_auto (GStrv) missing = gst_parse_context_get_missing_elements (context);

  if (pipeline)
    return gst_object_ref_sink (pipeline);
  if (missing && find_package (missing[0])) {
    g_clear_error (error);
    g_set_error (error, FID_ERROR, FID_ERROR_UNSUPPORTED,
        "GStreamer has no %s element; install the package %s", missing[0],
        find_package (missing[0]));
  }
  return NULL;
}

/* A decoder's detail is the caps to decode, and any other's is a name. */
static const gchar *
get_detail (const GstStructure *missing)
{
  const GValue *detail = gst_structure_get_value (missing, "detail");
  const GstCaps *caps = detail && GST_VALUE_HOLDS_CAPS (detail)
      ? gst_value_get_caps (detail)
      : NULL;

  return caps && gst_caps_get_size (caps) > 0
      ? gst_structure_get_name (gst_caps_get_structure (caps, 0))
      : gst_structure_get_string (missing, "detail");
}

void
tool_fail_for_missing_plugin (const GstStructure *missing, GError **error)
{
  const gchar *name = gst_structure_get_string (missing, "name");
  const gchar *package = find_package (get_detail (missing));

  if (package)
    g_set_error (error, FID_ERROR, FID_ERROR_UNSUPPORTED,
        "GStreamer has no %s; install the package %s", name, package);
  else
    g_set_error (error, FID_ERROR, FID_ERROR_UNSUPPORTED,
        "GStreamer has no %s; install one, or convert the file", name);
}
