/* The native detector, and the tracker that learns the camera. Random pixels
 * never show a marker, so an input is a Header and then Steps that paint a
 * small picture and search it. */
#include "lib/math/homography.h"
#include "lib/math/matrix.h"
#include "lib/opencv/dictionaries.h"
#include "lib/track/tracker.h"
#include "tests/fuzz/fuzz.h"

#include <string.h>

#define MAX_STEPS 24
#define MAX_FRAMES 48 /* that films may give */

typedef struct
{
  guint8 width, height; /* less 1 */
  guint8 step, padding; /* of the samples and of the rows */
  guint8 inverted, tracking, dictionaries;
  guint8 lens; /* none, a pinhole or a fisheye */
  gint8 k1;
  guint8 learn;
  gint8 readout, exposure; /* see time_of() */
} Header;

typedef enum
{
  STEP_MARKER,
  STEP_NOISE,
  STEP_BLUR,
  STEP_SEARCH,
  STEP_FILM,
  STEP_SETTINGS,
  N_STEP_KINDS
} StepKind;

typedef struct
{
  guint8 kind;
  guint8 dictionary, id;
  guint8 black, white;
  guint8 wrong_cell;
  guint8 corners[4][2]; /* from a little outside the picture */
} Step;

typedef struct
{
  FidImage image;
  guint8 *data;
} Picture;

typedef struct
{
  Picture picture;
  FidDetector *detector;
  FidMarkerTracker *tracker;
  FidTrackingSettings settings;
  gdouble time;
  guint n_frames;
  Step marker; /* the last that was painted */
} Stream;

static void
put (Picture *picture, gint x, gint y, gint level)
{
  const FidImage *image = &picture->image;

  picture->data[y * image->stride + x * image->step] = CLAMP (level, 0, 255);
}

static FidVec2
corner_of (const Step *step, gint i, const FidImage *image)
{
  return fid_vec2 ((step->corners[i][0] - 16) / 224.0 * image->width,
      (step->corners[i][1] - 16) / 224.0 * image->height);
}

static const FidDictionary *
dictionary_of (const Step *step)
{
  guint count = 1;

  while (fid_dictionary_builtin_name (count))
    count++;
  return fid_dictionary_lookup (
      fid_dictionary_builtin_name (step->dictionary % count), NULL);
}

/* With a white margin of one cell. */
static void
paint_marker (Picture *picture, const Step *step)
{
  const FidDictionary *dictionary = dictionary_of (step);
  const FidLayout *layout = dictionary->layout;
  gint rings = MAX (layout->rings, 1);
  FidMarkerPattern pattern;
  guint64 code = dictionary->codes[step->id % dictionary->n_codes];
  FidMat3 from_square, to_square;
  FidVec2 corners[4];

  if (step->wrong_cell < layout->n_bits)
    code ^= G_GUINT64_CONSTANT (1) << step->wrong_cell;
  pattern = fid_layout_draw (layout, code, FALSE);
  for (gint i = 0; i < 4; i++)
    corners[i] = corner_of (step, i, &picture->image);
  if (!fid_homography_from_square (corners, &from_square) ||
      !fid_mat3_invert (from_square, &to_square))
    return;

  for (gint y = 0; y < picture->image.height; y++) {
    for (gint x = 0; x < picture->image.width; x++) {
      FidVec2 at = fid_homography_apply (&to_square, fid_vec2 (x, y));
      gdouble row = floor (at.y * layout->side);
      gdouble column = floor (at.x * layout->side);

      if (row >= -rings && row < layout->side + rings && column >= -rings &&
          column < layout->side + rings)
        put (picture, x, y,
            fid_cell_set_has (&pattern.bright, row, column) ? step->white
                                                            : step->black);
    }
  }
}

/* The corners' bytes are a tile, and the id its scale. */
static void
add_noise (Picture *picture, const Step *step)
{
  const guint8 *tile = (const guint8 *) step->corners;
  guint scale = 1 + step->id % 8;

  for (gint y = 0; y < picture->image.height; y++) {
    for (gint x = 0; x < picture->image.width; x++) {
      guint place = (x / scale * (y / scale * step->black + 1) + y / scale);
      gint noise = tile[place % sizeof step->corners] - 128;

      put (picture, x, y,
          fid_image_at (&picture->image, x, y) + noise * step->white / 128);
    }
  }
}

