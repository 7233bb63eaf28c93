/* Videos and pictures as people have them. Each is made of the same small clip,
 * and must give that clip's result. */
#include "tests/support/pipeline.h"
#include "tests/support/process.h"

#include <gif_lib.h>
#include <glib/gstdio.h>
#include <tiffio.h>

#define WIDTH 160
#define HEIGHT 120
#define N_FRAMES 12
#define RATE 180 /* degrees a second */
#define DISTANCE 0.3

/* Off centre, so that a calibration that is not turned shows. */
#define LENS "fx=150,fy=150,cx=88,cy=54,width=160,height=120"
#define CLIP \
  "markertestsrc num-buffers=%d omega=3.14159265 distance=0.3 noise=0 " \
  "calibration=" LENS " ! video/x-raw,format=GRAY8,width=160,height=120," \
  "framerate=30/1"
#define H264 \
  "videoconvert ! video/x-raw,format=I420 ! x264enc pass=quant " \
  "quantizer=8 speed-preset=ultrafast threads=1"
#define MEASURE "fiducial measure --dictionary 4x4_50 --learn none "

static guint8 frames[N_FRAMES][WIDTH * HEIGHT];

static void
render (void)
{
  static gboolean done;
  const TestRun *run = done ? NULL : test_run_pipeline (CLIP, N_FRAMES);

  for (guint i = 0; run && i < N_FRAMES; i++)
    gst_buffer_extract (run->buffers->pdata[i], 0, frames[i], sizeof frames[i]);
  done = TRUE;
}

static const gchar *
write_bytes (const gchar *name, gconstpointer bytes, gsize size)
{
  const gchar *path = test_scratch_path (name);

  (void) g_remove (path);
  g_assert_true (g_file_set_contents_full (path, bytes, size,
      G_FILE_SET_CONTENTS_NONE, 0644, NULL));
  return path;
}

static GByteArray *
read_bytes (const gchar *name)
{
  GByteArray *array;
  gchar *bytes;
  gsize size;

  g_assert_true (
      g_file_get_contents (test_scratch_path (name), &bytes, &size, NULL));
  array = g_byte_array_new_take ((guint8 *) bytes, size);
  g_test_queue_destroy ((GDestroyNotify) g_byte_array_unref, array);
  return array;
}

/* Gives the clip to a pipeline that ends in a sink with a location. */
static void
write_clip (const gchar *pipeline, const gchar *name)
{
  g_autofree gchar *description = NULL;
  g_autoptr (GstElement) element = NULL;
  g_autoptr (GstMessage) end = NULL;

  render ();
  description = g_strdup_printf (
      "filesrc location=%s ! rawvideoparse format=gray8 width=160 height=120 "
      "framerate=30/1 ! %s location=%s",
      write_bytes ("clip.raw", frames, sizeof frames), pipeline,
      test_scratch_path (name));
  element = gst_object_ref_sink (gst_parse_launch (description, NULL));
  gst_element_set_state (element, GST_STATE_PLAYING);
  end = gst_bus_timed_pop_filtered (GST_ELEMENT_BUS (element),
      GST_CLOCK_TIME_NONE, GST_MESSAGE_EOS | GST_MESSAGE_ERROR);
  gst_element_set_state (element, GST_STATE_NULL);
  g_assert_cmpint (GST_MESSAGE_TYPE (end), ==, GST_MESSAGE_EOS);
}

static TestOutput
measure (const gchar *arguments)
{
  return test_shell ("cd %s && " MEASURE "%s", test_scratch_path ("."),
      arguments);
}

static TestOutput
sum_up (const gchar *arguments)
{
  return test_shell ("cd %s && fiducial measure %s", test_scratch_path ("."),
      arguments);
}

