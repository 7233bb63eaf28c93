#include "lib/detect/candidates/blob.h"

#define MIN_AREA 30 /* pixels */
#define MIN_LENGTH 7
#define MIN_THICKNESS 3.0
#define MIN_BOX_SHARE 0.2 /* of the upright box; less is a slanted line */
#define MIN_SIDE_RATIO 0.35 /* of opposite sides */

/* The blob's area over the quad's. A marker's border may have gaps, a lens may
 * bend it, and blur rounds its corners by about a pixel. */
#define MIN_FILL 0.8
#define MAX_FILL 1.12
#define MAX_BENT_FILL 1.24
#define MIN_BENT_AREA 1000
#define ROUNDING 1.1

/* Places just inside each side, of which most must be dark. */
#define BORDER_SAMPLES 4
#define BORDER_REACH 0.96 /* of the way from the centre */
#define MIN_DARK_SAMPLES 11

#define MAX_DENT 4 /* pixels */
#define RAGGED_ROWS 3 /* at the top, where noise may make any steps */
#define MAX_SLENDERNESS 6 /* height over width */

/* A distance times this, plus its row, is compared as one number. */
#define ROW_KEYS (1 << 20)

/* One side of a blob, on an axis that points inwards. */
typedef struct
{
  gint outermost;
  gint retreat; /* the deepest that it has been since it clearly turned in */
  gint stride; /* its longest step outwards */
} Flank;

typedef struct
{
  gint x, y; /* y counts from the blob's top */
} Point;

/* A convex blob neither comes out again, nor widens ever faster. */
static inline gboolean
flank_is_dented (Flank *flank, gint row, gint end)
{
  gint step = flank->outermost - end;
  gboolean sudden =
      (row >= RAGGED_ROWS) & (step > 2 * flank->stride + MAX_DENT);

  flank->stride = MAX (flank->stride, step);
  flank->outermost = MIN (flank->outermost, end);
  flank->retreat = MAX (flank->retreat, -step > MAX_DENT ? end : G_MININT);
  return sudden | (flank->retreat > end + MAX_DENT);
}

/* A row's dark pixels, from the first to the last. */
typedef struct
{
  gint left, right;
} Span;

/* It counts as being at the picture's edge, which ends the tracing. */
#define NO_SPAN ((Span){ 0, -1 })

/* The runs of @row that reach into @seed. */
static Span
follow_wide (const guint8 *row, Span seed)
{
  gint left = fid_bitmap_find_right (row, seed.left, seed.right, FID_BITS_SET);
  gint right;

  if (left > seed.right)
    return NO_SPAN;
  right = fid_bitmap_find_left (row, seed.right, FID_BITS_SET);
  return (Span){ fid_bitmap_find_left (row, left, FID_BITS_CLEAR) + 1,
    fid_bitmap_find_right (row, right, G_MAXINT, FID_BITS_CLEAR) - 1 };
}

/* The same. Most blobs fit into one word, with room to grow to either side. */
static inline Span
follow (const guint8 *row, Span seed)
{
  gint index = (seed.left >> 3) - 1, origin = 8 * index;
  guint64 word = fid_bitmap_word (row, index), within, before, after;
  gint last;

  if (seed.right - origin >= FID_BITS_WINDOW)
    return follow_wide (row, seed);

  within = word &
      ((G_GUINT64_CONSTANT (2) << (seed.right - origin)) -
          (G_GUINT64_CONSTANT (1) << (seed.left - origin)));
  if (!within)
    return NO_SPAN;

  last = 63 ^ __builtin_clzll (within);
  before = ~(word | within | -within);
  after = ~word >> last;
  if (G_UNLIKELY (!before || !after))
    return follow_wide (row, seed);
  return (Span){ origin + 1 + (63 ^ __builtin_clzll (before)),
    origin + last + __builtin_ctzll (after) - 1 };
}

gboolean
fid_blob_trace (FidBlob *blob, const FidBitmap *bitmap, gint top, gint left,
    gint right, gboolean diagonal)
{
  const guint8 *row = fid_bitmap_row (bitmap, top);
  gint *restrict lefts = blob->left, *restrict rights = blob->right;
  gint reach = diagonal ? 1 : 0, most = bitmap->height - 1 - top;
  gint last_column = bitmap->width - 1, count = 0, widest = 0;
  Flank west = { left, G_MININT, 0 }, east = { -right, G_MININT, 0 };
  gssize stride = bitmap->stride;
  Span span = { left, right };

  while (count < most && span.left > 0 && span.right < last_column) {
    /* Every other row tells enough of the shape. */
    if (count % 2 == 0) {
      widest = MAX (widest, span.right - span.left + 1);
      if (flank_is_dented (&west, count, span.left) ||
          flank_is_dented (&east, count, -span.right) ||
          count > MAX_SLENDERNESS * widest)
        break;
    }
    lefts[count] = span.left;
    rights[count++] = span.right;
    row += stride;
    span = follow (row, (Span){ span.left - reach, span.right + reach });
  }
  blob->top = top;
  blob->n_rows = count;
  return span.left > span.right && count >= FID_BLOB_MIN_ROWS;
}

