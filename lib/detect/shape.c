#include "lib/detect/shape.h"

#define MIN_AREA 30 /* pixels */
#define MIN_LENGTH 7
#define MIN_THICKNESS 3.0
#define MIN_BOX_SHARE 0.2 /* of the upright box; less is a slanted line */
#define MIN_SIDE_RATIO 0.35 /* of opposite sides */

/* The shape's area over the quad's. A marker's border may have gaps, a lens may
 * bend it, and blur rounds its corners by about a pixel. */
#define MIN_FILL 0.8
#define MAX_FILL 1.12
#define ROUNDING 1.1

typedef struct
{
  gint x, y; /* y counts from the shape's top */
} Point;

static Point
farthest_from (const FidShape *shape, Point from)
{
  gint best = -1, row = 0;

  for (gint y = 0; y < shape->n_rows; y++) {
    gint dx = MAX (from.x - shape->left[y], shape->right[y] - from.x);
    gint distance = dx * dx + (y - from.y) * (y - from.y);

    row = distance > best ? y : row;
    best = MAX (best, distance);
  }
  if (from.x - shape->left[row] > shape->right[row] - from.x)
    return (Point){ shape->left[row], row };
  return (Point){ shape->right[row], row };
}

/* The point farthest to the left of one who walks from @a to @b. */
static Point
farthest_beside (const FidShape *shape, Point a, Point b)
{
  gint by_x = b.y - a.y, by_y = a.x - b.x, best = G_MININT, row = 0;
  const gint *ends = by_x > 0 ? shape->right : shape->left;

  for (gint y = 0; y < shape->n_rows; y++) {
    gint distance = by_x * ends[y] + by_y * y;

    row = distance > best ? y : row;
    best = MAX (best, distance);
  }
  return (Point){ ends[row], row };
}

/* The point farthest from the middle is surely a corner. From there, each
 * diagonal in turn gives the ends of the other. */
static void
find_corners (const FidShape *shape, Point middle, FidQuad *quad)
{
  Point p[4];

  p[0] = farthest_from (shape, middle);
  p[2] = farthest_from (shape, p[0]);
  for (gint round = 0; round < 2; round++) {
    p[1] = farthest_beside (shape, p[0], p[2]);
    p[3] = farthest_beside (shape, p[2], p[0]);
    p[2] = farthest_beside (shape, p[1], p[3]);
    p[0] = farthest_beside (shape, p[3], p[1]);
  }
  for (gint i = 0; i < 4; i++) {
    quad->corners[i] = fid_vec2 (p[i].x, shape->top + p[i].y);
    quad->bulges[i] = 0;
  }
}

static gboolean
is_like (const FidQuad *quad, gint area)
{
  gdouble lengths[4], perimeter = 0, inside = fid_quad_area (quad);

  for (gint i = 0; i < 4; i++) {
    FidVec2 side = fid_quad_side (quad, i);

    lengths[i] = sqrt (fid_vec2_dot (side, side));
    perimeter += lengths[i];
  }
  for (gint i = 0; i < 4; i++)
    if (lengths[i] < MIN_SIDE_RATIO * lengths[(i + 2) % 4] ||
        inside < MIN_THICKNESS * lengths[i])
      return FALSE;

  /* The quad runs through the centres of the outermost pixels. */
  return area > MIN_FILL * (inside + perimeter / 2) &&
      area < MAX_FILL * inside + ROUNDING * perimeter;
}

gboolean
fid_shape_fit_quad (const FidShape *shape, FidQuad *quad)
{
  gint area = 0, left = G_MAXINT, right = 0, width;

  for (gint y = 0; y < shape->n_rows; y++) {
    area += shape->right[y] - shape->left[y] + 1;
    left = MIN (left, shape->left[y]);
    right = MAX (right, shape->right[y]);
  }
  width = right - left + 1;
  if (area < MIN_AREA || MAX (width, shape->n_rows) < MIN_LENGTH ||
      area < MIN_BOX_SHARE * width * shape->n_rows)
    return FALSE;

  find_corners (shape, (Point){ (left + right) / 2, shape->n_rows / 2 }, quad);
  return fid_quad_is_convex (quad) && is_like (quad, area);
}
