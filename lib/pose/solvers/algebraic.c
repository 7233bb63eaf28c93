/* Eta is the paper's normal, which points away from the camera. Its origin is
 * the centroid of the points here, so that every mu of (10) is 1 / n. */
#include "lib/pose/solvers/algebraic.h"

#include "lib/math/decompose.h"

/* Points nearer to the origin than this share of the mean have no reliable
 * direction from it. */
#define LEAST_RADIUS 0.05

/* What one set of four points says. */
typedef struct
{
  FidVec3 bearings[4];
  FidVec3 b; /* of (5) */
  FidVec3 eta; /* (6) */
  gdouble weight; /* gamma */
} Set;

static FidVec3
ray_point (const FidPlane *plane, guint i)
{
  return fid_vec3 (plane->rays[i].x, plane->rays[i].y, 1);
}

/* The widest four, then every four in a row, which are a marker's corners, then
 * as many sets that take a point from each quarter of the list. */
static guint
count_sets (const FidPlane *plane)
{
  return plane->n_points == 4 ? 1 : 1 + 2 * (plane->n_points / 4);
}

static void
list_set (const FidPlane *plane, guint number, guint members[4])
{
  guint quarter = plane->n_points / 4;

  for (guint i = 0; i < 4; i++) {
    if (number == 0)
      members[i] = plane->widest[i];
    else if (number <= quarter)
      members[i] = 4 * (number - 1) + i;
    else
      members[i] = number - 1 - quarter + i * quarter;
  }
}

/* FALSE for a set that has three points on a line, or that noise has folded. */
static gboolean
measure_set (const FidPlane *plane, guint number, Set *set)
{
  const FidVec3 *p = set->bearings;
  guint members[4];
  FidVec2 x[4];

  list_set (plane, number, members);
  if (fid_plane_set_spread (plane, members) <= FID_PLANE_LEAST_SPREAD)
    return FALSE;

  for (gint i = 0; i < 4; i++) {
    set->bearings[i] = fid_vec3_normalize (ray_point (plane, members[i]));
    x[i] = fid_vec2_sub (plane->points[members[i]], plane->points[members[0]]);
  }

  /* Cramer's rule for lambda, a and (6), whose determinants cancel. */
  set->eta = fid_vec3 (0, 0, 0);
  set->weight = INFINITY;
  for (gint i = 0; i < 3; i++) {
    gint j = 1 + (i + 1) % 3, k = 1 + (i + 2) % 3;
    FidVec3 cofactors = fid_vec3_cross (p[j], p[k]);
    gdouble a = fid_vec3_dot (cofactors, p[0]); /* times det B */

    set->b.v[i] = fid_vec2_cross (x[j], x[k]) / a;
    set->eta = fid_vec3_add_scaled (set->eta, cofactors, set->b.v[i]);
    set->weight = MIN (set->weight, fabs (a));
  }
  set->eta = fid_vec3_normalize (
      fid_vec3_scale (set->eta, fid_vec3_dot (set->eta, p[0])));

  for (gint i = 0; i < 3; i++) {
    set->b.v[i] =
        fid_vec3_dot (set->eta, p[i + 1]) / fid_vec3_dot (set->eta, p[0]);
    if (!(set->b.v[i] > 0))
      return FALSE;
  }
  return set->weight > 0;
}

/* The sum of (7), and that of its weights. */
static FidVec3
sum_normals (const FidPlane *plane, gdouble *total_weight)
{
  FidVec3 sum = { 0 };
  Set set;

  *total_weight = 0;
  for (guint i = 0; i < count_sets (plane); i++) {
    if (measure_set (plane, i, &set)) {
      sum = fid_vec3_add_scaled (sum, set.eta, set.weight);
      *total_weight += set.weight;
    }
  }
  return sum;
}

