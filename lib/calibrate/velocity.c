#include "lib/calibrate/velocity.h"

#include "lib/math/homography.h"

/* Seconds. A hand changes its motion too much in a longer time. */
#define MAX_INTERVAL 0.11

/* Pixels a frame. A smaller step is mostly the view's own noise, which a
 * readout could then be fitted to. */
#define LEAST_STEP 0.3

/* Shares of the picture's diagonal: the longest step, and how much the next may
 * differ. More is a cut, as in a slide show. */
#define MAX_STEP 0.1
#define MAX_STEP_CHANGE 0.02

/* A step that is this share of the other leads to a repeated frame. */
#define REPEAT_SHARE 0.1

gboolean
fid_velocity_fit_wants (const FidVelocityFit *fit, gdouble interval)
{
  return !fit->done && interval > 0 && interval < MAX_INTERVAL;
}

/* Pairs the pixels of the points that both views have, where @later's model is
 * @view's times @sign. Gives the mean distance of a pair. */
static gdouble
match_points (const FidView *view, const FidView *later, gdouble sign,
    FidView *pairs)
{
  gdouble sum = 0;

  for (guint i = 0; i < view->points->len; i++) {
    const FidViewPoint *from = fid_view_point (view, i);

    for (guint k = 0; k < later->points->len; k++) {
      const FidViewPoint *to = fid_view_point (later, k);

      if (to->model.x == sign * from->model.x &&
          to->model.y == sign * from->model.y) {
        fid_view_add (pairs, from->pixel, to->pixel);
        sum += fid_vec2_distance (from->pixel, to->pixel);
        break;
      }
    }
  }
  return pairs->points->len >= FID_VIEW_MIN_POINTS ? sum / pairs->points->len
                                                   : INFINITY;
}

/* A homography between the pictures averages the noise, and covers the points
 * that @later lacks. A chessboard may be numbered from its other end. */
static gboolean
map_pixels (const FidView *view, const FidView *later, FidMat3 *map)
{
  g_autoptr (FidView) same = fid_view_new ();
  g_autoptr (FidView) turned = fid_view_new ();
  gdouble same_step = match_points (view, later, 1, same);
  gdouble turned_step = match_points (view, later, -1, turned);

  return isfinite (fmin (same_step, turned_step)) &&
      fid_view_fit_homography (same_step <= turned_step ? same : turned, map,
          NULL);
}

static FidVec2
shift_of (const FidViewPoint *point, const FidMat3 *map)
{
  return fid_vec2_sub (fid_homography_apply (map, point->pixel), point->pixel);
}

static gboolean
take_first_step (FidView *view, const FidMat3 *map, gdouble interval,
    gdouble diagonal)
{
  gdouble step = 0;

  for (guint i = 0; i < view->points->len; i++) {
    FidViewPoint *point = fid_view_point (view, i);
    FidVec2 shift = shift_of (point, map);

    point->velocity = fid_vec2_scale (shift, 1 / interval);
    step += fid_vec2_length (shift) / view->points->len;
  }
  return step > LEAST_STEP && step < MAX_STEP * diagonal;
}

/* The slope of the parabola through the three frames. */
static gboolean
take_second_step (FidView *view, const FidMat3 *map, gdouble first,
    gdouble second, gdouble diagonal)
{
  gdouble before = 0, after = 0, change = 0;

  for (guint i = 0; i < view->points->len; i++) {
    FidViewPoint *point = fid_view_point (view, i);
    FidVec2 next = fid_vec2_scale (fid_vec2_sub (shift_of (point, map),
                                       fid_vec2_scale (point->velocity, first)),
        1 / second);
    FidVec2 gain = fid_vec2_sub (next, point->velocity);

    before += fid_vec2_length (point->velocity);
    after += fid_vec2_length (next);
    change += fid_vec2_length (gain) * second / view->points->len;
    point->velocity = fid_vec2_sub (point->velocity,
        fid_vec2_scale (gain, first / (first + second)));
  }
  return change < MAX_STEP_CHANGE * diagonal &&
      fmin (before, after) > REPEAT_SHARE * fmax (before, after);
}

void
fid_velocity_fit_add (FidVelocityFit *fit, FidView *view, const FidView *later,
    gdouble diagonal, gdouble interval)
{
  gboolean is_first = fit->interval == 0, smooth;
  FidMat3 map;

  if (!later || !fid_velocity_fit_wants (fit, interval) ||
      !map_pixels (view, later, &map)) {
    fit->done = TRUE;
    return;
  }
  smooth = is_first
      ? take_first_step (view, &map, interval, diagonal)
      : take_second_step (view, &map, fit->interval, interval, diagonal);
  for (guint i = 0; !smooth && i < view->points->len; i++)
    fid_view_point (view, i)->velocity = fid_vec2 (0, 0);
  *fit = (FidVelocityFit){ !smooth || !is_first, interval };
}
