#include "lib/map/flat.h"

#include "lib/base/error.h"
#include "lib/map/localisation.h"
#include "lib/map/validation.h"
#include "lib/math/decompose.h"

/* More than noise or curled paper: a tilt, and a height in the marker's sizes
 * and in its distances from the plane's origin. */
#define MAX_TILT (25 * FID_DEGREE)
#define MAX_HEIGHT 0.25
#define MAX_SLOPE 0.05

typedef struct
{
  FidVec3 origin, normal;
} Plane;

static Plane
plane_of (const FidMapperMarker *marker)
{
  return (Plane){ marker->place->translation,
    fid_quat_rotate (marker->place->rotation, fid_vec3 (0, 0, 1)) };
}

static gdouble
height_of (const Plane *plane, FidVec3 point)
{
  return fid_vec3_dot (plane->normal, fid_vec3_sub (point, plane->origin));
}

static gboolean
lies_on (const Plane *plane, const FidMapperMarker *marker)
{
  Plane own = plane_of (marker);

  return marker->placed &&
      (marker->ambiguous ||
          fid_vec3_dot (own.normal, plane->normal) > cos (MAX_TILT)) &&
      fabs (height_of (plane, own.origin)) < MAX_HEIGHT * marker->result.size +
          MAX_SLOPE * fid_vec3_distance (own.origin, plane->origin);
}

static guint
count_on (const FidMapper *mapper, const Plane *plane)
{
  guint count = 0;

  for (guint i = 0; i < mapper->n_markers; i++)
    count += lies_on (plane, &mapper->markers[i]);
  return count;
}

/* Known markers stay as they are, so the plane is theirs. */
static gboolean
defines_plane (const FidMapper *mapper, const FidMapperMarker *marker)
{
  return marker->placed && (marker->known || !mapper->options->known);
}

/* The plane of the marker that most others lie on. */
static Plane
vote (const FidMapper *mapper)
{
  Plane best = { 0 };
  guint most = 0;

  for (guint i = 0; i < mapper->n_markers; i++) {
    if (!defines_plane (mapper, &mapper->markers[i]))
      continue;

    Plane plane = plane_of (&mapper->markers[i]);
    guint count = count_on (mapper, &plane);
    if (count > most) {
      most = count;
      best = plane;
    }
  }
  return best;
}

/* The least-squares plane of the corners that are near to @rough. */
static Plane
fit (const FidMapper *mapper, const Plane *rough)
{
  FidMat3 scatter = { 0 }, axes;
  FidVec3 sum = { { 0 } }, corners[4];
  gdouble n = 0, spreads[3];
  Plane plane;

  for (guint i = 0; i < mapper->n_markers; i++) {
    const FidMapperMarker *marker = &mapper->markers[i];

    if (!defines_plane (mapper, marker) || !lies_on (rough, marker))
      continue;
    fid_place_square (marker->result.size, marker->place, corners);
    for (gint k = 0; k < 4; k++) {
      scatter = fid_mat3_add_scaled (scatter,
          fid_mat3_outer (corners[k], corners[k]), 1);
      sum = fid_vec3_add (sum, corners[k]);
      n++;
    }
  }
  scatter = fid_mat3_add_scaled (scatter, fid_mat3_outer (sum, sum), -1 / n);
  if (!fid_symmetric_eigen ((gdouble *) scatter.m, 3, spreads,
          (gdouble *) axes.m))
    return *rough;

  plane = (Plane){ fid_vec3_scale (sum, 1 / n), fid_mat3_row (axes, 0) };
  if (fid_vec3_dot (plane.normal, rough->normal) < 0)
    plane.normal = fid_vec3_scale (plane.normal, -1);
  return plane;
}

/* Gives the height that the marker had. */
static gdouble
lay_down (const Plane *plane, FidRigid *place)
{
  FidVec3 x = fid_quat_rotate (place->rotation, fid_vec3 (1, 0, 0));
  FidVec3 y = fid_vec3_cross (plane->normal, x);
  gdouble height = height_of (plane, place->translation);

  place->rotation = fid_quat_from_matrix (
      fid_mat3_from_axes (fid_vec3_cross (y, plane->normal), y));
  place->translation =
      fid_vec3_add_scaled (place->translation, plane->normal, -height);
  return height;
}

gboolean
fid_mapper_flatten (FidMapper *mapper, gdouble *unevenness, GError **error)
{
  Plane rough = vote (mapper), plane = fit (mapper, &rough);
  guint n_placed = fid_mapper_count_placed (mapper);
  guint n_on = count_on (mapper, &plane), n_moved = 0;
  gdouble sum = 0;

  if (2 * n_on <= n_placed)
    return fid_fail (error, FID_ERROR_INVALID,
        "the markers are not on one plane: only %u of %u are; map them "
        "without --flat",
        n_on, n_placed);

  mapper->strict = FALSE;
  for (guint i = 0; i < mapper->n_markers; i++) {
    FidMapperMarker *marker = &mapper->markers[i];

    if (!marker->placed || marker->known)
      continue;
    if (lies_on (&plane, marker)) {
      sum += fid_square (lay_down (&plane, marker->place));
      n_moved++;
    } else {
      fid_mapper_leave_out (mapper, marker, FID_MAP_OFF_PLANE);
    }
  }
  mapper->flat = TRUE;
  fid_mapper_localise_all (mapper);
  *unevenness = sqrt (sum / MAX (n_moved, 1));
  return TRUE;
}