/* (8), where each block of D is gamma (B^T - b p1^T). */
static FidVec3
merge_by_eigenvector (const FidPlane *plane)
{
  FidMat3 products = { 0 }, vectors;
  gdouble values[3];
  FidVec3 eta;
  Set set;

  for (guint i = 0; i < count_sets (plane); i++) {
    if (!measure_set (plane, i, &set))
      continue;
    for (gint j = 0; j < 3; j++) {
      FidVec3 row = fid_vec3_add_scaled (set.bearings[j + 1], set.bearings[0],
          -set.b.v[j]);

      products = fid_mat3_add_scaled (products, fid_mat3_outer (row, row),
          fid_square (set.weight));
    }
  }
  if (!fid_symmetric_eigen (products.v, 3, values, vectors.v) || values[2] <= 0)
    return fid_vec3 (0, 0, 0);

  eta = fid_mat3_row (vectors, 0);
  return fid_vec3_scale (eta,
      copysign (1, fid_vec3_dot (eta, ray_point (plane, 0))));
}

/* A step of (9), with the sign that turns toward the measurement. It goes by
 * the angle and not by its sine, so that a gain of 1 arrives. */
static FidVec3
turn_toward (FidVec3 eta, FidVec3 measured, gdouble gain)
{
  FidVec3 axis = fid_vec3_cross (eta, measured);
  gdouble angle = atan2 (fid_vec3_length (axis), fid_vec3_dot (eta, measured));

  return fid_quat_rotate (
      fid_quat_exp (fid_vec3_scale (fid_vec3_normalize (axis), gain * angle)),
      eta);
}

/* Each set's own gain is such that it ends with its weight's share of @gain,
 * wherever it comes in the order. */
static FidVec3
merge_in_sequence (const FidPlane *plane, FidVec3 eta, gdouble gain,
    gdouble total_weight)
{
  gdouble merged = 1 - gain;
  Set set;

  for (guint i = 0; i < count_sets (plane); i++) {
    if (measure_set (plane, i, &set)) {
      gdouble share = gain * set.weight / total_weight;

      merged += share;
      eta = turn_toward (eta, set.eta, share / merged);
    }
  }
  return eta;
}

/* Zero if no set has a normal. @prior may be NULL. */
static FidVec3
merge_normals (const FidPlane *plane, FidNormalMerge merge,
    const FidVec3 *prior, gdouble gain)
{
  gdouble total_weight;
  FidVec3 mean;

  if (merge == FID_NORMAL_EIGEN)
    return merge_by_eigenvector (plane);

  mean = fid_vec3_normalize (sum_normals (plane, &total_weight));
  if (merge == FID_NORMAL_WEIGHTED || !prior)
    return mean;
  if (merge == FID_NORMAL_SMOOTH)
    return turn_toward (*prior, mean, gain);
  return merge_in_sequence (plane, *prior, gain, total_weight);
}

/* Where ray @i meets the plane at a distance of 1: p / (eta . p). */
static FidVec3
unit_point (const FidPlane *plane, guint i, FidVec3 eta)
{
  FidVec3 p = ray_point (plane, i);

  return fid_vec3_scale (p, 1 / fid_vec3_dot (eta, p));
}

/* (10). FALSE unless the plane is in front of the camera along every ray. */
static gboolean
find_direction (const FidPlane *plane, FidVec3 eta, FidVec3 *r)
{
  *r = fid_vec3 (0, 0, 0);
  for (guint i = 0; i < plane->n_points; i++) {
    if (!(fid_vec3_dot (eta, ray_point (plane, i)) > 0))
      return FALSE;
    *r = fid_vec3_add (*r, unit_point (plane, i, eta));
  }
  *r = fid_vec3_scale (*r, 1.0 / plane->n_points);
  return TRUE;
}

/* (12) to (18): the distance, in the weighted form of (15), and the images of
 * the plane's x and y axes, which are not yet orthonormal. */