static void
blur (Picture *picture)
{
  const FidImage *image = &picture->image;

  for (gint y = 1; y < image->height; y++)
    for (gint x = 1; x < image->width; x++)
      put (picture, x, y,
          (fid_image_at (image, x, y) + fid_image_at (image, x - 1, y) +
              fid_image_at (image, x, y - 1)) /
              3);
}

static void
check_camera (const FidCamera *camera)
{
  const gdouble numbers[] = { camera->fx, camera->fy, camera->cx, camera->cy,
    camera->distortion[FID_K1], camera->distortion[FID_K2] };

  g_assert_true (fid_all_finite (numbers, G_N_ELEMENTS (numbers)));
  g_assert_true (
      fid_all_finite (camera->covariance, G_N_ELEMENTS (camera->covariance)));
  g_assert_true (camera->fx > 0 && camera->fy > 0);
  g_assert_cmpfloat (fabs (camera->shutter.readout), <=, FID_SHUTTER_MAX_TIME);
  g_assert_cmpfloat (camera->shutter.exposure, >=, 0);
  g_assert_cmpfloat (camera->shutter.exposure, <=, FID_SHUTTER_MAX_TIME);
}

static void
search (Stream *stream, gdouble time)
{
  g_autoptr (GArray) markers = g_array_new (FALSE, TRUE, sizeof (FidMarker));
  FidTrackingResult result;

  g_assert_true (fid_marker_tracker_process (stream->tracker, stream->detector,
      &stream->settings, &stream->picture.image, time, markers, &result, NULL));
  stream->n_frames++;
  check_camera (&result.camera);
  fuzz_check_lists (markers, NULL, NULL);
  for (guint i = 0; i < markers->len; i++) {
    const FidMarker *marker = &g_array_index (markers, FidMarker, i);
    const FidDictionary *dictionary =
        fid_dictionary_lookup (marker->dictionary, NULL);

    g_assert_nonnull (dictionary);
    g_assert_cmpuint (marker->id, <, dictionary->n_codes);
    g_assert_true (marker->confidence >= 0 && marker->confidence <= 1);
    for (gsize k = 0; marker->has_covariance && k < 8; k++)
      g_assert_cmpfloat (marker->covariance[k * 8 + k], >, 0);
    for (gint k = 0; k < 4; k++)
      g_assert_true (isfinite (fid_vec2_length (marker->skew[k])));
  }
}

/* The id moves the clock, by nothing or backward too. The wrong cell may give
 * this one frame a time that no clock would. */
static void
take_frame (Stream *stream, const Step *step)
{
  static const gdouble odd[] = { NAN, INFINITY, 0, 1e-300, 1.8e10, G_MAXDOUBLE,
    -G_MAXDOUBLE };
  guint choice = step->wrong_cell - 1u;

  search (stream, choice < G_N_ELEMENTS (odd) ? odd[choice] : stream->time);
  stream->time += (gint8) step->id / 100.0;
}

/* So many frames as the dictionary says, in each of which the last marker turns
 * by the black level and its corners move by the step's own. */
static void
film (Stream *stream, const Step *step)
{
  Picture *picture = &stream->picture;
  FidMat3 turn = fid_quat_to_matrix (
      fid_quat_exp (fid_vec3 (0, 0, (gint8) step->black * FID_DEGREE)));

  for (guint n = 0; n < step->dictionary && stream->n_frames < MAX_FRAMES;
       n++) {
    for (gint i = 0; i < 4; i++) {
      guint8 *corner = stream->marker.corners[i];
      FidVec2 turned = fid_homography_apply (&turn,
          fid_vec2 (corner[0] - 128, corner[1] - 128));

      corner[0] = 128 + lround (turned.x) + step->corners[i][0];
      corner[1] = 128 + lround (turned.y) + step->corners[i][1];
    }
    for (gint y = 0; y < picture->image.height; y++)
      for (gint x = 0; x < picture->image.width; x++)
        put (picture, x, y, 128);
    paint_marker (picture, &stream->marker);
    for (gint i = 0; i < step->white % 4; i++)
      blur (picture);
    take_frame (stream, step);
  }
}

