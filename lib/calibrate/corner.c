/* A chessboard's corner looks the same after half a turn about itself. That
 * stays true under foreshortening, blur, any tone curve and spreading ink, so
 * the centre of symmetry is free of the bias that these give to edges. */
#include "lib/calibrate/corner.h"

#include "lib/opencv/dictionaries.h"
/* The window's reach in pixels. Further out, the lens bends the edges. */
#define MIN_REACH 2.0
#define MAX_REACH 12.0
#define MAX_REACH_SHARE 0.008 /* of the longer side, in large pictures */
#define MAX_SAMPLES 12 /* from the centre to one side */

#define MAX_STEPS 30
#define SMALL_STEP 1e-3

/* Opposite samples of noise would differ by twice the variance. */
#define MAX_ASYMMETRY 0.5
/* About sin^2 / 4 of the angle between the edges. */
#define MIN_CROSSING 0.02

/* Of a marker. Two markers flank each ChArUco corner, so their black borders
 * are as symmetric as the squares; their codes are not. */
#define CHARUCO_REACH_INTO_MARKER 0.06

/* Neighbouring samples share their pixels, and so their noise. */
#define CORRELATED_SAMPLES 4
#define LEAST_SIGMA 0.02 /* pixels: the interpolation's own error */

#define BLUR_REACH 7
/* The slope that fid_corner_measure_blur() finds on an edge of contrast 1 and
 * blur 1: (2 pi)^-1/2 2^-1/4. */
#define UNIT_SLOPE 0.335

typedef struct
{
  gdouble xx, xy, yy; /* the normal equations */
  FidVec2 pull;
  gdouble n, sum, sum_of_squares, asymmetry;
  gdouble colours, coloured_sum;
} Fit;

static gboolean
is_inside (const FidImage *image, FidVec2 point)
{
  return point.x >= 1 && point.y >= 1 && point.x < image->width - 2 &&
      point.y < image->height - 2;
}

typedef struct
{
  gdouble value;
  FidVec2 gradient;
} Sample;

/* Bilinear, with the gradient from central differences. */
static inline Sample
sample (const FidImage *image, FidVec2 at)
{
  gint left = (gint) at.x, top = (gint) at.y;
  gdouble right = at.x - left, below = at.y - top;
  Sample sum = { 0 };

  for (gint i = 0; i < 4; i++) {
    gint x = left + i % 2, y = top + i / 2;
    gdouble weight = (i % 2 ? right : 1 - right) * (i / 2 ? below : 1 - below);

    sum.value += weight * fid_image_at (image, x, y);
    sum.gradient.x += weight / 2 *
        (fid_image_at (image, x + 1, y) - fid_image_at (image, x - 1, y));
    sum.gradient.y += weight / 2 *
        (fid_image_at (image, x, y + 1) - fid_image_at (image, x, y - 1));
  }
  return sum;
}

/* @colour is 1 in two opposite squares, and -1 in the others. */
static inline void
add_pair (Fit *fit, const FidImage *image, FidVec2 centre, FidVec2 offset,
    gint colour)
{
  FidVec2 a = fid_vec2_add (centre, offset), b = fid_vec2_sub (centre, offset);

  if (!is_inside (image, a) || !is_inside (image, b))
    return;

  Sample at_a = sample (image, a), at_b = sample (image, b);
  FidVec2 slope = fid_vec2_sub (at_a.gradient, at_b.gradient);

  fit->xx += slope.x * slope.x;
  fit->xy += slope.x * slope.y;
  fit->yy += slope.y * slope.y;
  fit->pull =
      fid_vec2_add (fit->pull, fid_vec2_scale (slope, at_b.value - at_a.value));
  fit->n += 2;
  fit->sum += at_a.value + at_b.value;
  fit->sum_of_squares += fid_square (at_a.value) + fid_square (at_b.value);
  fit->asymmetry += 2 * fid_square (at_a.value - at_b.value);
  fit->colours += 2 * colour;
  fit->coloured_sum += colour * (at_a.value + at_b.value);
}

static gint
count_samples (FidVec2 reach)
{
  return (gint) MIN (ceil (fid_vec2_length (reach)), MAX_SAMPLES);
}

static Fit
fit_window (const FidImage *image, FidVec2 centre, FidVec2 across, FidVec2 down)
{
  gint n_across = count_samples (across), n_down = count_samples (down);
  Fit fit = { 0 };

  for (gint row = 0; row < n_down; row++)
    for (gint column = -n_across; column < n_across; column++)
      add_pair (&fit, image, centre,
          fid_vec2_add (fid_vec2_scale (across, (column + 0.5) / n_across),
              fid_vec2_scale (down, (row + 0.5) / n_down)),
          column < 0 ? -1 : 1);
  return fit;
}

