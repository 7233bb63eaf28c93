/* Pixels are taken as they are, in runs of four along a row or a column:
 * interpolation would cost time, and add a blur that varies with the phase. */
#include "lib/detect/refine/sample.h"

#define RUN FID_FIT_RUN
#define MAX_LINES (FID_FIT_MAX_CELLS - 1)
#define GOLDEN 0x9e3779b9u /* of 2^32: spreads the runs' phases evenly */
#define MAX_REACH 0.6f /* cells */
#define MAX_PLATEAU 0.35f /* cells from the edge */
#define CROWDED 1.2f /* times the runs' area: in less, they would overlap */
#define MIN_PITCH 0.1 /* pixels a cell */
#define FAR_AWAY 1e6 /* pixels; keeps conversions to int defined */

typedef float Run __attribute__ ((vector_size (4 * RUN)));
typedef gint32 Places __attribute__ ((vector_size (4 * RUN)));

/* The warp around one point, in floats. */
typedef struct
{
  float pixel[2], u, v;
  float by_u[2], by_v[2]; /* the pixel's derivatives */
  float by_bend[2];
} Node;

/* What the pixels near a node have in common. */
typedef struct
{
  float u_by[2], v_by[2]; /* derivatives by x and y */
  float pitch_u, pitch_v, bend_u, bend_v;
} Patch;

typedef struct
{
  const FidImage *image;
  const FidFitModel *model;
  FidFitSamples *samples, *plateaus;
  Node nodes[MAX_LINES][MAX_LINES]; /* where the lines between cells cross */
} Sampler;

static const Run run_offsets = { 0, 1, 2, 3 };

static gboolean
set_node (Node *node, const FidWarp *warp, FidVec2 position)
{
  FidWarpPoint p = fid_warp_at (warp, position);
  gdouble area = fabs (fid_vec2_cross (p.by_u, p.by_v));
  gdouble size = fid_vec2_dot (p.by_u, p.by_u) + fid_vec2_dot (p.by_v, p.by_v);

  *node = (Node){ { p.pixel.x, p.pixel.y }, position.x, position.y,
    { p.by_u.x, p.by_u.y }, { p.by_v.x, p.by_v.y },
    { p.by_bend.x, p.by_bend.y } };
  return fid_vec2_dot (p.pixel, p.pixel) + size < fid_square (FAR_AWAY) &&
      area * area > fid_square (MIN_PITCH) * size;
}

static inline float
cross (const float a[2], const float b[2])
{
  return a[0] * b[1] - a[1] * b[0];
}

static inline float
dot (const float a[2], const float b[2])
{
  return a[0] * b[0] + a[1] * b[1];
}

static inline Patch
patch_at (const Node *node)
{
  const float *by_u = node->by_u, *by_v = node->by_v;
  float area = cross (by_u, by_v), per_area = 1 / area;

  return (Patch){
    .u_by = { by_v[1] * per_area, -by_v[0] * per_area },
    .v_by = { -by_u[1] * per_area, by_u[0] * per_area },
    .pitch_u = fabsf (area) / sqrtf (dot (by_v, by_v)),
    .pitch_v = fabsf (area) / sqrtf (dot (by_u, by_u)),
    .bend_u = cross (by_v, node->by_bend) * per_area,
    .bend_v = cross (node->by_bend, by_u) * per_area,
  };
}

static gboolean
set_nodes (Sampler *self, const FidWarp *warp)
{
  gdouble lines[MAX_LINES];

  for (gint i = 0; i <= warp->cells; i++)
    lines[i] = (i < warp->cells ? i / (1 + self->model->slack) : i) -
        0.5 * warp->cells;

  for (gint row = 0; row <= warp->cells; row++)
    for (gint column = 0; column <= warp->cells; column++)
      if (!set_node (&self->nodes[row][column], warp,
              fid_vec2 (lines[column], lines[row])))
        return FALSE;
  return TRUE;
}

static inline void
store_run (FidFitSamples *samples, const Patch *patch, Run value, Run u, Run v)
{
  gint at = samples->count;
  Run zero = { 0 };

  if (at == FID_FIT_MAX_SAMPLES)
    return;
  *(Run *) (samples->value + at) = value;
  *(Run *) (samples->u + at) = u;
  *(Run *) (samples->v + at) = v;
  *(Run *) (samples->pitch_u + at) = patch->pitch_u - zero;
  *(Run *) (samples->pitch_v + at) = patch->pitch_v - zero;
  *(Run *) (samples->bend_u + at) = patch->bend_u - zero;
  *(Run *) (samples->bend_v + at) = patch->bend_v - zero;
  samples->count = at + RUN;
}

/* Takes the pixels nearest to @along in the direction of @axis, which ascend,
 * and to @line in the other. They lie near @node. */
