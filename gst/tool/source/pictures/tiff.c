/* The pages of a TIFF file, as high-speed cameras and microscopes save them. */
#include "gst/tool/source/pictures/reader.h"
#include "lib/base/error.h"

#include <tiffio.h>

#define RGBA_FORMAT \
  (G_BYTE_ORDER == G_LITTLE_ENDIAN ? GST_VIDEO_FORMAT_RGBA \
                                   : GST_VIDEO_FORMAT_ABGR)
#define GRAY16_FORMAT \
  (G_BYTE_ORDER == G_LITTLE_ENDIAN ? GST_VIDEO_FORMAT_GRAY16_LE \
                                   : GST_VIDEO_FORMAT_GRAY16_BE)

typedef struct
{
  TIFF *tiff;
  guint n_read; /* pages */
} Stack;

/* Cameras' private tags would each be warned of on standard error. */
static TIFF *
open_quietly (const gchar *path)
{
  TIFFSetWarningHandler (NULL);
  TIFFSetErrorHandler (NULL);
  return TIFFOpen (path, "rm");
}

static guint16
get_short (TIFF *tiff, guint32 tag, guint16 absent)
{
  guint16 value;

  return TIFFGetField (tiff, tag, &value) ? value : absent;
}

static guint32
get_long (TIFF *tiff, guint32 tag)
{
  guint32 value;

  return TIFFGetField (tiff, tag, &value) ? value : 0;
}

guint
tool_tiff_read_orientation (const gchar *path)
{
  TIFF *tiff = open_quietly (path);
  guint value = tiff ? get_short (tiff, TIFFTAG_ORIENTATION, 0) : 0;

  g_clear_pointer (&tiff, TIFFClose);
  return value;
}

static gpointer
open_stack (const gchar *path, GError **error)
{
  Stack stack = { open_quietly (path) };

  if (stack.tiff)
    return g_memdup2 (&stack, sizeof (stack));
  g_set_error_literal (error, FID_ERROR, FID_ERROR_INVALID,
      "the TIFF file is damaged");
  return NULL;
}

static void
close_stack (gpointer data)
{
  TIFFClose (((Stack *) data)->tiff);
  g_free (data);
}

/* Grey keeps its depth, since 12 bits in 16 would lose half of them as RGBA. */
static GstVideoFormat
choose_format (TIFF *tiff)
{
  guint bits = get_short (tiff, TIFFTAG_BITSPERSAMPLE, 1);

  if (TIFFIsTiled (tiff) || (bits != 8 && bits != 16) ||
      get_short (tiff, TIFFTAG_SAMPLESPERPIXEL, 1) != 1 ||
      get_short (tiff, TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_UINT) ==
          SAMPLEFORMAT_IEEEFP ||
      get_short (tiff, TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK) !=
          PHOTOMETRIC_MINISBLACK)
    return RGBA_FORMAT;
  return bits == 8 ? GST_VIDEO_FORMAT_GRAY8 : GRAY16_FORMAT;
}

/* Rows stay in the order in which they are stored. */
static gboolean
read_pixels (TIFF *tiff, const GstVideoInfo *info, gpointer pixels)
{
  if (GST_VIDEO_INFO_IS_RGB (info))
    return TIFFReadRGBAImageOriented (tiff, info->width, info->height, pixels,
        get_short (tiff, TIFFTAG_ORIENTATION, ORIENTATION_TOPLEFT), TRUE);

  for (gsize y = 0; y < (gsize) info->height; y++)
    if (TIFFReadScanline (tiff, (guint8 *) pixels + y * info->stride[0], y, 0) <
        0)
      return FALSE;
  return TRUE;
}

static GstSample *
read_page (Stack *stack, GError **error)
{
  TIFF *tiff = stack->tiff;
  g_autofree gpointer pixels = NULL;
  gchar cause[1024] = "it is damaged or cut short";
  GstVideoInfo info;

  if (!tool_picture_describe (&info, choose_format (tiff),
          get_long (tiff, TIFFTAG_IMAGEWIDTH),
          get_long (tiff, TIFFTAG_IMAGELENGTH), error))
    return NULL;

  pixels = g_malloc0 (info.size);
  if ((!GST_VIDEO_INFO_IS_RGB (&info) || TIFFRGBAImageOK (tiff, cause)) &&
      read_pixels (tiff, &info, pixels))
    return tool_picture_wrap (&info, g_steal_pointer (&pixels),
        GST_CLOCK_TIME_NONE);

  g_set_error (error, FID_ERROR, FID_ERROR_INVALID,
      "page %u cannot be read: %s", stack->n_read, cause);
  return NULL;
}

/* Thumbnails are passed over. */
static GstSample *
read_stack (gpointer data, GError **error)
{
  Stack *stack = data;

  do {
    if (stack->n_read++ == 0)
      continue;
    if (TIFFLastDirectory (stack->tiff))
      return NULL;
    if (!TIFFReadDirectory (stack->tiff)) {
      g_set_error (error, FID_ERROR, FID_ERROR_INVALID,
          "page %u cannot be read: it is damaged or cut short", stack->n_read);
      return NULL;
    }
  } while (get_long (stack->tiff, TIFFTAG_SUBFILETYPE) & FILETYPE_REDUCEDIMAGE);
  return read_page (stack, error);
}

const ToolPictureReader tool_tiff_reader = { open_stack, read_stack,
  close_stack };
