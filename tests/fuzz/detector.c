/* The native detector. Random pixels never show a marker, so an input is a
 * Header and then Steps that paint a small picture and search it. */
#include "lib/detect/detector.h"
#include "lib/math/homography.h"
#include "lib/opencv/dictionaries.h"
#include "tests/fuzz/fuzz.h"

#include <string.h>

#define MAX_STEPS 24

typedef struct
{
  guint8 width, height; /* less 1 */
  guint8 step, padding; /* of the samples and of the rows */
  guint8 inverted, tracking, dictionaries;
  guint8 lens; /* none, a pinhole or a fisheye */
  gint8 k1;
} Header;

typedef enum
{
  STEP_MARKER,
  STEP_NOISE,
  STEP_BLUR,
  STEP_SEARCH,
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
  gint bits = dictionary->bits;
  guint64 code = dictionary->codes[step->id % dictionary->n_codes];
  FidMat3 from_square, to_square;
  FidVec2 corners[4];

  if (step->wrong_cell < bits * bits)
    code ^= G_GUINT64_CONSTANT (1) << step->wrong_cell;
  for (gint i = 0; i < 4; i++)
    corners[i] = corner_of (step, i, &picture->image);
  if (!fid_homography_from_square (corners, &from_square) ||
      !fid_mat3_invert (from_square, &to_square))
    return;

  for (gint y = 0; y < picture->image.height; y++) {
    for (gint x = 0; x < picture->image.width; x++) {
      FidVec2 at = fid_homography_apply (&to_square, fid_vec2 (x, y));
      gdouble row = floor (at.y * (bits + 2)) - 1;
      gdouble column = floor (at.x * (bits + 2)) - 1;
      gboolean white;

      if (!(row >= -2 && row <= bits + 1 && column >= -2 && column <= bits + 1))
        continue;
      if (MIN (row, column) >= 0 && MAX (row, column) < bits)
        white = fid_code_is_white (code, bits, row, column);
      else
        white = MIN (row, column) == -2 || MAX (row, column) == bits + 1;
      put (picture, x, y, white ? step->white : step->black);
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
search (FidDetector *detector, const FidFrame *frame)
{
  g_autoptr (GArray) markers = g_array_new (FALSE, TRUE, sizeof (FidMarker));
  FidDetectorEvents events;

  g_assert_true (fid_detector_detect (detector, frame, markers, &events, NULL));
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
  }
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
take_steps (const Header *header, const Step *steps, gsize n_steps)
{
  g_autoptr (FidDetector) detector = detector_new (header);
  Picture picture = picture_new (header);
  FidCamera camera = fid_camera_from_fov (picture.image.width,
      picture.image.height, FID_CAMERA_ASSUMED_FOV);
  FidFrame frame = { picture.image, header->lens % 3 ? &camera : NULL };

  camera.model = header->lens % 3 == 2 ? FID_LENS_FISHEYE : FID_LENS_PINHOLE;
  camera.n_distortion = 4;
  camera.distortion[FID_K1] = header->k1 / 64.0;

  for (const Step *step = steps; step < steps + n_steps; step++) {
    switch (step->kind % N_STEP_KINDS) {
      case STEP_MARKER:
        paint_marker (&picture, step);
        break;
      case STEP_NOISE:
        add_noise (&picture, step);
        break;
      case STEP_BLUR:
        blur (&picture);
        break;
      default:
        search (detector, &frame);
        frame.time += (gint8) step->id / 100.0;
    }
  }
  search (detector, &frame);
  g_free (picture.data);
}

void
fuzz_one (const guint8 *data, gsize size)
{
  if (size >= sizeof (Header))
    take_steps ((const Header *) data, (const Step *) (data + sizeof (Header)),
        MIN ((size - sizeof (Header)) / sizeof (Step), MAX_STEPS));
}
