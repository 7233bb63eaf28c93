/* With d the difference between the two solutions' pixels and C the corners'
 * covariance, an error e of the corners changes the difference between the two
 * costs by 2 e^T g, where g = C^-1 d. */
#include "lib/pose/solvers/separation.h"

#include "lib/camera/intrinsics.h"
#include "lib/math/matrix.h"

/* Solutions that look quite the same still need a direction between them. */
#define LEAST_DISTANCE 0.1

/* One corner. Its pairs are along x and y. */
typedef struct
{
  FidVec3 model;
  FidVec2 skew;
  const gdouble *whitened; /* its part of d, in sigmas */
  const gdouble *by_pixel; /* its part of g */
  const gdouble *by_ray; /* the same for an error of its ray */
} Corner;

typedef struct
{
  const FidPoseFit *fits;
  const FidCamera *camera; /* NULL if it is certain */
  gdouble squared_distance; /* d^T C^-1 d */
  gdouble squared_gradient; /* g^T g */

  /* g^T times the derivatives of each solution's pixels. */
  gdouble by_intrinsics[2][FID_N_INTRINSICS];
  gdouble by_pose[2][6]; /* in FidPose's convention */
} Sums;

/* From @point's ray in one solution to that in the other, times @map. */
static void
find_difference (const Sums *sums, FidVec3 point, const gdouble map[2 * 2],
    gdouble difference[2])
{
  FidVec3 a = fid_rigid_apply (&sums->fits[0].pose, point);
  FidVec3 b = fid_rigid_apply (&sums->fits[1].pose, point);
  const gdouble rays[2] = { b.x / b.z - a.x / a.z, b.y / b.z - a.y / a.z };

  fid_matrix_multiply (map, rays, 2, 2, 1, difference);
}

static void
add_derivatives (Sums *sums, const Corner *corner, gint index)
{
  const FidRigid *pose = &sums->fits[index].pose;
  FidVec3 point = fid_rigid_apply (pose, corner->model);
  FidVec2 ray = fid_vec2 (point.x / point.z, point.y / point.z);
  FidVec3 by_shift = fid_vec3_scale (
      fid_vec3 (corner->by_ray[0], corner->by_ray[1],
          -(corner->by_ray[0] * ray.x + corner->by_ray[1] * ray.y)),
      1 / point.z);
  FidVec3 by_turn = fid_vec3_cross (corner->model,
      fid_quat_rotate (fid_quat_inverse (pose->rotation), by_shift));
  FidVec2 slopes[FID_N_INTRINSICS];

  for (gint i = 0; i < 3; i++) {
    sums->by_pose[index][i] += by_turn.v[i];
    sums->by_pose[index][3 + i] += by_shift.v[i];
  }
  fid_intrinsics_jacobian (sums->camera, ray, slopes);
  slopes[FID_INTRINSIC_READOUT] = corner->skew;
  for (gint i = 0; i < FID_N_INTRINSICS; i++)
    sums->by_intrinsics[index][i] +=
        corner->by_pixel[0] * slopes[i].x + corner->by_pixel[1] * slopes[i].y;
}

static void
add_corner (Sums *sums, const Corner *corner)
{
  for (gint i = 0; i < 2; i++) {
    sums->squared_distance += fid_square (corner->whitened[i]);
    sums->squared_gradient += fid_square (corner->by_pixel[i]);
  }
  for (gint i = 0; sums->camera && i < 2; i++)
    add_derivatives (sums, corner, i);
}

static void
add_marker (Sums *sums, const FidMarkerObservation *observation)
{
  const FidMarker *marker = observation->marker;
  gdouble pixels[8], whitened[8], by_pixel[8], by_ray[2];

  for (gint i = 0; i < 4; i++)
    find_difference (sums, marker->model[i], observation->to_pixels[i],
        &pixels[2 * i]);

  if (observation->weighted) {
    fid_matrix_multiply (observation->whitener, pixels, 8, 8, 1, whitened);
    fid_matrix_multiply (whitened, observation->whitener, 1, 8, 8, by_pixel);
  } else {
    for (gint i = 0; i < 8; i++) {
      whitened[i] = pixels[i] / FID_ASSUMED_CORNER_SIGMA;
      by_pixel[i] = whitened[i] / FID_ASSUMED_CORNER_SIGMA;
    }
  }
  for (gint i = 0; i < 4; i++) {
    fid_matrix_multiply (&by_pixel[2 * i], observation->to_pixels[i], 1, 2, 2,
        by_ray);
    add_corner (sums,
        &(Corner){ marker->model[i], marker->skew[i], &whitened[2 * i],
            &by_pixel[2 * i], by_ray });
  }
}

static void
add_point (Sums *sums, const FidPointObservation *point, gdouble weight)
{
  gdouble whitened[2], weighted[2], by_pixel[2], by_ray[2];

  find_difference (sums, point->corner->model, point->to_sigmas, whitened);
  for (gint i = 0; i < 2; i++) {
    weighted[i] = weight * whitened[i];
    whitened[i] *= sqrt (weight);
  }
  fid_matrix_multiply (weighted, point->whitener, 1, 2, 2, by_pixel);
  fid_matrix_multiply (weighted, point->to_sigmas, 1, 2, 2, by_ray);
  add_corner (sums,
      &(Corner){ point->corner->model, point->corner->skew, whitened, by_pixel,
          by_ray });
}

/* Of g^T e, for the part of the camera's error that the pose of solution number
 * @index does not absorb. */
static gdouble
find_camera_variance (const Sums *sums, gint index,
    const gdouble jacobian[6 * FID_N_INTRINSICS])
{
  gdouble slopes[FID_N_INTRINSICS], variance;

  fid_matrix_multiply (sums->by_pose[index], jacobian, 1, 6, FID_N_INTRINSICS,
      slopes);
  for (gint i = 0; i < FID_N_INTRINSICS; i++)
    slopes[i] += sums->by_intrinsics[index][i];
  fid_matrix_propagate (slopes, sums->camera->covariance, 1, FID_N_INTRINSICS,
      &variance);
  return fmax (variance, 0);
}

FidSeparation
fid_separation_find (const FidTargetView *view, const FidSolutions *solutions,
    const FidCamera *camera, const FidCameraJacobian jacobians[2])
{
  Sums sums = { solutions->fits, jacobians ? camera : NULL };
  gdouble squared, camera_variance = 0;

  for (guint i = 0; i < view->n_observations; i++)
    if (view->observations[i].used)
      add_marker (&sums, &view->observations[i]);
  for (guint i = 0; i < view->n_points; i++)
    add_point (&sums, &view->points[i], view->point_weight);

  for (gint i = 0; jacobians && i < 2; i++)
    camera_variance += find_camera_variance (&sums, i, jacobians[i].v) / 2;
  squared = fmax (sums.squared_distance, fid_square (LEAST_DISTANCE));
  return (FidSeparation){ sqrt (squared), sums.squared_gradient / squared,
    camera_variance / squared };
}
