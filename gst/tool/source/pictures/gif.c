/* The frames of a GIF, each of which is painted over those before it. */
#include "gst/tool/source/pictures/reader.h"
#include "lib/base/error.h"

#include <gif_lib.h>

#define TICK (10 * GST_MSECOND) /* what delays are counted in */
#define PIXEL_SIZE 3

typedef struct
{
  GifFileType *gif;
  GstVideoInfo info;
  guint8 *canvas;
  gint n_read;
  guint64 n_ticks; /* up to the next frame */
  gdouble period; /* in ticks; 0 without times, and NaN for uneven ones */
} Animation;

static GraphicsControlBlock
get_control (const Animation *animation, gint frame)
{
  GraphicsControlBlock control;

  DGifSavedExtensionToGCB (animation->gif, frame, &control);
  return control;
}

/* 30 frames a second are stored as delays of 3, 4 and 3. Where the times are
 * within a tick of a line, its slope is the period that they were rounded from.
 */
static gdouble
fit_period (const Animation *animation)
{
  gdouble count = animation->gif->ImageCount, middle = (count - 1) / 2;
  gdouble time = 0, moment = 0, low = INFINITY, high = -INFINITY, period;

  if (count < 2)
    return 0;

  for (gint i = 0; i < count; time += get_control (animation, i++).DelayTime)
    moment += (i - middle) * time;
  period = 12 * moment / (count * (count * count - 1));

  time = 0;
  for (gint i = 0; i < count; time += get_control (animation, i++).DelayTime) {
    low = fmin (low, time - i * period);
    high = fmax (high, time - i * period);
  }
  return high - low < 1.5 ? period : NAN;
}

static void
close_animation (gpointer data)
{
  Animation *animation = data;

  DGifCloseFile (animation->gif, NULL);
  g_free (animation->canvas);
  g_free (animation);
}

static gboolean
load (Animation *animation, const gchar *path, GError **error)
{
  gint code = 0;
  GifFileType *gif = animation->gif = DGifOpenFileName (path, &code);

  if (gif &&
      !tool_picture_describe (&animation->info, GST_VIDEO_FORMAT_RGB,
          gif->SWidth, gif->SHeight, error))
    return FALSE;
  if (!gif || DGifSlurp (gif) != GIF_OK)
    return fid_fail (error, FID_ERROR_INVALID,
        "the GIF is damaged or cut short");

  animation->canvas = g_malloc (animation->info.size);
  memset (animation->canvas, 255, animation->info.size);
  animation->period = fit_period (animation);
  if (animation->period > 0)
    gst_util_double_to_fraction (GST_SECOND / (animation->period * TICK),
        &animation->info.fps_n, &animation->info.fps_d);
  return TRUE;
}

static gpointer
open_animation (const gchar *path, GError **error)
{
  Animation *animation = g_new0 (Animation, 1);

  if (!load (animation, path, error))
    g_clear_pointer (&animation, close_animation);
  return animation;
}

/* With @erase, the frame's area becomes white, as on a web page. */
static void
paint (const Animation *animation, gboolean erase, guint8 *pixels)
{
  const SavedImage *frame = &animation->gif->SavedImages[animation->n_read];
  const GifImageDesc *box = &frame->ImageDesc;
  const ColorMapObject *palette =
      box->ColorMap ? box->ColorMap : animation->gif->SColorMap;
  gint clear = get_control (animation, animation->n_read).TransparentColor;
  gint width = MIN (box->Width, animation->info.width - box->Left);
  gint height = MIN (box->Height, animation->info.height - box->Top);

  for (gssize y = 0; y < height; y++) {
    for (gssize x = 0; x < width; x++) {
      gint index = frame->RasterBits[y * box->Width + x];
      guint8 *pixel = pixels + (box->Top + y) * animation->info.stride[0] +
          (box->Left + x) * PIXEL_SIZE;

      if (erase)
        memset (pixel, 255, PIXEL_SIZE);
      else if (index != clear && palette && index < palette->ColorCount)
        memcpy (pixel, &palette->Colors[index], PIXEL_SIZE);
    }
  }
}

static GstClockTime
get_time (const Animation *animation)
{
  if (isnan (animation->period))
    return animation->n_ticks * TICK;
  return animation->period > 0
      ? (GstClockTime) (animation->n_read * animation->period * TICK)
      : GST_CLOCK_TIME_NONE;
}

static GstSample *
read_animation (gpointer data, GError **error)
{
  Animation *animation = data;
  GstClockTime time = get_time (animation);
  GraphicsControlBlock control;
  guint8 *pixels;

  if (animation->n_read == animation->gif->ImageCount)
    return NULL;

  control = get_control (animation, animation->n_read);
  pixels = g_memdup2 (animation->canvas, animation->info.size);
  paint (animation, FALSE, pixels);
  if (control.DisposalMode == DISPOSE_BACKGROUND)
    paint (animation, TRUE, animation->canvas);
  else if (control.DisposalMode != DISPOSE_PREVIOUS)
    memcpy (animation->canvas, pixels, animation->info.size);

  animation->n_read++;
  animation->n_ticks += control.DelayTime;
  return tool_picture_wrap (&animation->info, pixels, time);
}

const ToolPictureReader tool_gif_reader = { open_animation, read_animation,
  close_animation };
