/* Pixels are taken as they are, in runs of four along a row or a column:
 * interpolation would cost time, and add a blur that varies with the phase. */
#include "lib/detect/refine-sample.h"

#include <string.h>

#define RUN 4
#define MAX_LINES (FID_FIT_MAX_CELLS - 1)
#define GOLDEN 0.618034f /* spreads the runs' phases evenly */
#define FAR_AWAY 1e6f /* pixels or cells; keeps conversions to int defined */

typedef float Run __attribute__ ((vector_size (4 * RUN), may_alias));

/* The warp around one point. */
typedef union
{
  struct
  {
    float pixel[2], u, v;
    float u_by[2], v_by[2]; /* derivatives by x and y */
    float pitch_u, pitch_v, bend_u, bend_v;
    float by_u[2], by_v[2]; /* the pixel's derivatives */
    float shear;
  };
  Run parts[5];
} Node;

typedef struct
{
  const FidImage *image;
  const FidFitModel *model;
  FidFitSamples *samples;
  Node nodes[MAX_LINES][MAX_LINES]; /* where the lines between cells cross */
  float phase;
} Sampler;

static inline gint
round_down (float x)
{
  gint truncated = (gint) x;

  return truncated - (x < truncated);
}

static gboolean
set_node (Node *node, const FidWarp *warp, FidVec2 position)
{
  FidWarpPoint p = fid_warp_at (warp, position);
  gdouble area = fid_vec2_cross (p.by_u, p.by_v), per_area = 1 / area;
  float per_width = 1 / sqrtf (fid_vec2_dot (p.by_u, p.by_u));
  float per_height = 1 / sqrtf (fid_vec2_dot (p.by_v, p.by_v));

  *node = (Node){ {
      .pixel = { p.pixel.x, p.pixel.y },
      .u = position.x,
      .v = position.y,
      .u_by = { p.by_v.y * per_area, -p.by_v.x * per_area },
      .v_by = { -p.by_u.y * per_area, p.by_u.x * per_area },
      .pitch_u = fabs (area) * per_height,
      .pitch_v = fabs (area) * per_width,
      .bend_u = fid_vec2_cross (p.by_v, p.by_bend) * per_area,
      .bend_v = fid_vec2_cross (p.by_bend, p.by_u) * per_area,
      .by_u = { p.by_u.x, p.by_u.y },
      .by_v = { p.by_v.x, p.by_v.y },
      .shear = -fid_vec2_dot (p.by_u, p.by_v) * per_width * per_height,
  } };
  return fabs (p.pixel.x) + fabs (p.pixel.y) < FAR_AWAY &&
      MIN (node->pitch_u, node->pitch_v) > 0.1f &&
      MIN (per_width, per_height) > 1 / FAR_AWAY;
}

static gboolean
set_nodes (Sampler *self, const FidWarp *warp)
{
  gdouble half = 0.5 * warp->cells;

  for (gint row = 0; row <= warp->cells; row++)
    for (gint column = 0; column <= warp->cells; column++)
      if (!set_node (&self->nodes[row][column], warp,
              fid_vec2 (column - half, row - half)))
        return FALSE;
  return TRUE;
}

static inline void
store (float *to, Run run)
{
  *(Run *) to = run;
}

/* Takes the pixels whose coordinate along @axis is @along, and whose other one
 * is @line. They ascend, and lie near @node. */