static inline void
take_run (FidFitSamples *samples, const FidImage *image, const Node *node,
    const Patch *patch, gint axis, float line, Run along)
{
  gssize step = axis ? image->stride : image->step;
  Places at = __builtin_convertvector(along + 0.5f, Places);
  gint whole_line = (gint) (line + 1.5f) - 1;
  Run offset = __builtin_convertvector(at, Run) - node->pixel[axis];
  float aside = whole_line - node->pixel[!axis];
  const guint8 *data;

  if (whole_line < 0 || whole_line >= (axis ? image->width : image->height) ||
      !(along[0] > -0.5f) ||
      at[RUN - 1] >= (axis ? image->height : image->width))
    return;

  data = image->data + whole_line * (axis ? image->step : image->stride);
  store_run (samples, patch,
      __builtin_convertvector((Places){ data[at[0] * step], data[at[1] * step],
                                  data[at[2] * step], data[at[3] * step] },
          Run),
      node->u + patch->u_by[!axis] * aside + patch->u_by[axis] * offset,
      node->v + patch->v_by[!axis] * aside + patch->v_by[axis] * offset);
}

/* One cell's length of an edge. */
typedef struct
{
  const Node *from, *to;
  gint kind; /* 0 on a line of equal u, 1 on one of equal v */
} Edge;

typedef struct
{
  gint count;
  float span; /* of them all */
  Edge all[2 * MAX_LINES * MAX_LINES];
} Edges;

static inline float
edge_extent (const Edge *edge, gint axis)
{
  return fabsf (edge->to->pixel[axis] - edge->from->pixel[axis]);
}

/* How many rows or columns cross @edge, whichever are more. */
static inline float
edge_span (const Edge *edge)
{
  return MAX (edge_extent (edge, 0), edge_extent (edge, 1));
}

static inline gboolean
is_outside (const Edge *edge, const FidImage *image)
{
  const float *a = edge->from->pixel, *b = edge->to->pixel;

  return MAX (a[0], b[0]) < 0 || MIN (a[0], b[0]) > image->width ||
      MAX (a[1], b[1]) < 0 || MIN (a[1], b[1]) > image->height;
}

static void
list_edges (const Sampler *self, Edges *edges)
{
  gint cells = self->model->cells, count = 0;

  for (gint kind = 0; kind < 2; kind++) {
    for (gint line = 0; line <= cells; line++) {
      for (gint i = 0; i < cells; i++) {
        gint row = kind ? line : i, column = kind ? i : line;
        gint around =
            self->model->around[(row + 1) * FID_FIT_MAX_CELLS + column + 1];

        /* Bit 4 is the cell itself, 3 the one to its left, 1 the one above. */
        edges->all[count] = (Edge){ &self->nodes[row][column],
          &self->nodes[row + !kind][column + kind], kind };
        count += (around >> 4 ^ around >> (kind ? 1 : 3)) & 1;
      }
    }
  }

  edges->count = 0;
  edges->span = 0;
  for (gint i = 0; i < count; i++) {
    if (is_outside (&edges->all[i], self->image))
      continue;
    edges->span += edge_span (&edges->all[i]);
    edges->all[edges->count++] = edges->all[i];
  }
}

static inline Patch
patch_on_edge (const Edge *edge)
{
  const Node *a = edge->from, *b = edge->to;
  Node middle;

  for (gint i = 0; i < 2; i++) {
    middle.by_u[i] = 0.5f * (a->by_u[i] + b->by_u[i]);
    middle.by_v[i] = 0.5f * (a->by_v[i] + b->by_v[i]);
    middle.by_bend[i] = 0.5f * (a->by_bend[i] + b->by_bend[i]);
  }
  return patch_at (&middle);
}

/* Sets the position and the pixel alone. The lens bends an edge, so it is taken
 * as a parabola. */
static inline void
place_on_edge (const Node *a, const Node *b, const float bulge[2], float t,
    Node *node)
{
  for (gint i = 0; i < 2; i++)
    node->pixel[i] =
        a->pixel[i] + t * (b->pixel[i] - a->pixel[i] + (1 - t) * bulge[i]);
  node->u = a->u + t * (b->u - a->u);
  node->v = a->v + t * (b->v - a->v);
}

/* Along all the edges, one after the other, in pixels. */
typedef struct
{
  float spacing; /* between the runs */
  float ahead; /* to the next one */
  guint32 phase; /* of its pixels, if they have gaps between them */
} Walk;

/* Follows the run that was just taken across @node, or takes it back. */
static void
take_plateaus (const Sampler *self, const Node *node, const Patch *patch,
    gint axis, float distance)
{
  FidFitSamples *plateaus = self->plateaus;

  if (plateaus->count < self->samples->count)
    take_run (plateaus, self->image, node, patch, axis, node->pixel[!axis],
        node->pixel[axis] +
            (Run){ -distance - 1, -distance, distance, distance + 1 });
  self->samples->count = plateaus->count;
}

