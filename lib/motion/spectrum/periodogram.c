#include "lib/motion/spectrum/periodogram.h"

#include "lib/math/matrix.h"
#include "lib/math/statistics.h"
#include "lib/math/vector.h"
#include "lib/opencv/dft.h"

#include <complex.h>
#include <string.h>

#define CELLS_PER_BIN 8 /* four to a frame at least */
#define N_TREND_TERMS 3
#define MAX_LINES 24
#define LEAST_LINE 12 /* its power, over the median power */
#define DAMPING 1e-3 /* for times that cannot tell a cosine from a sine */
#define MAIN_LOBE 2 /* its half width, in cycles to the window */

typedef struct
{
  gdouble time; /* from the window's middle */
  gdouble weight; /* they add up to 1 */
  gdouble trend[N_TREND_TERMS];
  gdouble residual;
} Point;

typedef struct
{
  gdouble frequency;
  gdouble cosine, sine;
  gdouble explained; /* the fall in the weighted sum of squares */
} Line;

struct _FidPeriodogram
{
  Point *points;
  guint count;
  gdouble duration; /* of the window */
  gdouble bin_width;
  gint n_bins;
  gdouble lowest, highest; /* the frequencies that a line can have */
  gdouble trend_factor[N_TREND_TERMS * N_TREND_TERMS];
  gdouble *cells;
  gdouble *powers; /* room for one a bin */
};

gdouble
fid_sinc (gdouble x)
{
  return x == 0 ? 1 : sin (G_PI * x) / (G_PI * x);
}

static void
factor_trend (FidPeriodogram *periodogram)
{
  for (const Point *p = periodogram->points;
       p < periodogram->points + periodogram->count; p++)
    for (gint i = 0; i < N_TREND_TERMS; i++)
      for (gint j = 0; j <= i; j++)
        periodogram->trend_factor[i * N_TREND_TERMS + j] +=
            p->weight * p->trend[i] * p->trend[j];
  if (!fid_cholesky_factor (periodogram->trend_factor, N_TREND_TERMS))
    fid_matrix_set_identity (periodogram->trend_factor, N_TREND_TERMS);
}

FidPeriodogram *
fid_periodogram_new (const gdouble *times, guint count, gdouble period,
    gdouble bin_width, gint n_bins)
{
  FidPeriodogram *periodogram = g_new0 (FidPeriodogram, 1);
  gdouble middle = (times[0] + times[count - 1]) / 2, total = 0;

  periodogram->points = g_new (Point, count);
  periodogram->count = count;
  periodogram->duration = times[count - 1] - times[0] + period;
  periodogram->bin_width = bin_width;
  periodogram->n_bins = n_bins;
  periodogram->cells = g_new (gdouble, (gsize) CELLS_PER_BIN * n_bins);
  periodogram->powers = g_new (gdouble, n_bins);
  periodogram->lowest = 1 / periodogram->duration;
  periodogram->highest = MIN (0.5 / period, (n_bins - 1) * bin_width) -
      0.25 / periodogram->duration;

  for (guint i = 0; i < count; i++) {
    gdouble x = (times[i] - middle) / periodogram->duration;

    periodogram->points[i] = (Point){ times[i] - middle,
      fid_square (cos (G_PI * x)), { 1, x, x * x } };
    total += periodogram->points[i].weight;
  }
  for (guint i = 0; i < count; i++)
    periodogram->points[i].weight /= total;
  factor_trend (periodogram);
  return periodogram;
}

void
fid_periodogram_free (FidPeriodogram *periodogram)
{
  g_free (periodogram->points);
  g_free (periodogram->cells);
  g_free (periodogram->powers);
  g_free (periodogram);
}

static void
remove_trend (FidPeriodogram *periodogram)
{
  Point *end = periodogram->points + periodogram->count;
  gdouble terms[N_TREND_TERMS] = { 0 };

  for (const Point *p = periodogram->points; p < end; p++)
    for (gint i = 0; i < N_TREND_TERMS; i++)
      terms[i] += p->weight * p->trend[i] * p->residual;
  fid_cholesky_solve (periodogram->trend_factor, N_TREND_TERMS, terms);
  for (Point *p = periodogram->points; p < end; p++)
    for (gint i = 0; i < N_TREND_TERMS; i++)
      p->residual -= terms[i] * p->trend[i];
}

/* Each point is spread over four cells of an even grid with Lagrange's weights,
 * as by Press and Rybicki (1989), so that a fast transform will do. */
static void
transform_residuals (FidPeriodogram *periodogram)
{
  gint n_cells = CELLS_PER_BIN * periodogram->n_bins;

  memset (periodogram->cells, 0, n_cells * sizeof (gdouble));
  for (const Point *p = periodogram->points;
       p < periodogram->points + periodogram->count; p++) {
    gdouble place = p->time * periodogram->bin_width * n_cells;
    gdouble x = place - floor (place);
    guint first = (guint) (gint) floor (place) - 1;
    gdouble shares[] = { -x * (x - 1) * (x - 2) / 6,
      (x + 1) * (x - 1) * (x - 2) / 2, -(x + 1) * x * (x - 2) / 2,
      (x + 1) * x * (x - 1) / 6 };

    for (guint i = 0; i < G_N_ELEMENTS (shares); i++)
      periodogram->cells[(first + i) & (n_cells - 1)] +=
          2 * p->weight * p->residual * shares[i];
  }
  fid_dft_real (periodogram->cells, n_cells);
}