static inline void
take_run (Sampler *self, const Node *node, gint axis, gint line,
    const gint along[RUN])
{
  const FidImage *image = self->image;
  const gint size[2] = { image->width, image->height };
  const gssize step[2] = { image->step, image->stride };
  FidFitSamples *samples = self->samples;
  gint at = samples->count;
  float aside = line - node->pixel[!axis];
  const guint8 *data;
  Run offset, zero = { 0 };

  if (line < 0 || line >= size[!axis] || along[0] < 0 ||
      along[RUN - 1] >= size[axis] || at == FID_FIT_MAX_SAMPLES)
    return;

  data = image->data + line * step[!axis];
  offset = (Run){ along[0], along[1], along[2], along[3] } - node->pixel[axis];
  store (samples->value + at,
      (Run){ data[along[0] * step[axis]], data[along[1] * step[axis]],
          data[along[2] * step[axis]], data[along[3] * step[axis]] });
  store (samples->u + at,
      node->u + node->u_by[!axis] * aside + node->u_by[axis] * offset);
  store (samples->v + at,
      node->v + node->v_by[!axis] * aside + node->v_by[axis] * offset);
  store (samples->pitch_u + at, node->pitch_u - zero);
  store (samples->pitch_v + at, node->pitch_v - zero);
  store (samples->shear + at, node->shear - zero);
  store (samples->bend_u + at, node->bend_u - zero);
  store (samples->bend_v + at, node->bend_v - zero);
  samples->count = at + RUN;
}

/* One cell's length of an edge. */
typedef struct
{
  const Node *from, *to;
  gint kind; /* 0 on a line of equal u, 1 on one of equal v */
} Edge;

static gint
list_edges (const Sampler *self, Edge *edges)
{
  gint cells = self->model->cells, count = 0;

  for (gint kind = 0; kind < 2; kind++) {
    for (gint line = 0; line <= cells; line++) {
      for (gint i = 0; i < cells; i++) {
        gint row = kind ? line : i, column = kind ? i : line;
        gint around =
            self->model->around[(row + 1) * FID_FIT_MAX_CELLS + column + 1];

        /* Bit 4 is the cell itself, 3 the one to its left, 1 the one above. */
        edges[count] = (Edge){ &self->nodes[row][column],
          &self->nodes[row + !kind][column + kind], kind };
        count += (around >> 4 ^ around >> (kind ? 1 : 3)) & 1;
      }
    }
  }
  return count;
}

/* How many rows or columns cross @edge, whichever are more. */
static float
edge_span (const Edge *edge, gint *axis)
{
  float width = fabsf (edge->to->pixel[0] - edge->from->pixel[0]);
  float height = fabsf (edge->to->pixel[1] - edge->from->pixel[1]);

  *axis = width > height;
  return MAX (width, height);
}

/* The lens bends an edge, so it is taken as a parabola. */
static inline Node
node_on_edge (const Edge *edge, float t)
{
  const Node *a = edge->from, *b = edge->to;
  Node node;

  for (gsize i = 0; i < G_N_ELEMENTS (node.parts); i++)
    node.parts[i] = a->parts[i] + t * (b->parts[i] - a->parts[i]);
  for (gint i = 0; i < 2; i++)
    node.pixel[i] += 0.5f * t * (1 - t) *
        (edge->kind ? a->by_u[i] - b->by_u[i] : a->by_v[i] - b->by_v[i]);
  return node;
}

/* Crosses @edge every @spacing pixels. @ahead carries the distance to the next
 * crossing from edge to edge. */
static void
cross_edge (Sampler *self, const Edge *edge, float reach, float spacing,
    float *ahead)
{
  const Node *a = edge->from;
  gint axis;
  float span = edge_span (edge, &axis), per_span = 1 / span;
  float pitch = edge->kind ? a->pitch_v : a->pitch_u;
  float steepness = fabsf (edge->kind ? a->v_by[axis] : a->u_by[axis]) * pitch;
  float gap = MIN (reach, 0.6f * pitch) * 2 / (RUN * MAX (steepness, 0.5f));

  gap = MAX (gap, 1);
  for (; *ahead < span; *ahead += spacing) {
    Node node = node_on_edge (edge, *ahead * per_span);
    float start = node.pixel[axis] + 0.5f - 0.5f * (RUN - 1) * gap +
        (self->phase - 0.5f) * (gap - 1);
    gint along[RUN];

    for (gint i = 0; i < RUN; i++)
      along[i] = round_down (start + i * gap);
    take_run (self, &node, axis, round_down (node.pixel[!axis] + 0.5f), along);
    self->phase += GOLDEN;
    self->phase -= self->phase >= 1;
  }
  *ahead -= span;
}