/* A column of the summary's row for the marker, from 0. */
static gdouble
figure (const gchar *summary, gint column)
{
  gchar *rest = strstr (summary, "\n7 ");
  gdouble value = NAN;

  g_assert_nonnull (rest);
  rest += 2;
  for (gint i = 0; i <= column; i++)
    value = g_ascii_strtod (rest + strspn (rest, "% +"), &rest);
  return value;
}

static void
assert_clip (TestOutput output, const gchar *length, gdouble rate)
{
  g_assert_cmpint (output.status, ==, 0);
  assert_contains (output.out, length);
  assert_near (figure (output.out, 1), rate, 0.01 * rate);
  assert_near (figure (output.out, 8), DISTANCE, 0.01 * DISTANCE);
}

static void
assert_fails (TestOutput output, gint status, const gchar *cause)
{
  assert_contains (output.err, cause);
  g_assert_cmpint (output.status, ==, status);
}

/* The marker is on the optical axis. */
static void
assert_centred (const gchar *records)
{
  gchar *rest = strstr (records, "\"translation\": [");

  g_assert_nonnull (rest);
  assert_near (g_ascii_strtod (strchr (rest, '[') + 1, &rest), 0, 1e-3);
  assert_near (g_ascii_strtod (rest + 1, &rest), 0, 1e-3);
  assert_near (g_ascii_strtod (rest + 1, &rest), DISTANCE, 3e-3);
}

static void
test_rotation_tag (void)
{
  const guint32 turn[] = { 0, GUINT32_TO_BE (0x10000), 0,
    GUINT32_TO_BE (-0x10000), 0 };
  GByteArray *file;
  TestOutput output;

  write_clip (H264 " ! mp4mux ! filesink", "v.mp4");
  file = read_bytes ("v.mp4");
  memcpy ((gchar *) memmem (file->data, file->len, "tkhd", 4) + 44, turn,
      sizeof (turn));
  write_bytes ("v.mp4", file->data, file->len);

  output = measure (
      "--calibration " LENS " --readout-time 1e-4 --format json v.mp4");
  assert_contains (output.out, "\"width\": 120, \"height\": 160");
  assert_contains (output.out,
      "\"readout\": -0.0001, \"readout_axis\": \"horizontal\"");
  assert_centred (output.out);
}

/* Upside down, and with a second picture at its end, as phones append one. */
static void
test_photograph (void)
{
  const guint8 exif[] = { 0xFF, 0xD8, 0xFF, 0xE1, 0, 34, 'E', 'x', 'i', 'f', 0,
    0, 'M', 'M', 0, 42, 0, 0, 0, 8, 0, 1, 0x01, 0x12, 0, 3, 0, 0, 0, 1, 0, 3, 0,
    0, 0, 0, 0, 0 };
  GByteArray *file;
  TestOutput output;

  write_clip ("jpegenc quality=95 ! filesink", "p.jpg");
  file = read_bytes ("p.jpg");
  g_byte_array_prepend (g_byte_array_remove_range (file, 0, 2), exif,
      sizeof exif);
  write_bytes ("p.jpg", file->data, file->len);

  output = measure ("--calibration " LENS " --format json p.jpg");
  g_assert_cmpint (output.status, ==, 0);
  assert_contains (output.out, "\"cx\": 71, \"cy\": 65");
  assert_centred (output.out);
  assert_contains (output.err, "from rotate-0 to rotate-180");
  assert_near (figure (output.err, 0), DISTANCE, 3e-3);
}

static void
test_pixel_aspect (void)
{
  write_clip ("videoscale method=lanczos ! video/x-raw,width=240,height=120,"
              "pixel-aspect-ratio=2/3 ! matroskamux ! filesink",
      "v.mkv");
  assert_clip (measure ("--calibration " LENS " v.mkv"), "12 frames", RATE);
  assert_contains (measure ("--format json v.mkv").out, "\"fx\": 207.8");
}

