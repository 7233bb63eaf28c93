/* A chessboard's corner looks the same after half a turn about itself. That
 * stays true under foreshortening, blur, any tone curve and spreading ink, so
 * the centre of symmetry is free of the bias that these give to edges. */
#include "lib/calibrate/corner.h"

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

#define BLUR_REACH 7
/* The slope that fid_corner_measure_blur() finds on an edge of contrast 1 and
 * blur 1: (2 pi)^-1/2 2^-1/4. */
#define UNIT_SLOPE 0.335

typedef struct
{
  gdouble xx, xy, yy; /* the normal equations */
  FidVec2 pull;
  gdouble n, sum, sum_of_squares, asymmetry;
} Fit;

static gboolean
is_inside (const FidImage *image, FidVec2 point)
{
  return point.x >= 1 && point.y >= 1 && point.x < image->width - 2 &&
      point.y < image->height - 2;
}

static gdouble
sample (const FidImage *image, gdouble x, gdouble y)
{
  gint left = (gint) x, top = (gint) y;
  gdouble right = x - left, below = y - top;

  return (1 - below) *
      ((1 - right) * fid_image_at (image, left, top) +
          right * fid_image_at (image, left + 1, top)) +
      below *
      ((1 - right) * fid_image_at (image, left, top + 1) +
          right * fid_image_at (image, left + 1, top + 1));
}

static FidVec2
gradient (const FidImage *image, FidVec2 at)
{
  return fid_vec2 (
      (sample (image, at.x + 1, at.y) - sample (image, at.x - 1, at.y)) / 2,
      (sample (image, at.x, at.y + 1) - sample (image, at.x, at.y - 1)) / 2);
}

static void
add_pair (Fit *fit, const FidImage *image, FidVec2 centre, FidVec2 offset)
{
  FidVec2 a = fid_vec2_add (centre, offset), b = fid_vec2_sub (centre, offset);

  if (!is_inside (image, a) || !is_inside (image, b))
    return;

  gdouble at_a = sample (image, a.x, a.y), at_b = sample (image, b.x, b.y);
  FidVec2 slope = fid_vec2_sub (gradient (image, a), gradient (image, b));

  fit->xx += slope.x * slope.x;
  fit->xy += slope.x * slope.y;
  fit->yy += slope.y * slope.y;
  fit->pull = fid_vec2_add (fit->pull, fid_vec2_scale (slope, at_b - at_a));
  fit->n += 2;
  fit->sum += at_a + at_b;
  fit->sum_of_squares += at_a * at_a + at_b * at_b;
  fit->asymmetry += 2 * fid_square (at_a - at_b);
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
              fid_vec2_scale (down, (row + 0.5) / n_down)));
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

static gboolean
is_symmetric (const Fit *fit)
{
  return fit->asymmetry <
      MAX_ASYMMETRY * (fit->sum_of_squares - fit->sum * fit->sum / fit->n);
}

gboolean
fid_corner_refine (const FidImage *image, FidVec2 across, FidVec2 down,
    FidVec2 *corner)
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
      if (is_symmetric (&fit))
        *corner = centre;
      return is_symmetric (&fit);
    }
  }
  return FALSE;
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