static void
take_edges (Sampler *self, const FidSampling *sampling)
{
  Edge edges[2 * MAX_LINES * MAX_LINES];
  gint count = list_edges (self, edges), axis;
  float length = 0, spacing, ahead;

  for (gint i = 0; i < count; i++)
    length += edge_span (&edges[i], &axis);
  spacing = MAX (length * RUN / sampling->budget, 1);
  ahead = spacing / 2;
  for (gint i = 0; i < count; i++)
    cross_edge (self, &edges[i], sampling->reach[edges[i].kind], spacing,
        &ahead);
}

/* Narrows [low, high] to the x where |at_zero + slope x| <= limit. */
static void
clip_span (float at_zero, float slope, float limit, float *low, float *high)
{
  float per_slope = 1 / (fabsf (slope) > 1e-6f ? slope : 1e-6f);
  float a = (-limit - at_zero) * per_slope, b = (limit - at_zero) * per_slope;

  *low = MAX (*low, MIN (a, b));
  *high = MIN (*high, MAX (a, b));
}

static const Node *
nearest_node (const Sampler *self, float u, float v)
{
  float cells = self->model->cells, shift = 0.5f * cells + 0.5f;

  return &self->nodes[(gint) CLAMP (v + shift, 0, cells)]
                     [(gint) CLAMP (u + shift, 0, cells)];
}

static void
take_row (Sampler *self, const Node *centre, gint y, float limit)
{
  float down = y - centre->pixel[1];
  float u = centre->u + centre->u_by[1] * down;
  float v = centre->v + centre->v_by[1] * down;
  float low = -centre->pixel[0], high = self->image->width - centre->pixel[0];

  clip_span (u, centre->u_by[0], limit, &low, &high);
  clip_span (v, centre->v_by[0], limit, &low, &high);
  if (!(low < high))
    return;

  for (gint x = round_down (centre->pixel[0] + low);
       x + 1 < centre->pixel[0] + high; x += RUN) {
    float across = x + 0.5f * (RUN - 1) - centre->pixel[0];
    const gint along[RUN] = { x, x + 1, x + 2, x + 3 };

    take_run (self,
        nearest_node (self, u + centre->u_by[0] * across,
            v + centre->v_by[0] * across),
        0, y, along);
  }
}

/* Over a small marker, the warp is near enough to affine for finding the rows'
 * ends and the nearest nodes. */
static void
take_all (Sampler *self, const Node *centre, float limit)
{
  float extent = limit * (fabsf (centre->by_u[1]) + fabsf (centre->by_v[1]));
  gint last = MIN (centre->pixel[1] + extent, self->image->height - 1);

  for (gint y = MAX (centre->pixel[1] - extent + 1, 0); y <= last; y++)
    take_row (self, centre, y, limit);
}

/* Fills the last cluster with samples that lie far outside the margin. */
static void
pad (FidFitSamples *samples)
{
  for (; samples->count % FID_FIT_CLUSTER; samples->count++) {
    gint at = samples->count;

    samples->u[at] = samples->v[at] = FID_FIT_MAX_CELLS;
    samples->value[at] = samples->shear[at] = 0;
    samples->pitch_u[at] = samples->pitch_v[at] = 0;
    samples->bend_u[at] = samples->bend_v[at] = 0;
  }
}

gboolean
fid_fit_sample (const FidImage *image, const FidWarp *warp,
    const FidFitModel *model, const FidSampling *sampling,
    FidFitSamples *samples)
{
  Sampler self;
  Node centre;
  float limit = 0.5f * model->cells + model->margin, area;

  self.image = image;
  self.model = model;
  self.samples = samples;
  self.phase = 0.5f;
  if (!set_nodes (&self, warp) || !set_node (&centre, warp, fid_vec2 (0, 0)))
    return FALSE;

  area = 4 * limit * limit *
      fabsf (centre.by_u[0] * centre.by_v[1] - centre.by_u[1] * centre.by_v[0]);
  samples->count = 0;
  if (area < sampling->budget)
    take_all (&self, &centre, limit);
  else
    take_edges (&self, sampling);
  pad (samples);
  return TRUE;
}
