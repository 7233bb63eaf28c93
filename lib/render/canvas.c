#include "lib/render/canvas.h"

#define SAMPLES FID_CANVAS_SAMPLES
#define OUTLINE_TICKS 8 /* points a side that find a patch's bounding box */
#define OUTLINE_SLACK 3 /* pixels, for the lens's bulge between them */
#define BAND_LINES 32
#define BAND_TURN 0.05 /* radians */

void
fid_canvas_init (FidCanvas *canvas, const FidCamera *camera)
{
  gsize n_corners = (gsize) (camera->width + 1) * (camera->height + 1);

  *canvas = (FidCanvas){ .camera = *camera };
  canvas->rays = g_new0 (gfloat, 2 * n_corners);
  canvas->light = g_new0 (gfloat,
      (gsize) camera->width * camera->height * SAMPLES * SAMPLES);
}

void
fid_canvas_clear (FidCanvas *canvas)
{
  g_free (canvas->rays);
  g_free (canvas->light);
}

static FidCanvasBox
enclose (FidCanvasBox a, FidCanvasBox b)
{
  return (FidCanvasBox){ MIN (a.x0, b.x0), MIN (a.y0, b.y0), MAX (a.x1, b.x1),
    MAX (a.y1, b.y1) };
}

FidCanvasBox
fid_canvas_box_union (FidCanvasBox a, FidCanvasBox b)
{
  if (a.x1 <= a.x0 || a.y1 <= a.y0)
    return b;
  if (b.x1 <= b.x0 || b.y1 <= b.y0)
    return a;
  return enclose (a, b);
}

/* Takes (column, row, 1) to a point in the camera's frame. */
static FidMat3
cells_to_camera (const FidPatch *patch, const FidRigid *pose)
{
  FidVec3 origin = fid_rigid_apply (pose, patch->top_left);
  FidVec3 across =
      fid_vec3_sub (fid_rigid_apply (pose, patch->top_right), origin);
  FidVec3 down =
      fid_vec3_sub (fid_rigid_apply (pose, patch->bottom_left), origin);

  return fid_mat3_from_columns (fid_vec3_scale (across, 1.0 / patch->columns),
      fid_vec3_scale (down, 1.0 / patch->rows), origin);
}

static FidCanvasBox
bounding_box (const FidCamera *camera, const FidPatch *patch, FidMat3 to_camera)
{
  FidVec2 low = { G_MAXDOUBLE, G_MAXDOUBLE },
          high = { -G_MAXDOUBLE, -G_MAXDOUBLE };

  for (gint i = 0; i <= OUTLINE_TICKS; i++) {
    for (gint j = 0; j <= OUTLINE_TICKS; j++) {
      FidVec3 point = fid_mat3_apply (to_camera,
          fid_vec3 (patch->columns * i, patch->rows * j, OUTLINE_TICKS));
      FidVec2 pixel;

      if (!fid_camera_project (camera, point, &pixel, NULL) ||
          !fid_camera_covers_ray (camera,
              fid_vec2 (point.x / point.z, point.y / point.z)))
        return (FidCanvasBox){ 0, 0, camera->width, camera->height };

      low = fid_vec2 (MIN (low.x, pixel.x), MIN (low.y, pixel.y));
      high = fid_vec2 (MAX (high.x, pixel.x), MAX (high.y, pixel.y));
    }
  }
  return (FidCanvasBox){ CLAMP (low.x - OUTLINE_SLACK, 0, camera->width),
    CLAMP (low.y - OUTLINE_SLACK, 0, camera->height),
    CLAMP (high.x + OUTLINE_SLACK, 0, camera->width),
    CLAMP (high.y + OUTLINE_SLACK, 0, camera->height) };
}

/* The ray of a pixel's top left corner. Most pixels never need theirs. */
static inline FidVec3
find_ray (FidCanvas *canvas, gint x, gint y)
{
  gfloat *known =
      &canvas->rays[2 * ((gsize) y * (canvas->camera.width + 1) + x)];

  if (G_UNLIKELY (known[0] == 0 && known[1] == 0)) {
    FidVec2 ray = { NAN, NAN };

    fid_camera_pixel_to_ray (&canvas->camera, fid_vec2 (x - 0.5, y - 0.5),
        &ray);
    known[0] = ray.x;
    known[1] = ray.y;
  }
  return fid_vec3 (known[0], known[1], 1);
}

