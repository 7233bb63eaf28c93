/* The CPU time of undistort on 1080p frames, beside GStreamer's cameraundistort
 * and OpenCV's remap, and how far its picture is from OpenCV's. */
#include "tests/support/opencv-remap.h"
#include "tests/support/pipeline.h"

#include <gst/video/video.h>
#include <time.h>

#define FRAMES 40
#define RING 8 /* frames in turn, too many for the nearer caches */

typedef struct
{
  const gchar *name;
  FidCamera camera;
  gdouble alpha;
} Lens;

typedef struct
{
  GstVideoInfo info;
  GstBuffer *frames[RING];
} Video;

static gdouble
cpu_milliseconds (void)
{
  return 1e3 * clock () / CLOCKS_PER_SEC;
}

/* Noise, which shows the least difference in position. */
static void
video_init (Video *video, const gchar *format)
{
  g_autoptr (GRand) rand = g_rand_new_with_seed (1);

  gst_video_info_set_format (&video->info,
      gst_video_format_from_string (format), 1920, 1080);
  for (gint i = 0; i < RING; i++) {
    guint32 *noise = g_malloc (video->info.size);

    for (gsize k = 0; k < video->info.size / sizeof (guint32); k++)
      noise[k] = g_rand_int (rand);
    video->frames[i] = gst_buffer_new_wrapped (noise, video->info.size);
  }
}

static void
video_clear (Video *video)
{
  for (gint i = 0; i < RING; i++)
    gst_buffer_unref (video->frames[i]);
}

/* Takes @element. @first is its output for the first frame, which is not timed
 * because the maps are made then. */
static gdouble
time_element (GstElement *element, const Video *video, GstBuffer **first)
{
  g_autoptr (GstElement) owned = gst_object_ref_sink (element);
  g_autoptr (GstHarness) harness =
      gst_harness_new_with_element (owned, "sink", "src");
  g_autoptr (GstBuffer) out = NULL;
  gdouble start;

  gst_harness_set_src_caps (harness, gst_video_info_to_caps (&video->info));
  out = gst_harness_push_and_pull (harness, gst_buffer_ref (video->frames[0]));
  if (first)
    *first = gst_buffer_copy_deep (out);
  gst_clear_buffer (&out);

  start = cpu_milliseconds ();
  for (gint i = 0; i < FRAMES; i++)
    gst_buffer_unref (gst_harness_push_and_pull (harness,
        gst_buffer_ref (video->frames[i % RING])));
  return (cpu_milliseconds () - start) / FRAMES;
}

static GstElement *
make_undistort (const Lens *lens)
{
  const FidCamera *c = &lens->camera;
  const gdouble *d = c->distortion;
  g_autofree gchar *numbers = g_strdup_printf (c->model == FID_LENS_FISHEYE
          ? "fx=%g fy=%g cx=%g cy=%g k1=%g k2=%g model=fisheye"
          : "fx=%g fy=%g cx=%g cy=%g k1=%g k2=%g",
      c->fx, c->fy, c->cx, c->cy, d[0], d[1]);

  return gst_element_factory_make_full ("undistort", "calibration", numbers,
      "alpha", lens->alpha, NULL);
}

/* NaN where it is absent, or lacks the lens model or the format. */
static gdouble
time_cameraundistort (const Lens *lens, const Video *video)
{
  const FidCamera *c = &lens->camera;
  g_autoptr (GstElementFactory) factory =
      gst_element_factory_find ("cameraundistort");
  g_autoptr (GstCaps) caps = gst_video_info_to_caps (&video->info);
  g_autofree gchar *settings = g_strdup_printf (
      "<?xml version=\"1.0\"?>\n<opencv_storage>"
      "<cameraMatrix type_id=\"opencv-matrix\"><rows>3</rows><cols>3</cols>"
      "<dt>d</dt><data>%g 0 %g 0 %g %g 0 0 1</data></cameraMatrix>"
      "<distCoeffs type_id=\"opencv-matrix\"><rows>5</rows><cols>1</cols>"
      "<dt>d</dt><data>%g %g 0 0 0</data></distCoeffs></opencv_storage>",
      c->fx, c->cx, c->fy, c->cy, c->distortion[0], c->distortion[1]);

  if (c->model == FID_LENS_FISHEYE || !factory ||
      !gst_element_factory_can_sink_any_caps (factory, caps))
    return NAN;
  return time_element (gst_element_factory_create_full (factory, "settings",
                           settings, "alpha", lens->alpha, NULL),
      video, NULL);
}

