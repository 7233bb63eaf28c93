#include "lib/calibrate/initialisation.h"

#include "lib/math/homography.h"
#include "lib/math/statistics.h"

/* Initial values need no more views than this. */
#define MAX_SAMPLED_VIEWS 16

/* Focal lengths to try, as shares of the picture's longer side. */
#define SHORTEST_FOCAL 0.25
#define FOCAL_STEP G_SQRT2
#define N_FOCALS 10

FidVec2
fid_view_residual (const FidViewPoint *point, const FidCamera *camera,
    const FidRigid *pose)
{
  FidVec3 seen =
      fid_rigid_apply (pose, fid_vec3 (point->model.x, point->model.y, 0));
  FidVec2 pixel;

  if (!fid_camera_project (camera, seen, &pixel, NULL))
    return fid_vec2 (INFINITY, INFINITY);
  return fid_vec2_sub (point->pixel, pixel);
}

gdouble
fid_view_median_error (const FidView *view, const FidCamera *camera,
    const FidRigid *pose)
{
  g_autofree gdouble *distances = g_new (gdouble, view->points->len);

  for (guint i = 0; i < view->points->len; i++)
    distances[i] = fid_vec2_length (
        fid_view_residual (fid_view_point (view, i), camera, pose));
  return fid_median (distances, view->points->len);
}

gboolean
fid_initial_pose (const FidCamera *camera, const FidView *view, FidRigid *pose,
    gdouble *distance)
{
  g_autoptr (FidView) rays = fid_view_new ();
  FidMat3 homography;

  for (guint i = 0; i < view->points->len; i++) {
    const FidViewPoint *point = fid_view_point (view, i);
    FidVec2 ray;

    if (fid_camera_pixel_to_ray (camera, point->pixel, &ray))
      fid_view_add (rays, point->model, ray);
  }
  if (rays->points->len < FID_VIEW_MIN_POINTS ||
      !fid_view_fit_homography (rays, &homography, NULL))
    return FALSE;

  *pose = fid_homography_to_pose (homography, fid_view_centre (rays));
  *distance = fid_view_median_error (view, camera, pose);
  return isfinite (*distance);
}

static GPtrArray *
sample_views (const GPtrArray *views)
{
  GPtrArray *sample = g_ptr_array_new ();
  guint n = MIN (views->len, MAX_SAMPLED_VIEWS);

  for (guint i = 0; i < n; i++)
    g_ptr_array_add (sample,
        g_ptr_array_index (views, (gsize) i * views->len / n));
  return sample;
}

/* A homogeneous pixel, about the principal point and in focal lengths. */
static FidVec3
centred (const FidCamera *camera, FidVec3 pixel)
{
  return fid_vec3_normalize (
      fid_vec3 ((pixel.x - camera->cx * pixel.z) / camera->fx,
          (pixel.y - camera->cy * pixel.z) / camera->fy, pixel.z));
}

/* The rays to the vanishing points of the pattern's axes are at right angles,
 * and so are those of its diagonals. Each pair a, b gives
 * a.x b.x + a.y b.y + f^2 a.z b.z = 0. NaN where the views show too little
 * perspective. */
static gdouble
focal_from_vanishing_points (const GPtrArray *views, const FidCamera *camera)
{
  gdouble above = 0, below = 0;

  for (guint i = 0; i < views->len; i++) {
    FidMat3 h;

    if (!fid_view_fit_homography (g_ptr_array_index (views, i), &h, NULL))
      continue;
    for (guint diagonal = 0; diagonal < 2; diagonal++) {
      FidVec3 a =
          centred (camera, fid_mat3_apply (h, fid_vec3 (1, diagonal, 0)));
      FidVec3 b = centred (camera,
          fid_mat3_apply (h, fid_vec3 (-(gdouble) diagonal, 1, 0)));

      above -= (a.x * b.x + a.y * b.y) * a.z * b.z;
      below += fid_square (a.z * b.z);
    }
  }
  return camera->fx * sqrt (above / below);
}

/* Makes @focal the camera's if the views fit it better than @best. */
static void
try_focal (const GPtrArray *views, gdouble focal, FidCamera *camera,
    gdouble *best)
{
  FidCamera trial = *camera;
  gdouble cost = 0;

  trial.fx = trial.fy = focal;
  for (guint i = 0; i < views->len; i++) {
    FidRigid pose;
    gdouble distance;

    /* The logarithm keeps one bad view from deciding. */
    cost += log1p (fid_initial_pose (&trial, g_ptr_array_index (views, i),
                       &pose, &distance)
            ? distance
            : camera->width);
  }
  if (cost < *best) {
    *best = cost;
    *camera = trial;
  }
}

FidCamera
fid_initial_camera (const GPtrArray *views, gint width, gint height,
    FidLensModel model)
{
  g_autoptr (GPtrArray) sample = sample_views (views);
  FidCamera camera =
      fid_camera_from_fov (width, height, FID_CAMERA_ASSUMED_FOV);
  gdouble focal = focal_from_vanishing_points (sample, &camera);
  gdouble best = INFINITY;

  camera.model = model;
  if (isnormal (focal))
    try_focal (sample, focal, &camera, &best);

  /* Strong distortion and bad views move the vanishing points. */
  for (guint i = 0; i < N_FOCALS; i++)
    try_focal (sample,
        SHORTEST_FOCAL * pow (FOCAL_STEP, i) * MAX (width, height), &camera,
        &best);
  return camera;
}