static void
test_interlaced (void)
{
  const gchar *input = "filesrc location=%s ! rawvideoparse format=gray8 "
                       "width=160 height=120 framerate=15/1 interlaced=true "
                       "top-field-first=true";
  static guint8 woven[N_FRAMES / 2][WIDTH * HEIGHT];
  g_autofree gchar *source = NULL;
  g_autofree gchar *arguments = NULL;
  const TestRun *run;

  render ();
  for (gsize i = 0; i < N_FRAMES; i++)
    for (gsize y = i % 2; y < HEIGHT; y += 2)
      memcpy (woven[i / 2] + y * WIDTH, frames[i] + y * WIDTH, WIDTH);
  source = g_strdup_printf (input, write_bytes ("v", woven, sizeof woven));
  arguments = g_strdup_printf ("--calibration " LENS " 'gst:%s'", source);
  assert_clip (measure (arguments), "12 frames in 0.37 s", RATE);

  run = test_run_pipeline ("%s ! arucodetect dictionary=4x4_50", source);
  g_assert_cmpuint (run->warnings->len, ==, 1);
  assert_contains ((gchar *) run->warnings->pdata[0], "deinterlace");
}

/* mp4mux puts the movie's box last, so it can grow. */
static void
write_slow_motion (gfloat rate)
{
  guint8 meta[] = "\0\0\0\x5bmeta"
                  "\0\0\0\x2fkeys\0\0\0\0\0\0\0\1"
                  "\0\0\0\x1fmdtacom.android.capture.fps"
                  "\0\0\0\x24ilst\0\0\0\x1c\0\0\0\1"
                  "\0\0\0\x14"
                  "data\0\0\0\x17\0\0\0\0rate";
  GByteArray *file = read_bytes ("plain.mp4");
  guint8 *movie = (guint8 *) memmem (file->data, file->len, "moov", 4) - 4;
  guint32 word;

  /* Neither is aligned. */
  memcpy (&word, &rate, 4);
  word = GUINT32_TO_BE (word);
  memcpy (meta + sizeof meta - 5, &word, 4);
  memcpy (&word, movie, 4);
  word = GUINT32_FROM_BE (word) + sizeof meta - 1;
  word = GUINT32_TO_BE (word);
  memcpy (movie, &word, 4);
  g_byte_array_append (file, meta, sizeof meta - 1);
  write_bytes ("v.mp4", file->data, file->len);
}

static void
test_slow_motion (void)
{
  TestOutput output;

  write_clip (H264 " ! mp4mux ! filesink", "plain.mp4");
  write_slow_motion (120);
  output = measure ("--calibration " LENS " -o v.json v.mp4");
  assert_clip (output, "12 frames in 0.09 s", 4 * RATE);
  assert_contains (output.err, "taken at 120 frames a second");
  assert_contains (test_read_file (test_scratch_path ("v.json")),
      "\"time\": 0.2, \"real_time\": 0.05,");
  assert_clip (sum_up ("v.json"), "12 frames in 0.09 s", 4 * RATE);

  /* As a phone does in dim light. */
  write_slow_motion (60);
  output = measure ("--calibration " LENS " v.mp4");
  assert_clip (output, "12 frames", RATE);
  assert_contains (output.err, "--time-scale 0.5");
}

static void
test_folder (void)
{
  TestOutput output;

  write_clip ("pngenc ! multifilesink", "f%d.png");
  test_write_file ("._f1.png", "hidden");
  test_write_file ("other.jpg", "");
  assert_fails (measure ("."), 1, "--frame-rate");
  assert_fails (measure ("--frame-rate 30 --plot f3.png ."), 2, "overwritten");
  assert_fails (measure ("--frame-rate fast ."), 2, "--frame-rate takes");
  assert_clip (measure ("--calibration " LENS " --frame-rate 60 ."),
      "12 frames in 0.18 s", 2 * RATE);

  g_assert_no_errno (g_remove (test_scratch_path ("f7.png")));
  output = measure ("--calibration " LENS " --frame-rate 30 f*.png");
  assert_clip (output, "11 frames in 0.37 s", RATE);
  assert_contains (output.err, "skip 1");

  test_write_file ("f9.png", "damaged");
  assert_fails (measure ("--frame-rate 30 f%d.png"), 1, "f9.png: ");
}

