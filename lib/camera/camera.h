/* The camera model: chapter 2 of the thesis, extended by OpenCV's further
 * coefficients and its equidistant fisheye.
 *
 * A "ray" is a point (X/Z, Y/Z) of the camera frame, before distortion.
 * Jacobians are row-major, and may be NULL. */
#pragma once

#include "lib/camera/orientation.h"

G_BEGIN_DECLS

#define FID_CAMERA_MAX_DISTORTION 14

/* The field of view of a camera with no calibration, along the longer side. */
#define FID_CAMERA_ASSUMED_FOV (60 * FID_DEGREE)

typedef enum
{
  FID_LENS_PINHOLE,
  FID_LENS_FISHEYE,
} FidLensModel;

/* OpenCV's order for a pinhole. A fisheye has k1 to k4 in the first four. */
enum
{
  FID_K1,
  FID_K2,
  FID_P1,
  FID_P2,
  FID_K3,
  FID_K4,
  FID_K5,
  FID_K6,
  FID_S1,
  FID_S2,
  FID_S3,
  FID_S4,
  FID_TAU_X,
  FID_TAU_Y,
};

/* The columns of fid_camera_parameter_jacobian(). */
enum
{
  FID_PARAMETER_FX,
  FID_PARAMETER_FY,
  FID_PARAMETER_CX,
  FID_PARAMETER_CY,
  FID_PARAMETER_SKEW,
  FID_PARAMETER_DISTORTION, /* the first eight coefficients */
  FID_N_PARAMETERS = FID_PARAMETER_DISTORTION + 8,
};

/* What can be learnt from markers; see intrinsics.h. */
typedef enum
{
  FID_INTRINSIC_FOCAL, /* its natural logarithm */
  FID_INTRINSIC_CX, /* in widths of the picture */
  FID_INTRINSIC_CY, /* in heights */
  FID_INTRINSIC_K1,
  FID_INTRINSIC_K2,
  FID_INTRINSIC_READOUT, /* seconds */
} FidIntrinsic;

#define FID_N_LENS_INTRINSICS 5
#define FID_N_INTRINSICS 6

typedef struct
{
  gint width, height; /* 0 where a calibration does not say */
  gdouble fx, fy, cx, cy;
  gdouble skew; /* pixels: the matrix's element, the thesis's s times fx */
  FidLensModel model;
  guint n_distortion; /* how many were given; the others are 0 */
  gdouble distortion[FID_CAMERA_MAX_DISTORTION];

  FidOrientation orientation; /* of the picture that all this describes */
  FidShutter shutter;
  gboolean learnt; /* the lens comes from markers, wholly or in part */
  gdouble covariance[FID_N_INTRINSICS * FID_N_INTRINSICS]; /* 0 where given */
} FidCamera;

/* A camera with no distortion and a centred principal point. */
FidCamera fid_camera_from_fov (gint width, gint height, gdouble horizontal_fov);

/* Compares the lenses alone. */
gboolean fid_camera_equal (const FidCamera *a, const FidCamera *b);
gboolean fid_camera_has_distortion (const FidCamera *camera);

/* The seconds from a pixel's exposure to the next one's, by x and by y. */
static inline FidVec2
fid_camera_row_delay (const FidCamera *camera)
{
  return fid_vec2_scale (fid_shutter_phase_gradient (camera->shutter.sideways,
                             camera->width, camera->height),
      camera->shutter.readout);
}

/* The same camera after its picture is resized. Its size must be known. */
FidCamera fid_camera_resize (const FidCamera *camera, gint width, gint height);

/* Allows for one side being rounded, as in 854x480. */
gboolean fid_camera_has_aspect_ratio (const FidCamera *camera, gint width,
    gint height);

/* Adapts a calibration to frames of the given size. Fails, giving both sizes,
 * for another aspect ratio or a principal point outside the frame. */
gboolean fid_camera_fit (const FidCamera *calibration, gint width, gint height,
    FidCamera *camera, GError **error);

FidVec2 fid_camera_ray_to_pixel (const FidCamera *camera, FidVec2 ray,
    gdouble jacobian[4]);

/* The inverse. FALSE, and @ray is untouched, where the lens has no ray for
 * @pixel. */
gboolean fid_camera_pixel_to_ray (const FidCamera *camera, FidVec2 pixel,
    FidVec2 *ray);

/* Far from the axis a lens polynomial turns back, and maps rays that the camera
 * cannot see into the picture. FALSE for those. A pinhole's that holds for the
 * whole picture is continued outside it, and covers all rays. */
gboolean fid_camera_covers_ray (const FidCamera *camera, FidVec2 ray);

/* FALSE for a point that is not in front of the camera. */
gboolean fid_camera_project (const FidCamera *camera, FidVec3 point,
    FidVec2 *pixel, gdouble jacobian[6]);

/* The derivatives of @ray's pixel by the camera's own parameters. */
void fid_camera_parameter_jacobian (const FidCamera *camera, FidVec2 ray,
    gdouble jacobian[2 * FID_N_PARAMETERS]);

G_END_DECLS