static _Complex double
residual_term (const FidPeriodogram *periodogram, gsize bin)
{
  return periodogram->cells[2 * bin - 1] + I * periodogram->cells[2 * bin];
}

/* The frequency of the residuals' highest peak, or 0 if it may be noise. */
static gdouble
find_line (const FidPeriodogram *periodogram)
{
  gdouble *powers = periodogram->powers, best = 0, frequency = 0;
  guint count = 0;

  for (gint k = ceil (periodogram->lowest / periodogram->bin_width);
       k * periodogram->bin_width <= periodogram->highest; k++) {
    _Complex double term = residual_term (periodogram, k);

    powers[count] = creal (term * conj (term));
    if (powers[count] > best) {
      best = powers[count];
      frequency = k * periodogram->bin_width;
    }
    count++;
  }
  return best > 0 && best > LEAST_LINE * fid_median (powers, count) ? frequency
                                                                    : 0;
}

/* Together with the trend, which gaps can make much like any line. */
static Line
fit_line (const FidPeriodogram *periodogram, gdouble frequency)
{
  gdouble cc = 0, cs = 0, ss, yc = 0, ys = 0, determinant;
  gdouble trend_c[N_TREND_TERMS] = { 0 }, trend_s[N_TREND_TERMS] = { 0 };
  Line line = { CLAMP (frequency, periodogram->lowest, periodogram->highest) };

  for (const Point *p = periodogram->points;
       p < periodogram->points + periodogram->count; p++) {
    gdouble phase = 2 * G_PI * line.frequency * p->time;
    gdouble c = cos (phase), s = sin (phase);

    cc += p->weight * c * c;
    cs += p->weight * c * s;
    yc += p->weight * p->residual * c;
    ys += p->weight * p->residual * s;
    for (gint i = 0; i < N_TREND_TERMS; i++) {
      trend_c[i] += p->weight * p->trend[i] * c;
      trend_s[i] += p->weight * p->trend[i] * s;
    }
  }

  ss = 1 - cc + DAMPING;
  cc += DAMPING;
  fid_cholesky_whiten (periodogram->trend_factor, N_TREND_TERMS, trend_c);
  fid_cholesky_whiten (periodogram->trend_factor, N_TREND_TERMS, trend_s);
  for (gint i = 0; i < N_TREND_TERMS; i++) {
    cc -= trend_c[i] * trend_c[i];
    cs -= trend_c[i] * trend_s[i];
    ss -= trend_s[i] * trend_s[i];
  }

  determinant = cc * ss - cs * cs;
  line.cosine = (ss * yc - cs * ys) / determinant;
  line.sine = (cc * ys - cs * yc) / determinant;
  line.explained = line.cosine * yc + line.sine * ys;
  return line;
}

/* By parabolas through ever closer frequencies. */
static Line
refine_line (const FidPeriodogram *periodogram, gdouble frequency)
{
  Line best = fit_line (periodogram, frequency);
  gdouble step = 0.25 / periodogram->duration;

  for (gint round = 0; round < 3; round++) {
    gdouble below = fit_line (periodogram, best.frequency - step).explained;
    gdouble above = fit_line (periodogram, best.frequency + step).explained;
    gdouble curvature = MAX (2 * best.explained - below - above, G_MINDOUBLE);
    gdouble shift = (above - below) / (2 * curvature);
    Line trial =
        fit_line (periodogram, best.frequency + step * CLAMP (shift, -2, 2));

    if (trial.explained > best.explained)
      best = trial;
    step /= 4;
  }
  return best;
}

static void
remove_line (FidPeriodogram *periodogram, const Line *line)
{
  for (Point *p = periodogram->points;
       p < periodogram->points + periodogram->count; p++) {
    gdouble phase = 2 * G_PI * line->frequency * p->time;

    p->residual -= line->cosine * cos (phase) + line->sine * sin (phase);
  }
}

static void
add_term (FidTerm *sum, gdouble frequency, _Complex double term)
{
  sum->value += term;
  sum->derivative += 2 * G_PI * I * frequency * term;
}

static void
restore_line (const FidPeriodogram *periodogram, const Line *line,
    FidTerm *terms)
{
  for (gint k = 1; k < periodogram->n_bins; k++) {
    gdouble x =
        (k * periodogram->bin_width - line->frequency) * periodogram->duration;

    if (fabs (x) < MAIN_LOBE)
      add_term (&terms[k], line->frequency,
          (line->cosine - I * line->sine) *
              (fid_sinc (x) + (fid_sinc (x - 1) + fid_sinc (x + 1)) / 2));
  }
}

void
fid_periodogram_transform (FidPeriodogram *periodogram, const gdouble *values,
    FidTerm *terms)
{
  memset (terms, 0, periodogram->n_bins * sizeof (FidTerm));
  for (guint i = 0; i < periodogram->count; i++)
    periodogram->points[i].residual = values[i];

  for (gint n_lines = 0;; n_lines++) {
    gdouble frequency;
    Line line;

    remove_trend (periodogram);
    transform_residuals (periodogram);
    frequency = find_line (periodogram);
    if (frequency == 0 || n_lines == MAX_LINES)
      break;

    line = refine_line (periodogram, frequency);
    remove_line (periodogram, &line);
    restore_line (periodogram, &line, terms);
  }

  for (gint k = 1; k < periodogram->n_bins; k++)
    add_term (&terms[k], k * periodogram->bin_width,
        residual_term (periodogram, k));
}