static gdouble
time_opencv (const Lens *lens, const Video *video, GstBuffer *ours,
    gdouble *difference)
{
  g_autoptr (TestOpencvRemap) remap = test_opencv_remap_new (&lens->camera,
      &gst_buffer_get_fiducial_camera_meta (ours)->value.camera);
  g_autofree guint8 *out = g_malloc0 (video->info.size);
  gint channels = GST_VIDEO_INFO_COMP_PSTRIDE (&video->info, 0);
  gdouble start = cpu_milliseconds (), time;
  GstMapInfo map;

  for (gint i = FRAMES; i-- > 0;) {
    gst_buffer_map (video->frames[i % RING], &map, GST_MAP_READ);
    test_opencv_remap_run (remap, channels, 0, map.data, out);
    gst_buffer_unmap (video->frames[i % RING], &map);
  }
  time = (cpu_milliseconds () - start) / FRAMES;

  *difference = 0;
  gst_buffer_map (ours, &map, GST_MAP_READ);
  for (gsize i = 0; i < video->info.size; i++)
    if (i % channels < 3) /* the x of RGBx has no meaning */
      *difference = MAX (*difference, abs (map.data[i] - out[i]));
  gst_buffer_unmap (ours, &map);
  return time;
}

static void
print_cell (const gchar *format, gdouble value)
{
  gchar text[G_ASCII_DTOSTR_BUF_SIZE];

  g_print (" %16s",
      isnan (value) ? "-"
                    : g_ascii_formatd (text, sizeof (text), format, value));
}

static void
print_row (const Lens *lens, const gchar *format)
{
  g_autoptr (GstBuffer) first = NULL;
  gdouble opencv = NAN, difference = NAN;
  Video video;

  video_init (&video, format);
  g_print ("%-18s %-6s", lens->name, format);
  print_cell ("%.2f", time_element (make_undistort (lens), &video, &first));
  if (!GST_VIDEO_INFO_IS_YUV (&video.info))
    opencv = time_opencv (lens, &video, first, &difference);
  print_cell ("%.2f", time_cameraundistort (lens, &video));
  print_cell ("%.2f", opencv);
  print_cell ("%.0f", difference);
  g_print ("\n");
  video_clear (&video);
}

int
main (int argc, char **argv)
{
  static const gchar *const formats[] = { "GRAY8", "RGB", "RGBx", "NV12",
    "I420", "YUY2" };
  const FidCamera barrel = { 1920, 1080, 1900, 1900, 960, 540, 0,
    FID_LENS_PINHOLE, 4, { -0.46, 0.28 } };
  const FidCamera fisheye = { 1920, 1080, 900, 900, 960, 540, 0,
    FID_LENS_FISHEYE, 4, { -0.01, 0.02 } };
  const Lens lenses[] = { { "barrel", barrel, 0 },
    { "barrel, alpha=1", barrel, 1 }, { "fisheye", fisheye, 0 },
    { "fisheye, alpha=1", fisheye, 1 } };

  gst_init (&argc, &argv);
  g_print ("%-25s %16s %16s %16s %16s\n", "CPU ms a 1080p frame", "undistort",
      "cameraundistort", "cv::remap", "levels apart");
  for (gsize i = 0; i < G_N_ELEMENTS (lenses); i++)
    for (gsize k = 0; k < (i == 0 ? G_N_ELEMENTS (formats) : 2); k++)
      print_row (&lenses[i], formats[k]);
  return EXIT_SUCCESS;
}
