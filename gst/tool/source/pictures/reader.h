/* Files of several pictures, which GStreamer's own elements cannot read: libav
 * takes a TIFF's first page alone, and loses a GIF's times and its end. */
#pragma once

#include "lib/camera/orientation.h"

#include <gst/video/video.h>

G_BEGIN_DECLS

typedef struct
{
  gpointer (*open) (const gchar *path, GError **error);
  /* The next picture, with a timestamp if the file has times. NULL at the end,
   * or with an error. */
  GstSample *(*read) (gpointer file, GError **error);
  void (*close) (gpointer file);
} ToolPictureReader;

extern const ToolPictureReader tool_gif_reader, tool_tiff_reader;

typedef enum
{
  TOOL_PICTURE_OTHER,
  TOOL_PICTURE_GIF,
  TOOL_PICTURE_JPEG,
  TOOL_PICTURE_TIFF,
} ToolPictureType;

/* By the first bytes of a regular file. */
ToolPictureType tool_picture_find_type (const gchar *path);

/* The turn that shows a JPEG or TIFF file upright. FALSE for other files. */
gboolean tool_picture_find_orientation (const gchar *path,
    FidOrientation *orientation);

/* For the readers. The first fails for a size that the elements do not take. */
gboolean tool_picture_describe (GstVideoInfo *info, GstVideoFormat format,
    guint width, guint height, GError **error);
GstSample *tool_picture_wrap (const GstVideoInfo *info, gpointer pixels,
    GstClockTime time);
guint tool_tiff_read_orientation (const gchar *path);

G_END_DECLS