static Point
farthest_from (const FidBlob *blob, Point from)
{
  gint64 most = 0;
  gint row;

  for (gint y = 0; y < blob->n_rows; y++) {
    gint dx = MAX (from.x - blob->left[y], blob->right[y] - from.x);
    gint64 distance = dx * dx + (y - from.y) * (y - from.y);

    most = MAX (most, distance * ROW_KEYS + y);
  }
  row = most & (ROW_KEYS - 1);
  if (from.x - blob->left[row] > blob->right[row] - from.x)
    return (Point){ blob->left[row], row };
  return (Point){ blob->right[row], row };
}

/* The points farthest to the left and to the right of one who walks from @a to
 * @b. */
static void
farthest_beside (const FidBlob *blob, Point a, Point b, Point *left,
    Point *right)
{
  gint64 by_x = (gint64) (b.y - a.y) * ROW_KEYS,
         by_y = (gint64) (a.x - b.x) * ROW_KEYS;
  const gint *lefts = by_x > 0 ? blob->right : blob->left;
  const gint *rights = by_x > 0 ? blob->left : blob->right;
  gint64 most = G_MININT64, least = G_MAXINT64, offset = 0;

  for (gint y = 0; y < blob->n_rows; y++, offset += by_y + 1) {
    most = MAX (most, by_x * lefts[y] + offset);
    least = MIN (least, by_x * rights[y] + offset);
  }
  left->y = most & (ROW_KEYS - 1);
  left->x = lefts[left->y];
  right->y = least & (ROW_KEYS - 1);
  right->x = rights[right->y];
}

static inline gboolean
is_same (Point a, Point b)
{
  return a.x == b.x && a.y == b.y;
}

/* The point farthest from the middle is surely a corner. From there, each
 * diagonal in turn gives the ends of the other. */
static void
find_corners (const FidBlob *blob, Point middle, FidQuad *quad)
{
  Point p[4];

  p[0] = farthest_from (blob, middle);
  p[2] = farthest_from (blob, p[0]);
  for (gint round = 0; round < 2; round++) {
    const Point diagonal[] = { p[0], p[2] };

    farthest_beside (blob, p[0], p[2], &p[1], &p[3]);
    farthest_beside (blob, p[1], p[3], &p[2], &p[0]);
    if (is_same (p[0], diagonal[0]) && is_same (p[2], diagonal[1]))
      break;
  }
  for (gint i = 0; i < 4; i++) {
    quad->corners[i] = fid_vec2 (p[i].x, blob->top + p[i].y);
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
      area < (area < MIN_BENT_AREA ? MAX_FILL : MAX_BENT_FILL) * inside +
          ROUNDING * perimeter;
}

static gboolean
is_hollow (const FidBlob *blob, const FidBitmap *bitmap)
{
  for (gint y = 1; y < blob->n_rows - 1; y++)
    if (fid_bitmap_find_right (fid_bitmap_row (bitmap, blob->top + y),
            blob->left[y], blob->right[y], FID_BITS_CLEAR) < blob->right[y])
      return TRUE;
  return FALSE;
}

static gboolean
has_border (const FidBitmap *bitmap, const FidQuad *quad)
{
  FidVec2 centre = fid_quad_centre (quad);
  gint dark = 0;

  for (gint side = 0; side < 4; side++) {
    FidVec2 along = fid_quad_side (quad, side);
    FidVec2 from = fid_vec2_sub (quad->corners[side], centre);

    for (gint i = 1; i <= BORDER_SAMPLES; i++) {
      FidVec2 arm = fid_vec2_add (from,
          fid_vec2_scale (along, i / (BORDER_SAMPLES + 1.0)));

      dark += fid_bitmap_get (bitmap, lrint (centre.x + BORDER_REACH * arm.x),
          lrint (centre.y + BORDER_REACH * arm.y));
    }
  }
  return dark >= MIN_DARK_SAMPLES;
}

gboolean
fid_blob_fit_quad (const FidBlob *blob, const FidBitmap *bitmap,
    gboolean may_be_solid, FidQuad *quad)
{
  gint area = 0, left = G_MAXINT, right = 0, width;

  for (gint y = 0; y < blob->n_rows; y++) {
    area += blob->right[y] - blob->left[y] + 1;
    left = MIN (left, blob->left[y]);
    right = MAX (right, blob->right[y]);
  }
  width = right - left + 1;
  if (area < MIN_AREA || MAX (width, blob->n_rows) < MIN_LENGTH ||
      area < MIN_BOX_SHARE * width * blob->n_rows ||
      !(may_be_solid || is_hollow (blob, bitmap)))
    return FALSE;

  find_corners (blob, (Point){ (left + right) / 2, blob->n_rows / 2 }, quad);
  return fid_quad_is_convex (quad) && is_like (quad, area) &&
      has_border (bitmap, quad);
}
