#include "lib/camera/lens.h"

#include "lib/math/matrix.h"

#include <string.h>

#define TOLERANCE 1e-12 /* on the sensor plane: a nanopixel or so */
#define MAX_STEPS 50
#define MAX_HALVINGS 30
#define FOLD_PROBES 8
#define RIM_MARGIN 1.02 /* times the radius of the farthest corner */

/* What a ray is multiplied by, and the derivative of that by r^2. */
typedef struct
{
  gdouble gain;
  gdouble slope;
} Radial;

static gdouble
rational_denominator (const gdouble *d, gdouble r2)
{
  return 1 + r2 * (d[FID_K4] + r2 * (d[FID_K5] + r2 * d[FID_K6]));
}

static Radial
pinhole_radial (const gdouble *d, gdouble r2)
{
  gdouble above = 1 + r2 * (d[FID_K1] + r2 * (d[FID_K2] + r2 * d[FID_K3]));
  gdouble above_slope = d[FID_K1] + r2 * (2 * d[FID_K2] + r2 * 3 * d[FID_K3]);
  gdouble below_slope = d[FID_K4] + r2 * (2 * d[FID_K5] + r2 * 3 * d[FID_K6]);
  gdouble share = 1 / rational_denominator (d, r2);
  gdouble gain = above * share;

  return (Radial){ gain, (above_slope - gain * below_slope) * share };
}

static gdouble
growth_of (Radial radial, gdouble r2)
{
  return radial.gain + 2 * r2 * radial.slope;
}

/* The squared radius of a circle around the picture, on the sensor plane. */
static gdouble
squared_rim (const FidCamera *camera)
{
  gdouble x = MAX (camera->cx + 0.5, camera->width - camera->cx) / camera->fx;
  gdouble y = MAX (camera->cy + 0.5, camera->height - camera->cy) / camera->fy;

  return camera->width > 0 ? fid_square (RIM_MARGIN) * (x * x + y * y)
                           : INFINITY;
}

/* The length of the rays that reach that circle, if the ray of @r2, which has
 * @radial, is longer. Otherwise 0, as for a lens that folds before it. */
static gdouble
find_passed_rim (const FidCamera *camera, gdouble r2, Radial radial)
{
  gdouble rim2 = squared_rim (camera), r = 0;

  if (r2 < rim2 && r2 * fid_square (radial.gain) < rim2)
    return 0;

  for (gint i = 0; i < MAX_STEPS; i++) {
    Radial at = pinhole_radial (camera->distortion, r * r);
    gdouble growth = growth_of (at, r * r), miss = sqrt (rim2) - r * at.gain;

    if (!(growth > 0))
      break;
    if (fabs (miss) < TOLERANCE)
      return r * r < r2 ? r : 0;
    r += fmin (miss / growth, sqrt (rim2) / FOLD_PROBES * 2);
  }
  return 0;
}

/* A calibration says nothing of what lies outside the picture, where its
 * polynomial soon folds or soars. The corners of a near marker lie there, so
 * the radius goes on along its tangent. */
static Radial
extended_radial (const FidCamera *camera, gdouble r2)
{
  Radial radial = pinhole_radial (camera->distortion, r2);
  gdouble rim = find_passed_rim (camera, r2, radial), growth, rest;

  if (rim == 0)
    return radial;

  radial = pinhole_radial (camera->distortion, rim * rim);
  growth = growth_of (radial, rim * rim);
  rest = (radial.gain - growth) * rim / sqrt (r2);
  return (Radial){ growth + rest, -rest / (2 * r2) };
}

static Radial
fisheye_radial (const gdouble *k, gdouble r2)
{
  gdouble r, t2, gain, by_theta;

  if (r2 < 1e-10)
    return (Radial){ 1 + (k[0] - 1.0 / 3) * r2, k[0] - 1.0 / 3 };

  r = sqrt (r2);
  t2 = fid_square (atan (r));
  gain =
      atan (r) / r * (1 + t2 * (k[0] + t2 * (k[1] + t2 * (k[2] + t2 * k[3]))));
  by_theta =
      1 + t2 * (3 * k[0] + t2 * (5 * k[1] + t2 * (7 * k[2] + t2 * 9 * k[3])));
  return (Radial){ gain, (by_theta / (1 + r2) - gain) / (2 * r2) };
}

static Radial
radial_at (const FidCamera *camera, gdouble r2)
{
  return camera->model == FID_LENS_FISHEYE
      ? fisheye_radial (camera->distortion, r2)
      : extended_radial (camera, r2);
}

