#include "lib/draw/plots/residuals.h"

#include "lib/draw/picture.h"

/* The page is laid out in the pixels of its PNG. */
#define UNIT 0.2 /* millimetres */
#define DPI (25.4 / UNIT)
#define PAGE_WIDTH 1300
#define PAGE_HEIGHT 960
#define FONT_SIZE 14
#define MAX_VIEW_LABELS 25

#define INK 0x1a1a1a
#define BORDER 0x808080
#define GRID 0xe0e0e0
#define SHADE 0xf0f0f0
#define LEFT_OUT 0xe60d0d

/* Page units that a residual of the usual size is drawn with. */
#define USUAL_ARROW 7
/* How far the scatter plot reaches, in usual residuals. */
#define SCATTER_REACH 4

typedef struct
{
  gdouble x, y, width, height;
} Box;

/* From data to the page, with one scale for both axes. */
typedef struct
{
  FidVec2 origin;
  gdouble scale;
} Map;

typedef struct
{
  cairo_t *cr;
  const FidCalibration *calibration;
  const GPtrArray *views;
} Plot;

static const FidView *
view_at (const Plot *plot, guint index)
{
  return g_ptr_array_index (plot->views, index);
}

static FidVec2
to_page (const Map *map, gdouble x, gdouble y)
{
  return fid_vec2_add (map->origin,
      fid_vec2_scale (fid_vec2 (x, y), map->scale));
}

/* The largest of 1, 2, 5, 10 and so on that does not exceed @value. */
static gdouble
round_down (gdouble value)
{
  gdouble power = pow (10, floor (log10 (value)));

  return power * (value >= 5 * power ? 5 : value >= 2 * power ? 2 : 1);
}

static gdouble
usual_residual (const Plot *plot)
{
  return MAX (plot->calibration->error, 1e-3);
}

/* Each view has its colour in every panel. Red is for what was left out. */
static void
set_view_colour (const Plot *plot, guint index, gboolean used, gdouble alpha)
{
  static const FidColour colours[] = { 0x0072b2, 0xe69f00, 0x009e73, 0x8059b3,
    0x56b4e9, 0x737326, 0x40404d };

  fid_set_colour (plot->cr,
      used ? colours[index % G_N_ELEMENTS (colours)] : LEFT_OUT, alpha);
}

G_GNUC_PRINTF (5, 6)
static void
write_text (cairo_t *cr, gdouble x, gdouble y, FidAlign alignment,
    const gchar *format, ...)
{
  g_autofree gchar *text = NULL;
  va_list arguments;

  va_start (arguments, format);
  text = g_strdup_vprintf (format, arguments);
  va_end (arguments);

  fid_set_colour (cr, INK, 1);
  fid_draw_text (cr, x, y, alignment, text);
}

static void
draw_line (cairo_t *cr, FidVec2 from, FidVec2 to)
{
  cairo_move_to (cr, from.x, from.y);
  cairo_line_to (cr, to.x, to.y);
  cairo_stroke (cr);
}

static void
draw_dot (cairo_t *cr, FidVec2 at, gdouble radius)
{
  cairo_arc (cr, at.x, at.y, radius, 0, 2 * G_PI);
  cairo_fill (cr);
}

static void
draw_border (cairo_t *cr, Box box)
{
  fid_set_colour (cr, BORDER, 1);
  cairo_rectangle (cr, box.x, box.y, box.width, box.height);
  cairo_stroke (cr);
}

static void
draw_gridline (cairo_t *cr, Box box, gdouble y, gdouble value)
{
  fid_set_colour (cr, GRID, 1);
  draw_line (cr, fid_vec2 (box.x, y), fid_vec2 (box.x + box.width, y));
  write_text (cr, box.x - 6, y, FID_ALIGN_RIGHT, "%g", value);
}

static void
draw_view_residuals (const Plot *plot, guint index, const Map *map,
    gdouble gain)
{
  const FidView *view = view_at (plot, index);

  for (guint i = 0; i < view->points->len; i++) {
    const FidViewPoint *point = fid_view_point (view, i);
    FidVec2 at = to_page (map, point->pixel.x, point->pixel.y);

    set_view_colour (plot, index, point->used, 0.9);
    draw_dot (plot->cr, at, point->used ? 1.1 : 3);
    if (point->used)
      draw_line (plot->cr, at,
          fid_vec2_add (at,
              fid_vec2_scale (point->residual, gain * map->scale)));
  }
}