static void
test_raw_stream (void)
{
  write_clip ("jpegenc quality=95 ! filesink", "v.mjpeg");
  test_write_file ("earlier.csv", "earlier");
  assert_fails (measure ("-o earlier.csv v.mjpeg"), 1, "--frame-rate");
  g_assert_cmpstr (test_read_file (test_scratch_path ("earlier.csv")), ==,
      "earlier");
  assert_clip (measure ("--calibration " LENS " --frame-rate 90/2 v.mjpeg"),
      "12 frames in 0.24 s", 1.5 * RATE);
}

/* Ten bits in sixteen. */
static void
write_stack (void)
{
  TIFF *tiff = TIFFOpen (test_scratch_path ("stack.tif"), "w");
  guint16 page[WIDTH * HEIGHT];

  render ();
  for (gint i = 0; i < N_FRAMES; i++) {
    for (gint k = 0; k < WIDTH * HEIGHT; k++)
      page[k] = 4 * frames[i][k];
    TIFFSetField (tiff, TIFFTAG_IMAGEWIDTH, WIDTH);
    TIFFSetField (tiff, TIFFTAG_IMAGELENGTH, HEIGHT);
    TIFFSetField (tiff, TIFFTAG_BITSPERSAMPLE, 16);
    TIFFSetField (tiff, TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK);
    TIFFWriteEncodedStrip (tiff, 0, page, sizeof page);
    TIFFWriteDirectory (tiff);
  }
  TIFFClose (tiff);
}

static void
test_tiff_stack (void)
{
  write_stack ();
  assert_clip (measure ("--calibration " LENS " --frame-rate 30 stack.tif"),
      "12 frames in 0.37 s", RATE);
}

/* Pixels that stay the same are transparent, and delays are rounded. */
static void
test_gif (void)
{
  GifFileType *gif = EGifOpenFileName (test_scratch_path ("v.gif"), 0, NULL);
  GifColorType greys[256];
  GifPixelType pixels[WIDTH * HEIGHT];

  render ();
  for (gint i = 0; i < 256; i++)
    greys[i] = (GifColorType){ i, i, i };
  EGifSetGifVersion (gif, TRUE);
  EGifPutScreenDesc (gif, WIDTH, HEIGHT, 8, 0,
      &(ColorMapObject){ 256, 8, FALSE, greys });
  for (gint i = 0; i < N_FRAMES; i++) {
    GifByteType control[4];

    for (gint k = 0; k < WIDTH * HEIGHT; k++)
      pixels[k] = i > 0 && frames[i][k] == frames[i - 1][k] ? 0 : frames[i][k];
    EGifGCBToExtension (
        &(GraphicsControlBlock){ DISPOSE_DO_NOT, FALSE, 3 + (i % 3 == 1), 0 },
        control);
    EGifPutExtension (gif, GRAPHICS_EXT_FUNC_CODE, sizeof control, control);
    EGifPutImageDesc (gif, 0, 0, WIDTH, HEIGHT, FALSE, NULL);
    EGifPutLine (gif, pixels, WIDTH * HEIGHT);
  }
  EGifCloseFile (gif, NULL);
  assert_clip (measure ("--calibration " LENS " v.gif"), "12 frames in 0.37 s",
      RATE);
}

