#include "lib/pose/solvers/plane.h"

#include "lib/math/matrix.h"

#include <string.h>

/* A point is on the plane if it rises from it by less than this slope: a
 * millimetre in ten centimetres, as on a board that was surveyed. */
#define FLATNESS 0.01

/* Columns: right, up and out of the marker. */
static FidMat3
marker_axes (const FidVec3 corners[4])
{
  FidVec3 falling = fid_vec3_sub (corners[2], corners[0]);
  FidVec3 rising = fid_vec3_sub (corners[1], corners[3]);
  FidVec3 right = fid_vec3_normalize (fid_vec3_add (falling, rising));
  FidVec3 out = fid_vec3_normalize (fid_vec3_cross (falling, rising));

  return fid_mat3_from_columns (right, fid_vec3_cross (out, right), out);
}

static const FidMarkerObservation *
find_largest (const FidMarkerObservation *observations, guint n_observations)
{
  const FidMarkerObservation *largest = NULL;

  for (guint i = 0; i < n_observations; i++)
    if (observations[i].used &&
        (!largest || observations[i].area > largest->area))
      largest = &observations[i];
  return largest;
}

gboolean
fid_plane_gather (FidPlane *plane, const FidMarkerObservation *observations,
    guint n_observations)
{
  const FidMarkerObservation *largest =
      find_largest (observations, n_observations);
  FidMat3 axes, to_plane;
  FidVec3 origin;

  if (!largest)
    return FALSE;

  axes = marker_axes (largest->marker->model);
  to_plane = fid_mat3_transpose (axes);
  origin = largest->marker->model[0];
  plane->to_target = (FidRigid){ fid_quat_from_matrix (axes), origin };
  plane->n_points = 0;

  for (const FidMarkerObservation *s = observations;
       s < observations + n_observations; s++) {
    gboolean flat = s->used;

    for (gint i = 0; i < 4 && flat; i++) {
      FidVec3 point =
          fid_mat3_apply (to_plane, fid_vec3_sub (s->marker->model[i], origin));

      plane->points[plane->n_points + i] = fid_vec2 (point.x, point.y);
      plane->rays[plane->n_points + i] = s->rays[i];
      flat = s == largest ||
          fid_square (point.z / FLATNESS) <= fid_vec3_dot (point, point);
    }
    if (flat)
      plane->n_points += 4;
  }
  return fid_plane_prepare (plane);
}

static gdouble
twice_area (FidVec2 a, FidVec2 b, FidVec2 c)
{
  return fabs (fid_vec2_cross (fid_vec2_sub (b, a), fid_vec2_sub (c, a)));
}

/* Twice the area of the smallest triangle that @d makes with two others. */
static gdouble
clearance (FidVec2 a, FidVec2 b, FidVec2 c, FidVec2 d)
{
  gdouble ab = twice_area (a, b, d), bc = twice_area (b, c, d);
  gdouble ca = twice_area (c, a, d), least = MIN (ab, bc);

  return MIN (least, ca);
}

static gdouble
squared_distance (FidVec2 a, FidVec2 b)
{
  return fid_square (a.x - b.x) + fid_square (a.y - b.y);
}

gdouble
fid_plane_set_spread (const FidPlane *plane, const guint set[4])
{
  FidVec2 a = plane->points[set[0]], b = plane->points[set[1]];
  FidVec2 c = plane->points[set[2]], d = plane->points[set[3]];
  gdouble extent = squared_distance (a, b) + squared_distance (a, c) +
      squared_distance (a, d);
  gdouble first = twice_area (a, b, c), others = clearance (a, b, c, d);

  return extent > 0 ? MIN (first, others) / extent : 0;
}

/* Fills place @slot of the widest set with the point that is farthest from the
 * earlier ones: from the origin, from one point, from the line of two, or from
 * the three lines of three. */
static void
choose_point (FidPlane *plane, gint slot)
{
  const FidVec2 *points = plane->points;
  FidVec2 chosen[3] = { { 0, 0 } };
  gdouble best = -1;

  for (gint i = 0; i < slot; i++)
    chosen[i] = points[plane->widest[i]];

  plane->widest[slot] = 0;
  for (guint i = 0; i < plane->n_points; i++) {
    gdouble score = slot < 2 ? squared_distance (chosen[0], points[i])
        : slot == 2          ? twice_area (chosen[0], chosen[1], points[i])
                    : clearance (chosen[0], chosen[1], chosen[2], points[i]);

    if (score > best) {
      best = score;
      plane->widest[slot] = i;
    }
  }
}

static gboolean
is_usable (const FidPlane *plane)
{
  return fid_plane_set_spread (plane, plane->widest) > FID_PLANE_LEAST_SPREAD;
}

/* Where every point is on a side of the widest triangle, a usable set needs
 * another point in place of one of its corners. */
static gboolean
replace_a_corner (FidPlane *plane)
{
  guint triangle[3];

  memcpy (triangle, plane->widest, sizeof (triangle));
  for (guint i = 0; i < plane->n_points; i++) {
    for (gint corner = 0; corner < 3; corner++) {
      memcpy (plane->widest, triangle, sizeof (triangle));
      plane->widest[corner] = i;
      choose_point (plane, 3);
      if (is_usable (plane))
        return TRUE;
    }
  }
  return FALSE;
}

gboolean
fid_plane_prepare (FidPlane *plane)
{
  FidVec2 centre = { 0, 0 };

  if (plane->n_points < 4)
    return FALSE;

  for (guint i = 0; i < plane->n_points; i++)
    centre = fid_vec2_add (centre, plane->points[i]);
  centre = fid_vec2_scale (centre, 1.0 / plane->n_points);
  for (guint i = 0; i < plane->n_points; i++)
    plane->points[i] = fid_vec2_sub (plane->points[i], centre);
  plane->to_target.translation =
      fid_rigid_apply (&plane->to_target, fid_vec3 (centre.x, centre.y, 0));

  for (gint slot = 0; slot < 4; slot++)
    choose_point (plane, slot);
  return is_usable (plane) || replace_a_corner (plane);
}

FidRigid
fid_plane_target_pose (const FidPlane *plane, FidMat3 axes, FidVec3 origin)
{
  FidRigid to_camera = { fid_quat_from_matrix (axes), origin };
  FidRigid from_target = fid_rigid_inverse (&plane->to_target);

  return fid_rigid_compose (&to_camera, &from_target);
}

FidVec3
fid_plane_normal (const FidPlane *plane, FidQuat attitude)
{
  return fid_quat_rotate (attitude,
      fid_quat_rotate (plane->to_target.rotation, fid_vec3 (0, 0, 1)));
}

/* Maps (x, y, 1) of the plane to the camera frame. */
static FidMat3
plane_to_camera (const FidPlane *plane, const FidRigid *pose)
{
  FidRigid whole = fid_rigid_compose (pose, &plane->to_target);
  FidMat3 map = fid_quat_to_matrix (whole.rotation);

  for (gint i = 0; i < 3; i++)
    map.m[i][2] = whole.translation.v[i];
  return map;
}

gboolean
fid_plane_homography (const FidPlane *plane, const FidRigid *before,
    const FidRigid *after, FidMat3 *homography)
{
  FidMat3 back, product;

  if (!fid_mat3_invert (plane_to_camera (plane, before), &back))
    return FALSE;

  product = fid_mat3_multiply (plane_to_camera (plane, after), back);
  if (!fid_all_finite (product.v, 9))
    return FALSE;
  *homography = product;
  return TRUE;
}