static gdouble
find_distance_and_axes (const FidPlane *plane, FidVec3 eta, FidVec3 r,
    FidVec3 axes[2])
{
  gdouble radii = 0, unit_radii = 0, xx = 0, xy = 0, yy = 0;
  FidVec3 qx = { 0 }, qy = { 0 };

  for (guint i = 0; i < plane->n_points; i++)
    radii += fid_vec2_length (plane->points[i]);

  for (guint i = 0; i < plane->n_points; i++) {
    FidVec3 q = fid_vec3_sub (unit_point (plane, i, eta), r);
    gdouble radius = fid_vec2_length (plane->points[i]);
    gdouble unit_radius = fid_vec3_length (q);
    FidVec2 x;

    unit_radii += unit_radius;
    if (radius * plane->n_points < LEAST_RADIUS * radii || unit_radius == 0)
      continue;

    x = fid_vec2_scale (plane->points[i], 1 / radius);
    q = fid_vec3_scale (q, 1 / unit_radius);
    qx = fid_vec3_add_scaled (qx, q, x.x);
    qy = fid_vec3_add_scaled (qy, q, x.y);
    xx += x.x * x.x;
    xy += x.x * x.y;
    yy += x.y * x.y;
  }

  /* The pseudo-inverse, but for a positive factor. */
  axes[0] = fid_vec3_add_scaled (fid_vec3_scale (qx, yy), qy, -xy);
  axes[1] = fid_vec3_add_scaled (fid_vec3_scale (qy, xx), qx, -xy);
  return radii / unit_radii;
}

/* Remark 3: the earlier x axis is tipped into the present plane, and turned
 * within it toward the measured one. */
static FidVec3
smooth_x_axis (FidMat3 before, FidVec3 normal, FidVec3 measured, gdouble gain)
{
  FidVec3 x = fid_mat3_column (before, 0);
  FidVec3 halfway =
      fid_vec3_normalize (fid_vec3_add (fid_mat3_column (before, 2), normal));

  x = fid_vec3_add_scaled (x, halfway, -2 * fid_vec3_dot (x, halfway));
  return turn_toward (x, measured, gain);
}

static FidVec3
mean_bearing (const FidPlane *plane)
{
  FidVec3 sum = { 0 };

  for (guint i = 0; i < plane->n_points; i++)
    sum = fid_vec3_add (sum, fid_vec3_normalize (ray_point (plane, i)));
  return fid_vec3_normalize (sum);
}

gboolean
fid_algebraic_solve (const FidPlane *plane,
    const FidAlgebraicSettings *settings, const FidQuat *before,
    gdouble elapsed, FidRigid *pose)
{
  gdouble gain = 1, distance;
  FidMat3 earlier = fid_mat3_identity ();
  FidVec3 prior, eta, r, normal, x, axes[2];

  if (before && settings->time_constant > 0) {
    gain = -expm1 (-elapsed / settings->time_constant);
    earlier = fid_quat_to_matrix (
        fid_quat_multiply (*before, plane->to_target.rotation));
  }
  prior = fid_vec3_scale (fid_mat3_column (earlier, 2), -1);
  eta = merge_normals (plane, settings->normal, gain < 1 ? &prior : NULL, gain);

  /* Remark 2: too far for a normal, the direction is still good. */
  if (!find_direction (plane, eta, &r)) {
    eta = mean_bearing (plane);
    if (!find_direction (plane, eta, &r))
      return FALSE;
  }
  distance = find_distance_and_axes (plane, eta, r, axes);

  /* The rotation about the normal that is nearest to both axes. */
  normal = fid_vec3_scale (eta, -1);
  x = fid_vec3_normalize (
      fid_vec3_add (axes[0], fid_vec3_cross (axes[1], normal)));
  if (!(fid_vec3_dot (fid_vec3_cross (axes[0], axes[1]), normal) > 0))
    return FALSE;
  if (settings->smooth_rotation && gain < 1)
    x = smooth_x_axis (earlier, normal, x, gain);

  *pose = fid_plane_target_pose (plane,
      fid_mat3_from_columns (x, fid_vec3_cross (normal, x), normal),
      fid_vec3_scale (r, distance));
  return isfinite (distance);
}