static inline __attribute__ ((always_inline)) Walk
cross_edge (const Sampler *self, const Edge *edge, gint axis, float reach,
    Walk walk)
{
  const FidImage image = *self->image;
  const Node a = *edge->from, b = *edge->to;
  const Patch patch = patch_on_edge (edge);
  float span = edge_span (edge), per_span = 1 / span, bulge[2];
  float pitch = edge->kind ? patch.pitch_v : patch.pitch_u;
  float slant =
      fabsf (edge->kind ? patch.v_by[axis] : patch.u_by[axis]) * pitch;
  float gap = MIN (reach, MAX_REACH * pitch) * 2 / (RUN * MAX (slant, 0.5f));
  Node node;

  gap = MAX (gap, 1);
  for (gint i = 0; i < 2; i++)
    bulge[i] =
        0.5f * (edge->kind ? a.by_u[i] - b.by_u[i] : a.by_v[i] - b.by_v[i]);

  while (walk.ahead < span) {
    float stagger = (gint32) walk.phase * 0x1p-32f * (gap - 1);

    place_on_edge (&a, &b, bulge, walk.ahead * per_span, &node);
    take_run (self->samples, &image, &node, &patch, axis, node.pixel[!axis],
        node.pixel[axis] + stagger + (run_offsets - 0.5f * (RUN - 1)) * gap);
    if (G_UNLIKELY (self->plateaus))
      take_plateaus (self, &node, &patch, axis,
          MIN (reach + 1, MAX_PLATEAU * pitch) / MAX (slant, 0.5f));
    walk.phase += GOLDEN;
    walk.ahead += walk.spacing;
  }
  walk.ahead -= span;
  return walk;
}

static void
take_edges (const Sampler *self, const Edges *edges,
    const FidSampling *sampling)
{
  Walk walk = { MAX (edges->span * RUN / sampling->budget, 1) };

  walk.ahead = walk.spacing / 2;
  for (gint i = 0; i < edges->count; i++) {
    const Edge *edge = &edges->all[i];

    /* A constant axis keeps the inner loop in registers. */
    if (edge_extent (edge, 0) > edge_extent (edge, 1))
      walk = cross_edge (self, edge, 1, sampling->reach[edge->kind], walk);
    else
      walk = cross_edge (self, edge, 0, sampling->reach[edge->kind], walk);
  }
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
take_row (const Sampler *self, const Node *centre, const Patch *patch, gint y,
    float limit)
{
  float down = y - centre->pixel[1];
  float u = patch->u_by[1] * down, v = patch->v_by[1] * down;
  float low = -centre->pixel[0], high = self->image->width - centre->pixel[0];

  clip_span (u, patch->u_by[0], limit, &low, &high);
  clip_span (v, patch->v_by[0], limit, &low, &high);
  if (!(low < high))
    return;

  for (gint x = centre->pixel[0] + low; x + 1 < centre->pixel[0] + high;
       x += RUN) {
    float across = x + 0.5f * (RUN - 1) - centre->pixel[0];
    const Node *node = nearest_node (self, u + patch->u_by[0] * across,
        v + patch->v_by[0] * across);
    Patch near = patch_at (node);

    take_run (self->samples, self->image, node, &near, 0, y,
        (float) x + run_offsets);
  }
}

/* Over a small marker, the warp is near enough to affine for finding the rows'
 * ends and the nearest nodes. */
static void
take_all (const Sampler *self, const Node *centre, float limit)
{
  Patch patch = patch_at (centre);
  float extent = limit * (fabsf (centre->by_u[1]) + fabsf (centre->by_v[1]));
  gint last = MIN (centre->pixel[1] + extent, self->image->height - 1);

  for (gint y = MAX (centre->pixel[1] - extent + 1, 0); y <= last; y++)
    take_row (self, centre, &patch, y, limit);
}

void
fid_fit_move_run (FidFitSamples *samples, gint from, gint to)
{
  float *const fields[] = { samples->value, samples->u, samples->v,
    samples->pitch_u, samples->pitch_v, samples->bend_u, samples->bend_v };

  for (gsize i = 0; i < G_N_ELEMENTS (fields); i++)
    *(Run *) (fields[i] + to) = *(Run *) (fields[i] + from);
}

void
fid_fit_pad_samples (FidFitSamples *samples)
{
  for (; samples->count % FID_FIT_BLOCK; samples->count++) {
    gint at = samples->count;

    samples->u[at] = samples->v[at] = FID_FIT_MAX_CELLS;
    samples->value[at] = 0;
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
  Edges edges;
  Node centre;
  float limit = 0.5f * model->cells + model->margin, area;

  self.image = image;
  self.model = model;
  self.samples = samples;
  self.plateaus = sampling->plateaus;
  if (!set_nodes (&self, warp) || !set_node (&centre, warp, fid_vec2 (0, 0)))
    return FALSE;

  area = 4 * limit * limit * fabsf (cross (centre.by_u, centre.by_v));
  list_edges (&self, &edges);
  samples->count = 0;
  if (self.plateaus)
    self.plateaus->count = 0;
  if (!self.plateaus &&
      area < MIN (sampling->budget, CROWDED * RUN * edges.span))
    take_all (&self, &centre, limit);
  else
    take_edges (&self, &edges, sampling);
  fid_fit_pad_samples (samples);
  if (self.plateaus)
    fid_fit_pad_samples (self.plateaus);
  return TRUE;
}