/* The tangential terms of (2.8), and OpenCV's thin prism. */
static FidVec2
add_decentring (const gdouble *d, FidVec2 ray, FidVec2 point, gdouble j[4])
{
  gdouble x = ray.x, y = ray.y, r2 = x * x + y * y;
  gdouble p1 = d[FID_P1], p2 = d[FID_P2];
  gdouble prism_x = 2 * d[FID_S1] + 4 * d[FID_S2] * r2;
  gdouble prism_y = 2 * d[FID_S3] + 4 * d[FID_S4] * r2;

  j[0] += 2 * p1 * y + 6 * p2 * x + prism_x * x;
  j[1] += 2 * p1 * x + 2 * p2 * y + prism_x * y;
  j[2] += 2 * p1 * x + 2 * p2 * y + prism_y * x;
  j[3] += 6 * p1 * y + 2 * p2 * x + prism_y * y;

  point.x += 2 * p1 * x * y + p2 * (r2 + 2 * x * x);
  point.y += 2 * p2 * x * y + p1 * (r2 + 2 * y * y);
  point.x += r2 * (d[FID_S1] + d[FID_S2] * r2);
  point.y += r2 * (d[FID_S3] + d[FID_S4] * r2);
  return point;
}

static FidVec2
distort_untilted (const FidCamera *camera, FidVec2 ray, gdouble j[4])
{
  Radial radial = radial_at (camera, fid_vec2_dot (ray, ray));
  FidVec2 point = fid_vec2_scale (ray, radial.gain);

  j[0] = radial.gain + 2 * radial.slope * ray.x * ray.x;
  j[1] = j[2] = 2 * radial.slope * ray.x * ray.y;
  j[3] = radial.gain + 2 * radial.slope * ray.y * ray.y;

  if (camera->model == FID_LENS_FISHEYE)
    return point;
  return add_decentring (camera->distortion, ray, point, j);
}

static gboolean
is_tilted (const FidCamera *camera)
{
  return camera->distortion[FID_TAU_X] != 0 ||
      camera->distortion[FID_TAU_Y] != 0;
}

/* OpenCV's tilted sensor, its two matrices multiplied out. */
static FidVec2
tilt (const gdouble *d, FidVec2 point, gdouble j[4])
{
  gdouble sx = sin (d[FID_TAU_X]), cx = cos (d[FID_TAU_X]);
  gdouble sy = sin (d[FID_TAU_Y]), cy = cos (d[FID_TAU_Y]);
  gdouble w = sy * point.x - cy * sx * point.y + cy * cx;
  FidVec2 tilted = { cx * point.x / w, (cy * point.y - sx * sy * point.x) / w };

  j[0] = (cx - tilted.x * sy) / w;
  j[1] = tilted.x * cy * sx / w;
  j[2] = (-sx * sy - tilted.y * sy) / w;
  j[3] = (cy + tilted.y * cy * sx) / w;
  return tilted;
}

FidVec2
fid_lens_distort (const FidCamera *camera, FidVec2 ray, gdouble jacobian[4])
{
  gdouble lens[4], sensor[4];
  FidVec2 point;

  if (!is_tilted (camera))
    return distort_untilted (camera, ray, jacobian);

  point =
      tilt (camera->distortion, distort_untilted (camera, ray, lens), sensor);
  fid_matrix_multiply (sensor, lens, 2, 2, 2, jacobian);
  return point;
}

/* Whether the distorted radius grows all the way from the axis to @ray. */
gboolean
fid_lens_covers (const FidCamera *camera, FidVec2 ray)
{
  gdouble reach = fid_vec2_dot (ray, ray);
  gdouble last = 0;

  for (gint i = 1; i <= FOLD_PROBES; i++) {
    gdouble share = (gdouble) i / FOLD_PROBES;
    gdouble r2 = reach * share * share;
    Radial radial = radial_at (camera, r2);

    if (!(radial.gain * share > last && growth_of (radial, r2) > 0))
      return FALSE;
    last = radial.gain * share;
  }
  return TRUE;
}

typedef struct
{
  FidVec2 ray;
  FidVec2 miss; /* from its distorted point to the wanted one */
  gdouble error; /* the square of that */
  gdouble j[4];
  gdouble determinant;
} Guess;

