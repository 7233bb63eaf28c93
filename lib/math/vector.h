/* Vectors and 3x3 matrices, as values. */
#pragma once

#include <glib.h>
#include <math.h>

G_BEGIN_DECLS

#define FID_DEGREE (G_PI / 180) /* in radians */
#define FID_RPM (G_PI / 30) /* in radians a second */

typedef struct
{
  gdouble x, y;
} FidVec2;

typedef union
{
  struct
  {
    gdouble x, y, z;
  };
  gdouble v[3];
} FidVec3;

typedef union
{
  gdouble m[3][3]; /* [row][column] */
  gdouble v[9];
} FidMat3;

static inline gdouble
fid_square (gdouble x)
{
  return x * x;
}

static inline FidVec2
fid_vec2 (gdouble x, gdouble y)
{
  FidVec2 result = { x, y };

  return result;
}

static inline FidVec2
fid_vec2_add (FidVec2 a, FidVec2 b)
{
  return fid_vec2 (a.x + b.x, a.y + b.y);
}

static inline FidVec2
fid_vec2_sub (FidVec2 a, FidVec2 b)
{
  return fid_vec2 (a.x - b.x, a.y - b.y);
}

static inline FidVec2
fid_vec2_scale (FidVec2 a, gdouble factor)
{
  return fid_vec2 (a.x * factor, a.y * factor);
}

static inline gdouble
fid_vec2_dot (FidVec2 a, FidVec2 b)
{
  return a.x * b.x + a.y * b.y;
}

static inline gdouble
fid_vec2_cross (FidVec2 a, FidVec2 b)
{
  return a.x * b.y - a.y * b.x;
}

/* For a convex polygon whose corners run clockwise on the screen. */
static inline gboolean
fid_polygon_contains (const FidVec2 *corners, guint count, FidVec2 point)
{
  for (guint i = 0; i < count; i++)
    if (fid_vec2_cross (fid_vec2_sub (corners[(i + 1) % count], corners[i]),
            fid_vec2_sub (point, corners[i])) < 0)
      return FALSE;
  return TRUE;
}

static inline gdouble
fid_vec2_length (FidVec2 a)
{
  return sqrt (fid_vec2_dot (a, a));
}

static inline gdouble
fid_vec2_distance (FidVec2 a, FidVec2 b)
{
  return fid_vec2_length (fid_vec2_sub (a, b));
}

static inline FidVec3
fid_vec3 (gdouble x, gdouble y, gdouble z)
{
  FidVec3 result = { { x, y, z } };

  return result;
}

static inline FidVec3
fid_vec3_add (FidVec3 a, FidVec3 b)
{
  return fid_vec3 (a.x + b.x, a.y + b.y, a.z + b.z);
}

static inline FidVec3
fid_vec3_sub (FidVec3 a, FidVec3 b)
{
  return fid_vec3 (a.x - b.x, a.y - b.y, a.z - b.z);
}

static inline FidVec3
fid_vec3_scale (FidVec3 a, gdouble factor)
{
  return fid_vec3 (a.x * factor, a.y * factor, a.z * factor);
}

/* a + factor b */
static inline FidVec3
fid_vec3_add_scaled (FidVec3 a, FidVec3 b, gdouble factor)
{
  return fid_vec3_add (a, fid_vec3_scale (b, factor));
}