static void
draw_picture (const Plot *plot, Box box)
{
  const FidCamera *camera = &plot->calibration->camera;
  Map map = { { box.x, box.y },
    MIN (box.width / camera->width, box.height / camera->height) };
  gdouble gain = round_down (USUAL_ARROW / (usual_residual (plot) * map.scale));

  write_text (plot->cr, box.x, box.y - FONT_SIZE, FID_ALIGN_LEFT,
      "Residuals in the picture, magnified %g times (red: left out)", gain);
  /* Opaque, so that the shading shows what is covered at all. */
  fid_set_colour (plot->cr, SHADE, 1);
  for (guint i = 0; i < plot->views->len; i++) {
    g_autoptr (GArray) hull = fid_view_hull (view_at (plot, i), TRUE);

    for (guint k = 0; view_at (plot, i)->used && k < hull->len; k++) {
      FidVec2 at = to_page (&map, g_array_index (hull, FidVec2, k).x,
          g_array_index (hull, FidVec2, k).y);

      cairo_line_to (plot->cr, at.x, at.y);
    }
    cairo_fill (plot->cr);
  }
  for (guint i = 0; i < plot->views->len; i++)
    if (view_at (plot, i)->used)
      draw_view_residuals (plot, i, &map, gain);
  draw_border (plot->cr,
      (Box){ box.x, box.y, camera->width * map.scale,
          camera->height * map.scale });
}

static void
draw_scatter (const Plot *plot, Box box)
{
  gdouble reach = SCATTER_REACH * usual_residual (plot),
          step = round_down (reach / 2);
  Map map = { { box.x + box.width / 2, box.y + box.height / 2 },
    box.height / (2 * reach) };

  write_text (plot->cr, box.x, box.y - FONT_SIZE, FID_ALIGN_LEFT,
      "All residuals, pixels");
  for (gint i = -(gint) (reach / step); i <= (gint) (reach / step); i++) {
    FidVec2 at = to_page (&map, i * step, i * step);

    draw_gridline (plot->cr, box, at.y, i * step);
    fid_set_colour (plot->cr, GRID, 1);
    draw_line (plot->cr, fid_vec2 (at.x, box.y),
        fid_vec2 (at.x, box.y + box.height));
  }
  for (guint i = 0; i < plot->views->len; i++) {
    for (guint k = 0;
         view_at (plot, i)->used && k < view_at (plot, i)->points->len; k++) {
      const FidViewPoint *point = fid_view_point (view_at (plot, i), k);

      set_view_colour (plot, i, point->used, 0.7);
      draw_dot (plot->cr,
          to_page (&map, CLAMP (point->residual.x, -reach, reach),
              CLAMP (point->residual.y, -reach, reach)),
          1.8);
    }
  }
  draw_border (plot->cr, box);
}

static void
draw_errors (const Plot *plot, Box box)
{
  gdouble top = usual_residual (plot), pitch = box.width / plot->views->len;
  gdouble bottom = box.y + box.height;
  guint label_step = (plot->views->len + MAX_VIEW_LABELS - 1) / MAX_VIEW_LABELS;

  for (guint i = 0; i < plot->views->len; i++)
    top = MAX (top,
        1.1 * MIN (view_at (plot, i)->error, 10 * usual_residual (plot)));

  write_text (plot->cr, box.x, box.y - FONT_SIZE, FID_ALIGN_LEFT,
      "Error of each view, pixels (red: left out)");
  for (gint i = 0; i * round_down (top / 3) < top; i++)
    draw_gridline (plot->cr, box,
        bottom - box.height * i * round_down (top / 3) / top,
        i * round_down (top / 3));

  for (guint i = 0; i < plot->views->len; i++) {
    const FidView *view = view_at (plot, i);

    set_view_colour (plot, i, view->used, 1);
    cairo_rectangle (plot->cr, box.x + (i + 0.15) * pitch, bottom, 0.7 * pitch,
        -box.height * MIN (view->error / top, 1));
    cairo_fill (plot->cr);
    if (i % label_step == 0)
      write_text (plot->cr, box.x + (i + 0.5) * pitch, bottom + FONT_SIZE,
          FID_ALIGN_CENTRE, "%u", i + 1);
  }
  draw_border (plot->cr, box);
}

/* The corners of the box around a view's points, as seen from above the camera.
 */