static void
test_saved_records (void)
{
  TestOutput first, again;

  write_clip ("avimux ! filesink", "v.avi");
  first = measure ("--calibration " LENS " --marker-size 0.1 --time-scale 0.5 "
                   "--watch -o v.csv v.avi");
  assert_contains (first.out, "distance 0.300 m");
  again = sum_up ("--plot p.svg --units rpm --panels rate,position v.csv");
  assert_clip (again, "12 frames in 0.18 s", 2 * RATE);
  assert_contains (first.out, again.out);
  assert_contains (test_read_file (test_scratch_path ("p.svg")),
      "viewBox=\"0 0 680.3");

  g_assert_cmpstr (again.out, ==,
      test_shell (
          "cd %s && tr ,. ';,' <v.csv | sed 's/$/\\r/' | iconv -t utf-16 "
          ">excel.csv && fiducial measure excel.csv",
          test_scratch_path ("."))
          .out);
  assert_fails (sum_up ("--marker-size 0.2 v.csv"), 2, "--marker-size");
  assert_fails (sum_up ("--plot p.svg --panels spin v.csv"), 2, "position");
  test_write_file ("other.csv", "frame,time_s\n1,2\n");
  assert_fails (sum_up ("other.csv"), 1,
      "line 1: the header lacks the column \"target\"");
}

static void
test_annotated_pictures_keep_their_last_frame (void)
{
  g_autoptr (GstElement) player = NULL;
  g_autofree gchar *description =
      g_strdup_printf ("filesrc location=%s ! qtdemux ! fakesink",
          test_scratch_path ("annotated.mp4"));
  gint64 duration;

  write_stack ();
  g_assert_cmpint (
      measure ("--frame-rate 30 --video annotated.mp4 stack.tif").status, ==,
      0);
  player = gst_object_ref_sink (gst_parse_launch (description, NULL));
  gst_element_set_state (player, GST_STATE_PAUSED);
  gst_element_get_state (player, NULL, NULL, GST_CLOCK_TIME_NONE);
  g_assert_true (
      gst_element_query_duration (player, GST_FORMAT_TIME, &duration));
  gst_element_set_state (player, GST_STATE_NULL);
  g_assert_cmpint (llround (30.0 * duration / GST_SECOND), ==, N_FRAMES);
}

/* libav's decoders give the first colorimetry. */
static void
test_grey_stays_grey (void)
{
  const gchar *video = test_scratch_path ("annotated.mp4");

  for (gint matrix = 0; matrix < 2; matrix++) {
    const TestRun *run;
    guint8 corner[3];

    g_assert_cmpint (
        test_shell (
            "fiducial measure --video %s 'gst:markertestsrc "
            "num-buffers=5 ! video/x-raw,format=GRAY8,width=320,height=240 ! "
            "capssetter caps=video/x-raw,colorimetry=(string)1:%d:0:0'",
            video, matrix)
            .status,
        ==, 0);
    run = test_run_pipeline ("filesrc location=%s ! decodebin ! videoconvert ! "
                             "video/x-raw,format=RGB",
        video);
    gst_buffer_extract (run->buffers->pdata[0], 3 * 320 * 120, corner, 3);
    assert_near ((gdouble) corner[0], corner[1], 4);
    g_assert_cmpint (corner[0], >, 64);
  }
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/videos/rotation-tag", test_rotation_tag);
  g_test_add_func ("/videos/photograph", test_photograph);
  g_test_add_func ("/videos/pixel-aspect", test_pixel_aspect);
  g_test_add_func ("/videos/interlaced", test_interlaced);
  g_test_add_func ("/videos/slow-motion", test_slow_motion);
  g_test_add_func ("/videos/folder", test_folder);
  g_test_add_func ("/videos/raw-stream", test_raw_stream);
  g_test_add_func ("/videos/tiff-stack", test_tiff_stack);
  g_test_add_func ("/videos/gif", test_gif);
  g_test_add_func ("/videos/saved-records", test_saved_records);
  g_test_add_func ("/videos/annotated-pictures-keep-their-last-frame",
      test_annotated_pictures_keep_their_last_frame);
  g_test_add_func ("/videos/grey-stays-grey", test_grey_stays_grey);
  return g_test_run ();
}