/* From none to a second, and 30 ms at 40. */
static gdouble
time_of (gint8 code)
{
  return pow (code / 128.0, 3) * FID_SHUTTER_MAX_TIME;
}

/* A readout of 0 and a negative exposure are to be learnt. */
static void
set_learning (Stream *stream, guint8 learn, gint8 readout, gint8 exposure)
{
  stream->settings.learn = learn % (FID_LEARN_NONE + 1);
  stream->settings.shutter = (FidShutter){ .has_readout = readout != 0,
    .readout = time_of (readout),
    .has_exposure = exposure >= 0,
    .exposure = fmax (time_of (exposure), 0) };
}

static void
change_settings (Stream *stream, const Step *step)
{
  set_learning (stream, step->id, step->black, step->white);
  if (step->dictionary & 1)
    fid_detector_reset (stream->detector);
  if (step->dictionary & 3)
    fid_marker_tracker_interrupt (stream->tracker);
}

static FidDetector *
detector_new (const Header *header)
{
  static gchar *const choices[] = { "auto", "4x4_50", "apriltag_36h11",
    "5x5_100,aruco_original" };
  FidDetectorSettings settings = { .n_threads = 1,
    .dictionaries = choices[header->dictionaries % G_N_ELEMENTS (choices)],
    .inverted = header->inverted % 2,
    .tracking = header->tracking % 2 };
  FidDetector *detector = fid_detector_new ();

  g_assert_true (fid_detector_configure (detector, &settings, NULL, NULL));
  return detector;
}

/* The memory ends with the last sample, so that a read past it shows. */
static Picture
picture_new (const Header *header)
{
  FidImage image = { .width = header->width + 1,
    .height = header->height + 1,
    .step = header->step % 4 + 1 };
  gsize size;
  guint8 *data;

  image.stride = image.width * image.step + header->padding;
  size = (image.height - 1) * image.stride + (image.width - 1) * image.step + 1;
  image.data = data = memset (g_malloc (size), 128, size);
  return (Picture){ image, data };
}

static void
set_camera (FidTrackingSettings *settings, const Header *header)
{
  FidCamera *camera = &settings->camera;

  *camera = fid_camera_from_fov (header->width + 1, header->height + 1,
      FID_CAMERA_ASSUMED_FOV);
  settings->calibrated = header->lens % 3 != 0;
  if (!settings->calibrated)
    return;

  camera->model = header->lens % 3 == 2 ? FID_LENS_FISHEYE : FID_LENS_PINHOLE;
  camera->n_distortion = 4;
  camera->distortion[FID_K1] = header->k1 / 64.0;
}

static void
take_step (Stream *stream, const Step *step)
{
  switch (step->kind % N_STEP_KINDS) {
    case STEP_MARKER:
      stream->marker = *step;
      paint_marker (&stream->picture, step);
      break;
    case STEP_NOISE:
      add_noise (&stream->picture, step);
      break;
    case STEP_BLUR:
      blur (&stream->picture);
      break;
    case STEP_SEARCH:
      take_frame (stream, step);
      break;
    case STEP_FILM:
      film (stream, step);
      break;
    default:
      change_settings (stream, step);
  }
}

static void
take_steps (const Header *header, const Step *steps, gsize n_steps)
{
  g_autoptr (FidDetector) detector = detector_new (header);
  g_autoptr (FidMarkerTracker) tracker = fid_marker_tracker_new ();
  Stream stream = { picture_new (header), detector, tracker };

  set_camera (&stream.settings, header);
  set_learning (&stream, header->learn, header->readout, header->exposure);
  for (gsize i = 0; i < n_steps; i++)
    take_step (&stream, &steps[i]);
  search (&stream, stream.time);
  g_free (stream.picture.data);
}

void
fuzz_one (const guint8 *data, gsize size)
{
  if (size >= sizeof (Header))
    take_steps ((const Header *) data, (const Step *) (data + sizeof (Header)),
        MIN ((size - sizeof (Header)) / sizeof (Step), MAX_STEPS));
}