/* Where that corner falls among the cells; NaN if it does not. */
static inline FidVec2
corner_to_cells (FidCanvas *canvas, const FidMat3 *to_cells, gint x, gint y)
{
  FidVec3 point = fid_mat3_apply (*to_cells, find_ray (canvas, x, y));

  return fid_vec2_scale (fid_vec2 (point.x, point.y),
      point.z > 0 ? 1 / point.z : NAN);
}

static gdouble
overlap (gdouble low, gdouble high, gint cell)
{
  return MIN (high, cell + 1) - MAX (low, cell);
}

/* Blends in the mean of the cells under a box of half sides @reach. */
static void
paint_sample (const FidPatch *patch, FidVec2 centre, FidVec2 reach,
    gfloat *light)
{
  FidVec2 low = fid_vec2_sub (centre, reach),
          high = fid_vec2_add (centre, reach);
  gdouble per_area = 1 / (4 * reach.x * reach.y), change = 0;

  if (!(high.x > 0 && high.y > 0 && low.x < patch->columns &&
          low.y < patch->rows))
    return;

  for (gint row = MAX (low.y, 0); row < patch->rows && row < high.y; row++)
    for (gint col = MAX (low.x, 0); col < patch->columns && col < high.x; col++)
      change += overlap (low.x, high.x, col) * overlap (low.y, high.y, row) *
          (patch->cells[row * patch->columns + col] - FID_BACKDROP - *light);
  *light += change * per_area;
}

/* Most pixels lie outside the patch or within one cell, and need no samples. */
static inline gboolean
paint_plain_pixel (const FidPatch *patch, FidVec2 centre, FidVec2 reach,
    gfloat *light, gsize stride)
{
  FidVec2 low = fid_vec2_sub (centre, reach),
          high = fid_vec2_add (centre, reach);
  gint column, row;

  if (!(high.x > 0 && high.y > 0 && low.x < patch->columns &&
          low.y < patch->rows))
    return TRUE;
  if (low.x < 0 || low.y < 0)
    return FALSE;

  column = low.x;
  row = low.y;
  if (high.x > column + 1 || high.y > row + 1)
    return FALSE;
  for (gint i = 0; i < SAMPLES; i++)
    for (gint j = 0; j < SAMPLES; j++)
      light[i * stride + j] =
          patch->cells[row * patch->columns + column] - FID_BACKDROP;
  return TRUE;
}

/* @c are its top left, top right and bottom left corners, among the cells. */
static inline void
paint_pixel (const FidPatch *patch, const FidVec2 c[3], gfloat *light,
    gsize stride)
{
  FidVec2 across, down, centre, reach;

  across = fid_vec2_scale (fid_vec2_sub (c[1], c[0]), 1.0 / SAMPLES);
  down = fid_vec2_scale (fid_vec2_sub (c[2], c[0]), 1.0 / SAMPLES);
  centre = fid_vec2_scale (fid_vec2_add (c[1], c[2]), 0.5);
  reach = fid_vec2 (fabs (across.x) + fabs (down.x),
      fabs (across.y) + fabs (down.y));
  if (paint_plain_pixel (patch, centre, fid_vec2_scale (reach, SAMPLES / 2.0),
          light, stride))
    return;

  /* An upright box with the same spread as the sample's slanted one. */
  reach = fid_vec2 (fid_vec2_length (fid_vec2 (across.x, down.x)) / 2,
      fid_vec2_length (fid_vec2 (across.y, down.y)) / 2);
  if (!(reach.x > 0 && reach.y > 0))
    return;

  for (gint i = 0; i < SAMPLES; i++) {
    for (gint j = 0; j < SAMPLES; j++) {
      FidVec2 offset =
          fid_vec2_add (fid_vec2_scale (across, j - (SAMPLES - 1) / 2.0),
              fid_vec2_scale (down, i - (SAMPLES - 1) / 2.0));

      paint_sample (patch, fid_vec2_add (centre, offset), reach,
          &light[i * stride + j]);
    }
  }
}

