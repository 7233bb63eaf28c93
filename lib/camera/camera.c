#include "lib/camera/camera.h"

#include "lib/base/error.h"
#include "lib/camera/lens.h"

#include <string.h>

FidCamera
fid_camera_from_fov (gint width, gint height, gdouble horizontal_fov)
{
  gdouble focal = width / 2.0 / tan (horizontal_fov / 2);

  return (FidCamera){ .width = width,
    .height = height,
    .fx = focal,
    .fy = focal,
    .cx = (width - 1) / 2.0,
    .cy = (height - 1) / 2.0 };
}

gboolean
fid_camera_equal (const FidCamera *a, const FidCamera *b)
{
  for (gint i = 0; i < FID_CAMERA_MAX_DISTORTION; i++)
    if (a->distortion[i] != b->distortion[i])
      return FALSE;

  return a->width == b->width && a->height == b->height && a->fx == b->fx &&
      a->fy == b->fy && a->cx == b->cx && a->cy == b->cy &&
      a->skew == b->skew && a->model == b->model;
}

gboolean
fid_camera_has_distortion (const FidCamera *camera)
{
  for (gint i = 0; i < FID_CAMERA_MAX_DISTORTION; i++)
    if (camera->distortion[i] != 0)
      return TRUE;
  return camera->model == FID_LENS_FISHEYE;
}

FidCamera
fid_camera_resize (const FidCamera *camera, gint width, gint height)
{
  gdouble across = (gdouble) width / camera->width;
  gdouble down = (gdouble) height / camera->height;
  FidCamera resized = *camera;

  if (width == camera->width && height == camera->height)
    return resized;

  resized.width = width;
  resized.height = height;
  resized.fx *= across;
  resized.skew *= across;
  resized.fy *= down;
  /* The picture's edge, which scaling keeps in place, is at -0.5. */
  resized.cx = (camera->cx + 0.5) * across - 0.5;
  resized.cy = (camera->cy + 0.5) * down - 0.5;
  return resized;
}

gboolean
fid_camera_has_aspect_ratio (const FidCamera *camera, gint width, gint height)
{
  gdouble mismatch =
      (gdouble) width * camera->height - (gdouble) height * camera->width;

  return fabs (mismatch) <=
      MAX (MAX (camera->width, camera->height), MAX (width, height));
}

gboolean
fid_camera_fit (const FidCamera *calibration, gint width, gint height,
    FidCamera *camera, GError **error)
{
  FidCamera fitted = *calibration;

  if (fitted.width <= 0 || fitted.height <= 0) {
    fitted.width = width;
    fitted.height = height;
  }
  if (!fid_camera_has_aspect_ratio (&fitted, width, height))
    return fid_fail (error, FID_ERROR_INVALID,
        "the calibration is for %dx%d, but the frames are %dx%d, which is "
        "another aspect ratio%s",
        fitted.width, fitted.height, width, height,
        fid_camera_has_aspect_ratio (&fitted, height, width)
            ? "; the picture seems to have been turned without a rotation tag, "
              "so turn it back, or calibrate from such pictures"
            : "");

  if (!(fitted.cx >= 0 && fitted.cx < fitted.width && fitted.cy >= 0 &&
          fitted.cy < fitted.height))
    return fid_fail (error, FID_ERROR_INVALID,
        "the calibration's principal point (%.0f, %.0f) suits frames of about "
        "%.0fx%.0f and lies outside %dx%d; the frames are %dx%d",
        fitted.cx, fitted.cy, 2 * fitted.cx + 1, 2 * fitted.cy + 1,
        fitted.width, fitted.height, width, height);

  *camera = fid_camera_resize (&fitted, width, height);
  return TRUE;
}

/* (2.9) without the principal point. */
static FidVec2
sensor_to_offset (const FidCamera *camera, FidVec2 point)
{
  return fid_vec2 (camera->fx * point.x + camera->skew * point.y,
      camera->fy * point.y);
}

FidVec2
fid_camera_ray_to_pixel (const FidCamera *camera, FidVec2 ray,
    gdouble jacobian[4])
{
  gdouble j[4];
  FidVec2 offset = sensor_to_offset (camera, fid_lens_distort (camera, ray, j));

  for (gint i = 0; jacobian && i < 2; i++) {
    FidVec2 column = sensor_to_offset (camera, fid_vec2 (j[i], j[2 + i]));

    jacobian[i] = column.x;
    jacobian[2 + i] = column.y;
  }
  return fid_vec2 (offset.x + camera->cx, offset.y + camera->cy);
}

gboolean
fid_camera_pixel_to_ray (const FidCamera *camera, FidVec2 pixel, FidVec2 *ray)
{
  gdouble y = (pixel.y - camera->cy) / camera->fy;
  gdouble x = (pixel.x - camera->cx - camera->skew * y) / camera->fx;

  if (!isfinite (x) || !isfinite (y))
    return FALSE;
  if (fid_camera_has_distortion (camera))
    return fid_lens_undistort (camera, fid_vec2 (x, y), ray);

  *ray = fid_vec2 (x, y);
  return TRUE;
}

gboolean
fid_camera_covers_ray (const FidCamera *camera, FidVec2 ray)
{
  return fid_lens_covers (camera, ray);
}

gboolean
fid_camera_project (const FidCamera *camera, FidVec3 point, FidVec2 *pixel,
    gdouble jacobian[6])
{
  gdouble by_ray[4], nearness;
  FidVec2 ray;

  if (!(point.z > 0))
    return FALSE;

  nearness = 1 / point.z;
  ray = fid_vec2 (point.x * nearness, point.y * nearness);
  *pixel = fid_camera_ray_to_pixel (camera, ray, by_ray);

  for (gint i = 0; jacobian && i < 2; i++) {
    gdouble *row = &jacobian[3 * i];

    row[0] = by_ray[2 * i] * nearness;
    row[1] = by_ray[2 * i + 1] * nearness;
    row[2] = -row[0] * ray.x - row[1] * ray.y;
  }
  return isfinite (pixel->x) && isfinite (pixel->y);
}

void
fid_camera_parameter_jacobian (const FidCamera *camera, FidVec2 ray,
    gdouble jacobian[2 * FID_N_PARAMETERS])
{
  gdouble *across = jacobian, *down = jacobian + FID_N_PARAMETERS;
  gdouble by_ray[4];
  FidVec2 point = fid_lens_distort (camera, ray, by_ray);
  FidVec2 slopes[FID_LENS_N_FITTED];

  memset (jacobian, 0, sizeof (gdouble) * 2 * FID_N_PARAMETERS);
  across[FID_PARAMETER_FX] = point.x;
  across[FID_PARAMETER_SKEW] = down[FID_PARAMETER_FY] = point.y;
  across[FID_PARAMETER_CX] = down[FID_PARAMETER_CY] = 1;

  fid_lens_coefficient_slopes (camera, ray, slopes);
  for (gint i = 0; i < FID_LENS_N_FITTED; i++) {
    FidVec2 column = sensor_to_offset (camera, slopes[i]);

    across[FID_PARAMETER_DISTORTION + i] = column.x;
    down[FID_PARAMETER_DISTORTION + i] = column.y;
  }
}
