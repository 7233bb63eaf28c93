#include "gst/tool/source/pictures/reader.h"

#include "gst/elements/common/frame.h"
#include "lib/base/error.h"

#include <glib/gstdio.h>
#include <libexif/exif-data.h>

ToolPictureType
tool_picture_find_type (const gchar *path)
{
  static const struct
  {
    gchar magic[5];
    gsize size;
    ToolPictureType type;
  } types[] = {
    { "GIF8", 4, TOOL_PICTURE_GIF },
    { "\xff\xd8", 2, TOOL_PICTURE_JPEG },
    { "II*\0", 4, TOOL_PICTURE_TIFF },
    { "MM\0*", 4, TOOL_PICTURE_TIFF },
    { "II+\0", 4, TOOL_PICTURE_TIFF },
    { "MM\0+", 4, TOOL_PICTURE_TIFF },
  };
  /* Reading a camera or a pipe would take its data. */
  FILE *file =
      g_file_test (path, G_FILE_TEST_IS_REGULAR) ? g_fopen (path, "rbe") : NULL;
  gchar start[4];
  gboolean whole;

  if (!file)
    return TOOL_PICTURE_OTHER;

  whole = fread (start, sizeof (start), 1, file) == 1;
  (void) fclose (file);
  for (guint i = 0; whole && i < G_N_ELEMENTS (types); i++)
    if (memcmp (start, types[i].magic, types[i].size) == 0)
      return types[i].type;
  return TOOL_PICTURE_OTHER;
}

static guint
read_exif_orientation (const gchar *path)
{
  ExifData *exif = exif_data_new_from_file (path);
  const ExifEntry *entry;
  guint value = 0;

  if (!exif)
    return 0;

  entry = exif_content_get_entry (exif->ifd[EXIF_IFD_0], EXIF_TAG_ORIENTATION);
  if (entry && entry->format == EXIF_FORMAT_SHORT && entry->size >= 2)
    value = exif_get_short (entry->data, exif_data_get_byte_order (exif));
  exif_data_unref (exif);
  return value;
}

gboolean
tool_picture_find_orientation (const gchar *path, FidOrientation *orientation)
{
  ToolPictureType type = tool_picture_find_type (path);

  if (type != TOOL_PICTURE_JPEG && type != TOOL_PICTURE_TIFF)
    return FALSE;

  *orientation = fid_orientation_from_exif (type == TOOL_PICTURE_JPEG
          ? read_exif_orientation (path)
          : tool_tiff_read_orientation (path));
  return TRUE;
}

gboolean
tool_picture_describe (GstVideoInfo *info, GstVideoFormat format, guint width,
    guint height, GError **error)
{
  if (MIN (width, height) == 0 || MAX (width, height) > GST_FIDUCIAL_MAX_SIDE)
    return fid_fail (error, FID_ERROR_TOO_LARGE,
        "the picture is %ux%u, and its sides must be from 1 to %d pixels",
        width, height, GST_FIDUCIAL_MAX_SIDE);
  return gst_video_info_set_format (info, format, width, height);
}

/* Takes @pixels. */
GstSample *
tool_picture_wrap (const GstVideoInfo *info, gpointer pixels, GstClockTime time)
{
  g_autoptr (GstBuffer) buffer = gst_buffer_new_wrapped (pixels, info->size);
  g_autoptr (GstCaps) caps = gst_video_info_to_caps (info);

  GST_BUFFER_PTS (buffer) = time;
  return gst_sample_new (buffer, caps, NULL, NULL);
}