/* Seen from behind, the determinant is negative. */
static gboolean
camera_to_cells (FidMat3 to_camera, FidMat3 *to_cells)
{
  return fid_mat3_determinant (to_camera) > 0 &&
      fid_mat3_invert (to_camera, to_cells);
}

/* Each of those three corners has its own map, as it has its own time. */
static void
paint_box (FidCanvas *canvas, const FidPatch *patch,
    const FidMat3 *const to_cells[3], FidCanvasBox box)
{
  gsize stride = (gsize) canvas->camera.width * SAMPLES;

  for (gint y = box.y0; y < box.y1; y++) {
    FidVec2 c[3];

    for (gint x = box.x0; x < box.x1; x++) {
      c[0] = x > box.x0 && to_cells[0] == to_cells[1]
          ? c[1]
          : corner_to_cells (canvas, to_cells[0], x, y);
      c[1] = corner_to_cells (canvas, to_cells[1], x + 1, y);
      c[2] = corner_to_cells (canvas, to_cells[2], x, y + 1);
      paint_pixel (patch, c, &canvas->light[(y * stride + x) * SAMPLES],
          stride);
    }
  }
  canvas->painted = fid_canvas_box_union (canvas->painted, box);
}

static FidMat3
cells_to_camera_at (const FidCanvas *canvas, const FidPatch *patch,
    const FidRigid *pose, gint edge)
{
  FidRigid moved = fid_rigid_compose (&canvas->moves[edge], pose);

  return cells_to_camera (patch, &moved);
}

/* Paints as much of a row, or of a column if those are read, as is in @box. */
static void
paint_line (FidCanvas *canvas, const FidPatch *patch, const FidRigid *pose,
    gint line, FidCanvasBox box)
{
  gboolean sideways = canvas->camera.shutter.sideways;
  gint *first = sideways ? &box.x0 : &box.y0;
  gint *end = sideways ? &box.x1 : &box.y1;
  FidMat3 edges[2];
  const FidMat3 *to_cells[] = { &edges[0], &edges[sideways],
    &edges[!sideways] };

  if (line < *first || line >= *end)
    return;
  for (gint i = 0; i < 2; i++)
    if (!camera_to_cells (cells_to_camera_at (canvas, patch, pose, line + i),
            &edges[i]))
      return;

  *first = line;
  *end = line + 1;
  paint_box (canvas, patch, to_cells, box);
}

/* Within a band of lines, things move straight enough to stay between where
 * they are at its two ends. */
static gint
end_of_band (const FidCanvas *canvas, gint first)
{
  gint last =
      MIN (first + BAND_LINES, fid_renderer_count_lines (&canvas->camera));
  gint end = first + 1;

  while (end < last &&
      fid_vec3_length (fid_quat_between (canvas->moves[first].rotation,
          canvas->moves[end + 1].rotation)) < BAND_TURN)
    end++;
  return end;
}

static void
paint_rolling (FidCanvas *canvas, const FidPatch *patch, const FidRigid *pose)
{
  const FidCamera *camera = &canvas->camera;
  FidCanvasBox before =
      bounding_box (camera, patch, cells_to_camera_at (canvas, patch, pose, 0));

  for (gint line = 0; line < fid_renderer_count_lines (camera);) {
    gint end = end_of_band (canvas, line);
    FidCanvasBox after = bounding_box (camera, patch,
        cells_to_camera_at (canvas, patch, pose, end));

    for (; line < end; line++)
      paint_line (canvas, patch, pose, line, enclose (before, after));
    before = after;
  }
}

void
fid_canvas_paint (FidCanvas *canvas, const FidPatch *patch,
    const FidRigid *pose)
{
  FidMat3 to_camera = cells_to_camera (patch, pose), inverse;
  const FidMat3 *to_cells[] = { &inverse, &inverse, &inverse };

  if (canvas->moves)
    paint_rolling (canvas, patch, pose);
  else if (camera_to_cells (to_camera, &inverse))
    paint_box (canvas, patch, to_cells,
        bounding_box (&canvas->camera, patch, to_camera));
}