static void
find_footprint (const FidView *view, FidVec2 corners[4])
{
  FidVec2 low = { INFINITY, INFINITY }, high = { -INFINITY, -INFINITY };

  for (guint i = 0; i < view->points->len; i++) {
    FidVec2 model = fid_view_point (view, i)->model;

    low = fid_vec2 (MIN (low.x, model.x), MIN (low.y, model.y));
    high = fid_vec2 (MAX (high.x, model.x), MAX (high.y, model.y));
  }
  for (guint i = 0; i < 4; i++) {
    FidVec3 seen = fid_rigid_apply (&view->pose,
        fid_vec3 (i == 0 || i == 3 ? low.x : high.x, i < 2 ? high.y : low.y,
            0));

    corners[i] = fid_vec2 (seen.x, -seen.z);
  }
}

static Map
fit_footprints (const Plot *plot, Box box)
{
  const gdouble margin = 20;
  Map map = { { box.x + box.width / 2, box.y + box.height - margin },
    INFINITY };

  for (guint i = 0; i < plot->views->len; i++) {
    FidVec2 corners[4];

    find_footprint (view_at (plot, i), corners);
    for (guint k = 0; view_at (plot, i)->used && k < 4; k++)
      map.scale = fmin (map.scale,
          fmin ((box.width / 2 - margin) / fabs (corners[k].x),
              (box.height - 2 * margin) / fabs (corners[k].y)));
  }
  return map;
}

static void
draw_positions (const Plot *plot, Box box)
{
  Map map = fit_footprints (plot, box);
  gdouble depth = (map.origin.y - box.y) / map.scale,
          step = round_down (depth / 3);

  write_text (plot->cr, box.x, box.y - FONT_SIZE, FID_ALIGN_LEFT,
      "Positions of the pattern from above, metres");
  for (gint i = 0; i * step < depth; i++)
    draw_gridline (plot->cr, box, to_page (&map, 0, -i * step).y, i * step);

  for (guint i = 0; i < plot->views->len; i++) {
    FidVec2 corners[4];

    if (!view_at (plot, i)->used)
      continue;
    find_footprint (view_at (plot, i), corners);
    for (guint k = 0; k < 4; k++)
      cairo_line_to (plot->cr, to_page (&map, corners[k].x, 0).x,
          to_page (&map, 0, corners[k].y).y);
    cairo_close_path (plot->cr);
    set_view_colour (plot, i, TRUE, 0.1);
    cairo_fill_preserve (plot->cr);
    set_view_colour (plot, i, TRUE, 1);
    cairo_stroke (plot->cr);
  }
  write_text (plot->cr, map.origin.x + 10, map.origin.y - 9, FID_ALIGN_LEFT,
      "camera");
  draw_dot (plot->cr, map.origin, 5);
  draw_border (plot->cr, box);
}

static void
draw_page (cairo_t *cr, gconstpointer data)
{
  Plot plot = *(const Plot *) data;
  const FidCalibration *calibration = plot.calibration;
  const FidCamera *camera = &calibration->camera;

  plot.cr = cr;
  cairo_scale (cr, UNIT, UNIT);
  fid_set_colour (cr, FID_WHITE, 1);
  cairo_paint (cr);
  cairo_set_line_width (cr, 1);
  fid_set_font (cr, 1.3 * FONT_SIZE);
  write_text (cr, 70, 36, FID_ALIGN_LEFT,
      "%d × %d, focal length %.1f ± %.1f px, %u views, error %.3f px, %.0f%% "
      "of the picture covered",
      camera->width, camera->height, camera->fx,
      calibration->sigmas[FID_PARAMETER_FX], calibration->n_views,
      calibration->error, 100 * calibration->coverage.share);

  fid_set_font (cr, FONT_SIZE);
  draw_picture (&plot, (Box){ 70, 85, 680, 450 });
  draw_scatter (&plot, (Box){ 820, 85, 450, 450 });
  draw_errors (&plot, (Box){ 70, 585, 680, 340 });
  draw_positions (&plot, (Box){ 820, 585, 450, 340 });
}

gboolean
fid_residuals_write (const gchar *path, const FidCalibration *calibration,
    const GPtrArray *views, GError **error)
{
  const Plot plot = { NULL, calibration, views };

  return fid_picture_write (path,
      fid_vec2_scale (fid_vec2 (PAGE_WIDTH, PAGE_HEIGHT), UNIT / 1000), DPI,
      draw_page, &plot, error);
}