static FidVec2
limit_reach (const FidImage *image, FidVec2 reach)
{
  gdouble length = fid_vec2_length (reach);
  gdouble most =
      MAX (MAX_REACH, MAX_REACH_SHARE * MAX (image->width, image->height));

  return fid_vec2_scale (reach, CLAMP (length, MIN_REACH, most) / length);
}

static gdouble
scatter_of (const Fit *fit)
{
  return fit->sum_of_squares - fit->sum * fit->sum / fit->n;
}

static FidCornerQuality
assess (const Fit *fit, gdouble determinant)
{
  gdouble scale = CORRELATED_SAMPLES * fit->asymmetry / fit->n / determinant;
  gdouble least = fid_square (LEAST_SIGMA);

  return (FidCornerQuality){
    { scale * fit->yy + least, -scale * fit->xy, -scale * fit->xy,
        scale * fit->xx + least },
    (fit->coloured_sum - fit->colours * fit->sum / fit->n) /
        sqrt (fit->n * scatter_of (fit)),
  };
}

gboolean
fid_corner_refine (const FidImage *image, FidVec2 across, FidVec2 down,
    FidVec2 *corner, FidCornerQuality *quality)
{
  FidVec2 centre = *corner;

  if (!isnormal (fid_vec2_cross (across, down)))
    return FALSE;
  across = limit_reach (image, across);
  down = limit_reach (image, down);

  for (guint i = 0; i < MAX_STEPS; i++) {
    Fit fit = fit_window (image, centre, across, down);
    gdouble determinant = fit.xx * fit.yy - fit.xy * fit.xy;

    if (!(determinant > MIN_CROSSING * fid_square (fit.xx + fit.yy)))
      return FALSE;

    FidVec2 step =
        fid_vec2_scale (fid_vec2 (fit.yy * fit.pull.x - fit.xy * fit.pull.y,
                            fit.xx * fit.pull.y - fit.xy * fit.pull.x),
            1 / determinant);
    centre = fid_vec2_add (centre, step);
    if (fid_vec2_distance (centre, *corner) >
        MIN (fid_vec2_length (across), fid_vec2_length (down)))
      return FALSE;
    if (fid_vec2_length (step) < SMALL_STEP) {
      if (!(fit.asymmetry < MAX_ASYMMETRY * scatter_of (&fit)))
        return FALSE;
      *corner = centre;
      if (quality)
        *quality = assess (&fit, determinant);
      return TRUE;
    }
  }
  return FALSE;
}

gdouble
fid_corner_get_charuco_reach (const FidBoard *board, const gchar *dictionary)
{
  gint index = fid_dictionary_builtin_find (dictionary, NULL);
  const FidLayout *layout =
      index < 0 ? NULL : fid_dictionary_builtin_layout (index);
  gdouble size = fid_board_marker_get_size (
      &g_array_index (board->markers, FidBoardMarker, 0));

  if (layout && layout->rings > 0)
    return MAX (board->charuco.square - size * layout->width / layout->side,
               0) /
        2;
  return (board->charuco.square - size) / 2 + CHARUCO_REACH_INTO_MARKER * size;
}

/* Slopes are weighted by their own squares, so that noise counts for little. */
gboolean
fid_corner_measure_blur (const FidImage *image, FidVec2 corner, FidVec2 edge,
    gdouble *blur)
{
  FidVec2 reach = { BLUR_REACH, BLUR_REACH };
  gdouble squares = 0, fourths = 0;
  gint darkest = G_MAXUINT8, lightest = 0;

  if (!is_inside (image, fid_vec2_sub (corner, reach)) ||
      !is_inside (image, fid_vec2_add (corner, reach)))
    return FALSE;

  for (gint y = (gint) corner.y - BLUR_REACH; y <= (gint) corner.y + BLUR_REACH;
       y++) {
    for (gint x = (gint) corner.x - BLUR_REACH;
         x <= (gint) corner.x + BLUR_REACH; x++) {
      FidVec2 rise = { fid_image_at (image, x + 1, y) -
            fid_image_at (image, x - 1, y),
        fid_image_at (image, x, y + 1) - fid_image_at (image, x, y - 1) };
      gdouble square = fid_square (fid_vec2_cross (edge, rise) / 2) /
          fid_vec2_dot (edge, edge);

      squares += square;
      fourths += square * square;
      darkest = MIN (darkest, fid_image_at (image, x, y));
      lightest = MAX (lightest, fid_image_at (image, x, y));
    }
  }
  *blur = UNIT_SLOPE * (lightest - darkest) * sqrt (squares / fourths);
  return isnormal (*blur);
}
