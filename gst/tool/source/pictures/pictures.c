#include "gst/tool/source/pictures/pictures.h"

#include "gst/tool/source/pictures/list.h"
#include "gst/tool/source/pictures/reader.h"
#include "lib/base/error.h"

#include <gst/base/gsttypefindhelper.h>

#define ELEMENT_NAME "fiducialpicturesrc"

struct _ToolPictureSrc
{
  GstPushSrc parent;

  GStrv paths;
  guint64 *frames; /* of each path, if each has one picture */
  gdouble frame_rate;

  /* The streaming thread's. */
  guint n_opened;
  const ToolPictureReader *reader;
  gpointer file;
  guint64 n_pictures;
};

G_DEFINE_TYPE (ToolPictureSrc, tool_picture_src, GST_TYPE_PUSH_SRC);

static GstStaticPadTemplate src_template = GST_STATIC_PAD_TEMPLATE ("src",
    GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS_ANY);

/* Other files go to a decoder in one piece. It then takes the first picture
 * alone, and not the gain map or the video that a phone appends. */
static gpointer
open_encoded (const gchar *path, GError **error)
{
  g_autoptr (GstBuffer) buffer = NULL;
  g_autoptr (GstCaps) caps = NULL;
  GstSample **sample;
  gchar *bytes;
  gsize size;

  if (!g_file_get_contents (path, &bytes, &size, error))
    return NULL;

  if (size > 0) {
    caps = gst_type_find_helper_for_data (NULL, (guint8 *) bytes, size, NULL);
    buffer = gst_buffer_new_wrapped (g_steal_pointer (&bytes), size);
  }
  g_free (bytes);
  if (!caps ||
      !g_str_has_prefix (
          gst_structure_get_name (gst_caps_get_structure (caps, 0)),
          "image/")) {
    g_set_error_literal (error, FID_ERROR, FID_ERROR_INVALID,
        "the file holds no picture of a known type");
    return NULL;
  }
  sample = g_new (GstSample *, 1);
  *sample = gst_sample_new (buffer, caps, NULL, NULL);
  return sample;
}

static GstSample *
read_encoded (gpointer file, GError **error)
{
  return g_steal_pointer ((GstSample **) file);
}

static const ToolPictureReader encoded_reader = { open_encoded, read_encoded,
  g_free };

static const ToolPictureReader *
choose_reader (const gchar *path)
{
  switch (tool_picture_find_type (path)) {
    case TOOL_PICTURE_GIF:
      return &tool_gif_reader;
    case TOOL_PICTURE_TIFF:
      return &tool_tiff_reader;
    default:
      return &encoded_reader;
  }
}

static GstSample *
read_picture (ToolPictureSrc *self, GError **error)
{
  for (;;) {
    GstSample *sample =
        self->file ? self->reader->read (self->file, error) : NULL;
    const gchar *path = self->paths[self->n_opened];

    if (sample || *error || !path)
      return sample;

    if (self->file)
      self->reader->close (self->file);
    self->n_opened++;
    self->reader = choose_reader (path);
    self->file = self->reader->open (path, error);
  }
}

static gboolean
announce (ToolPictureSrc *self, const GstCaps *found)
{
  g_autoptr (GstCaps) caps = gst_caps_copy (found);
  gint frames, seconds;

  gst_util_double_to_fraction (self->frame_rate, &frames, &seconds);
  if (self->frame_rate > 0 ||
      !gst_structure_has_field (gst_caps_get_structure (caps, 0), "framerate"))
    gst_caps_set_simple (caps, "framerate", GST_TYPE_FRACTION, frames, seconds,
        NULL);
  return gst_base_src_set_caps (GST_BASE_SRC (self), caps);
}

static GstClockTime
get_time (const ToolPictureSrc *self, guint64 frame)
{
  return (GstClockTime) llround (frame / self->frame_rate * GST_SECOND);
}

static GstFlowReturn
tool_picture_src_create (GstPushSrc *src, GstBuffer **buffer)
{
  ToolPictureSrc *self = TOOL_PICTURE_SRC (src);
  g_autoptr (GError) error = NULL;
  g_autoptr (GstSample) sample = read_picture (self, &error);
  guint index = self->n_opened - 1;

  if (sample && !announce (self, gst_sample_get_caps (sample)))
    g_set_error_literal (&error, FID_ERROR, FID_ERROR_INVALID,
        "the picture is of another type than those before it");
  if (error) {
    g_autofree gchar *name = g_path_get_basename (self->paths[index]);

    if (self->paths[1])
      g_prefix_error (&error, "%s: ", name);
    gst_element_post_message (GST_ELEMENT (self),
        gst_message_new_error (GST_OBJECT (self), error, NULL));
  }
  if (error || !sample)
    return error ? GST_FLOW_ERROR : GST_FLOW_EOS;

  *buffer = gst_buffer_copy (gst_sample_get_buffer (sample));
  if (self->frame_rate > 0)
    GST_BUFFER_PTS (*buffer) =
        get_time (self, self->n_pictures + self->frames[index] - index);
  self->n_pictures++;
  return GST_FLOW_OK;
}