static Guess
try_ray (const FidCamera *camera, FidVec2 ray, FidVec2 wanted)
{
  Guess guess = { .ray = ray };

  guess.miss = fid_vec2_sub (wanted, fid_lens_distort (camera, ray, guess.j));
  guess.error = fid_vec2_dot (guess.miss, guess.miss);
  guess.determinant = guess.j[0] * guess.j[3] - guess.j[1] * guess.j[2];
  return guess;
}

/* A Newton step, shortened until it gains and stays short of the fold. */
static gboolean
improve (const FidCamera *camera, FidVec2 wanted, gboolean wary, Guess *guess)
{
  const gdouble *j = guess->j;
  FidVec2 miss = fid_vec2_scale (guess->miss, 1 / guess->determinant);
  FidVec2 step = { j[3] * miss.x - j[1] * miss.y,
    j[0] * miss.y - j[2] * miss.x };

  for (gint i = 0; i < MAX_HALVINGS; i++) {
    Guess next = try_ray (camera, fid_vec2_add (guess->ray, step), wanted);

    if (next.error < guess->error && next.determinant > 0 &&
        (!wary || fid_lens_covers (camera, next.ray))) {
      *guess = next;
      return TRUE;
    }
    step = fid_vec2_scale (step, 0.5);
  }
  return FALSE;
}

static gboolean
search (const FidCamera *camera, FidVec2 wanted, gboolean wary, FidVec2 *ray)
{
  Guess guess = try_ray (camera, wary ? fid_vec2 (0, 0) : wanted, wanted);

  for (gint i = 0; !(guess.error < TOLERANCE * TOLERANCE); i++)
    if (i == MAX_STEPS || !improve (camera, wanted, wary, &guess))
      return FALSE;

  if (!fid_lens_covers (camera, guess.ray))
    return FALSE;
  *ray = guess.ray;
  return TRUE;
}

/* The quick search can leap the fold of a strong lens; the wary one cannot. */
gboolean
fid_lens_undistort (const FidCamera *camera, FidVec2 distorted, FidVec2 *ray)
{
  return search (camera, distorted, FALSE, ray) ||
      search (camera, distorted, TRUE, ray);
}

static void
fisheye_slopes (FidVec2 ray, FidVec2 *slopes)
{
  gdouble r = fid_vec2_length (ray), theta = atan (r);
  gdouble term = r > 0 ? theta / r : 1;

  for (gint i = 0; i < 4; i++) {
    term *= theta * theta;
    slopes[i] = fid_vec2_scale (ray, term);
  }
}

static void
pinhole_slopes (const FidCamera *camera, FidVec2 ray, FidVec2 *slopes)
{
  static const gint above[] = { FID_K1, FID_K2, FID_K3 };
  gdouble x = ray.x, y = ray.y, r2 = x * x + y * y;
  const gdouble *d = camera->distortion;
  gdouble rim = find_passed_rim (camera, r2, pinhole_radial (d, r2));
  gdouble known2 = rim > 0 ? rim * rim : r2;
  gdouble beyond = rim > 0 ? 1 - rim / sqrt (r2) : 0;
  gdouble gain = pinhole_radial (d, known2).gain;
  gdouble term = 1 / rational_denominator (d, known2);

  /* Past the rim, each power follows its tangent; the rim is taken as fixed. */
  for (gint i = 0; i < 3; i++) {
    term *= known2;
    slopes[above[i]] = fid_vec2_scale (ray, term * (1 + 2 * (i + 1) * beyond));
    slopes[FID_K4 + i] = fid_vec2_scale (slopes[above[i]], -gain);
  }
  slopes[FID_P1] = fid_vec2 (2 * x * y, r2 + 2 * y * y);
  slopes[FID_P2] = fid_vec2 (r2 + 2 * x * x, 2 * x * y);
}

void
fid_lens_coefficient_slopes (const FidCamera *camera, FidVec2 ray,
    FidVec2 slopes[FID_LENS_N_FITTED])
{
  gdouble j[4];

  memset (slopes, 0, sizeof (FidVec2) * FID_LENS_N_FITTED);
  if (camera->model == FID_LENS_FISHEYE)
    fisheye_slopes (ray, slopes);
  else
    pinhole_slopes (camera, ray, slopes);

  if (!is_tilted (camera))
    return;

  tilt (camera->distortion, distort_untilted (camera, ray, j), j);
  for (gint i = 0; i < FID_LENS_N_FITTED; i++)
    slopes[i] = fid_vec2 (j[0] * slopes[i].x + j[1] * slopes[i].y,
        j[2] * slopes[i].x + j[3] * slopes[i].y);
}