static inline gdouble
fid_vec3_dot (FidVec3 a, FidVec3 b)
{
  return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline FidVec3
fid_vec3_cross (FidVec3 a, FidVec3 b)
{
  return fid_vec3 (a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z,
      a.x * b.y - a.y * b.x);
}

static inline gdouble
fid_vec3_length (FidVec3 a)
{
  return sqrt (fid_vec3_dot (a, a));
}

static inline gdouble
fid_vec3_distance (FidVec3 a, FidVec3 b)
{
  return fid_vec3_length (fid_vec3_sub (a, b));
}

/* The zero vector stays zero. */
static inline FidVec3
fid_vec3_normalize (FidVec3 a)
{
  gdouble length = fid_vec3_length (a);

  return length > 0 ? fid_vec3_scale (a, 1 / length) : a;
}

static inline FidMat3
fid_mat3_from_columns (FidVec3 a, FidVec3 b, FidVec3 c)
{
  FidMat3 result = { { { a.x, b.x, c.x }, { a.y, b.y, c.y },
      { a.z, b.z, c.z } } };

  return result;
}

static inline FidMat3
fid_mat3_identity (void)
{
  return fid_mat3_from_columns (fid_vec3 (1, 0, 0), fid_vec3 (0, 1, 0),
      fid_vec3 (0, 0, 1));
}

/* [a]x, the matrix of the cross product with @a. */
static inline FidMat3
fid_mat3_skew (FidVec3 a)
{
  return fid_mat3_from_columns (fid_vec3 (0, a.z, -a.y),
      fid_vec3 (-a.z, 0, a.x), fid_vec3 (a.y, -a.x, 0));
}

/* a b^T */
static inline FidMat3
fid_mat3_outer (FidVec3 a, FidVec3 b)
{
  return fid_mat3_from_columns (fid_vec3_scale (a, b.x),
      fid_vec3_scale (a, b.y), fid_vec3_scale (a, b.z));
}

static inline FidVec3
fid_mat3_row (FidMat3 a, gint row)
{
  return fid_vec3 (a.m[row][0], a.m[row][1], a.m[row][2]);
}

static inline FidVec3
fid_mat3_column (FidMat3 a, gint column)
{
  return fid_vec3 (a.m[0][column], a.m[1][column], a.m[2][column]);
}

static inline FidMat3
fid_mat3_transpose (FidMat3 a)
{
  return fid_mat3_from_columns (fid_mat3_row (a, 0), fid_mat3_row (a, 1),
      fid_mat3_row (a, 2));
}

static inline FidMat3
fid_mat3_scale (FidMat3 a, gdouble factor)
{
  for (gint i = 0; i < 9; i++)
    a.v[i] *= factor;
  return a;
}

/* a + factor b */
static inline FidMat3
fid_mat3_add_scaled (FidMat3 a, FidMat3 b, gdouble factor)
{
  for (gint i = 0; i < 9; i++)
    a.v[i] += factor * b.v[i];
  return a;
}

static inline FidVec3
fid_mat3_apply (FidMat3 a, FidVec3 b)
{
  return fid_vec3 (fid_vec3_dot (fid_mat3_row (a, 0), b),
      fid_vec3_dot (fid_mat3_row (a, 1), b),
      fid_vec3_dot (fid_mat3_row (a, 2), b));
}

static inline FidMat3
fid_mat3_multiply (FidMat3 a, FidMat3 b)
{
  return fid_mat3_from_columns (fid_mat3_apply (a, fid_mat3_column (b, 0)),
      fid_mat3_apply (a, fid_mat3_column (b, 1)),
      fid_mat3_apply (a, fid_mat3_column (b, 2)));
}

static inline gdouble
fid_mat3_determinant (FidMat3 a)
{
  return fid_vec3_dot (fid_mat3_row (a, 0),
      fid_vec3_cross (fid_mat3_row (a, 1), fid_mat3_row (a, 2)));
}

/* FALSE if @a is singular. */
static inline gboolean
fid_mat3_invert (FidMat3 a, FidMat3 *inverse)
{
  FidVec3 x = fid_mat3_row (a, 0);
  FidVec3 y = fid_mat3_row (a, 1);
  FidVec3 z = fid_mat3_row (a, 2);
  gdouble determinant = fid_mat3_determinant (a);

  if (!isnormal (determinant))
    return FALSE;

  *inverse = fid_mat3_scale (fid_mat3_from_columns (fid_vec3_cross (y, z),
                                 fid_vec3_cross (z, x), fid_vec3_cross (x, y)),
      1 / determinant);
  return TRUE;
}

/* The rotation whose x axis is along @x, and whose xy plane holds @y. */
static inline FidMat3
fid_mat3_from_axes (FidVec3 x, FidVec3 y)
{
  x = fid_vec3_normalize (x);
  y = fid_vec3_normalize (fid_vec3_add_scaled (y, x, -fid_vec3_dot (x, y)));
  return fid_mat3_from_columns (x, y, fid_vec3_cross (x, y));
}

G_END_DECLS