/* The caps are set with each picture. */
static gboolean
tool_picture_src_negotiate (GstBaseSrc *src)
{
  return TRUE;
}

static gboolean
tool_picture_src_query (GstBaseSrc *src, GstQuery *query)
{
  ToolPictureSrc *self = TOOL_PICTURE_SRC (src);
  GstFormat format = GST_FORMAT_UNDEFINED;

  if (GST_QUERY_TYPE (query) == GST_QUERY_DURATION)
    gst_query_parse_duration (query, &format, NULL);
  if (format != GST_FORMAT_TIME || self->frame_rate == 0 || !self->paths[1])
    return GST_BASE_SRC_CLASS (tool_picture_src_parent_class)
        ->query (src, query);

  gst_query_set_duration (query, format,
      (gint64) get_time (self,
          self->frames[g_strv_length (self->paths) - 1] + 1));
  return TRUE;
}

static void
tool_picture_src_finalize (GObject *object)
{
  ToolPictureSrc *self = TOOL_PICTURE_SRC (object);

  if (self->file)
    self->reader->close (self->file);
  g_strfreev (self->paths);
  g_free (self->frames);
  G_OBJECT_CLASS (tool_picture_src_parent_class)->finalize (object);
}

static void
tool_picture_src_class_init (ToolPictureSrcClass *klass)
{
  GstElementClass *element_class = GST_ELEMENT_CLASS (klass);

  G_OBJECT_CLASS (klass)->finalize = tool_picture_src_finalize;
  GST_BASE_SRC_CLASS (klass)->negotiate = tool_picture_src_negotiate;
  GST_BASE_SRC_CLASS (klass)->query = tool_picture_src_query;
  GST_PUSH_SRC_CLASS (klass)->create = tool_picture_src_create;

  gst_element_class_add_static_pad_template (element_class, &src_template);
  gst_element_class_set_static_metadata (element_class, "Picture source",
      "Source/File", "Reads picture files as a video", "gst-fiducial");
}

static void
tool_picture_src_init (ToolPictureSrc *self)
{
  gst_base_src_set_format (GST_BASE_SRC (self), GST_FORMAT_TIME);
}

gboolean
tool_picture_src_reads (const gchar *input, const ToolSourceOptions *options)
{
  return options->pictures || tool_picture_list_is_named_by (input) ||
      choose_reader (input) != &encoded_reader ||
      (tool_picture_has_extension (input) &&
          g_file_test (input, G_FILE_TEST_IS_REGULAR));
}

GStrv
tool_picture_src_list (const gchar *input, const ToolSourceOptions *options,
    GError **error)
{
  gchar *alone[] = { (gchar *) input, NULL };
  GStrv paths;

  if (!options->pictures && tool_picture_list_is_named_by (input))
    paths = tool_picture_list_find (input, error);
  else
    paths = g_strdupv (options->pictures ? options->pictures : alone);
  if (paths) {
    tool_picture_list_sort (paths);
    tool_picture_list_keep_one_type (paths);
  }
  return paths;
}

/* decodebin may add a parser, which would find more pictures in a JPEG file. */
const gchar *
tool_picture_src_describe (GStrv paths)
{
  gst_element_register (NULL, ELEMENT_NAME, GST_RANK_NONE,
      TOOL_TYPE_PICTURE_SRC);
  switch (tool_picture_find_type (paths[0])) {
    case TOOL_PICTURE_JPEG:
      return ELEMENT_NAME " name=input ! jpegdec";
    case TOOL_PICTURE_OTHER:
      return ELEMENT_NAME " name=input ! decodebin";
    default:
      return ELEMENT_NAME " name=input";
  }
}

void
tool_picture_src_set_files (ToolPictureSrc *self, GStrv paths,
    gdouble frame_rate)
{
  self->paths = paths;
  self->frames = tool_picture_list_number (paths);
  self->frame_rate = frame_rate;
}

const gchar *
tool_picture_src_get_first_file (ToolPictureSrc *self)
{
  return self->paths[0];
}
