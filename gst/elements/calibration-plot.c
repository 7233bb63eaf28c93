#include "gst/elements/calibration-plot.h"

#include "lib/base/error.h"
#include "lib/io/file.h"

#include <cairo-pdf.h>
#include <cairo-svg.h>

#define PAGE_WIDTH 1300
#define PAGE_HEIGHT 960
#define FONT_SIZE 14
#define MAX_VIEW_LABELS 25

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

typedef enum
{
  LEFT,
  CENTRE,
  RIGHT,
} Alignment;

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

static void
set_grey (cairo_t *cr, gdouble level)
{
  cairo_set_source_rgb (cr, level, level, level);
}

/* Each view has its colour in every panel. Red is for what was left out. */
static void
set_view_colour (const Plot *plot, guint index, gboolean used, gdouble alpha)
{
  static const gdouble colours[][3] = { { 0, 0.45, 0.7 }, { 0.9, 0.62, 0 },
    { 0, 0.62, 0.45 }, { 0.5, 0.35, 0.7 }, { 0.34, 0.7, 0.91 },
    { 0.45, 0.45, 0.15 }, { 0.25, 0.25, 0.3 } };
  static const gdouble red[] = { 0.9, 0.05, 0.05 };
  const gdouble *colour = used ? colours[index % G_N_ELEMENTS (colours)] : red;

  cairo_set_source_rgba (plot->cr, colour[0], colour[1], colour[2], alpha);
}

G_GNUC_PRINTF (5, 6)
static void
write_text (cairo_t *cr, gdouble x, gdouble y, Alignment alignment,
    const gchar *format, ...)
{
  g_autofree gchar *text = NULL;
  cairo_text_extents_t extents;
  va_list arguments;

  va_start (arguments, format);
  text = g_strdup_vprintf (format, arguments);
  va_end (arguments);

  cairo_text_extents (cr, text, &extents);
  set_grey (cr, 0.1);
  cairo_move_to (cr, x - extents.x_advance * alignment / 2, y);
  cairo_show_text (cr, text);
  cairo_new_path (cr);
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
  set_grey (cr, 0.5);
  cairo_rectangle (cr, box.x, box.y, box.width, box.height);
  cairo_stroke (cr);
}

static void
draw_gridline (cairo_t *cr, Box box, gdouble y, gdouble value)
{
  set_grey (cr, 0.88);
  draw_line (cr, fid_vec2 (box.x, y), fid_vec2 (box.x + box.width, y));
  write_text (cr, box.x - 6, y + FONT_SIZE / 3.0, RIGHT, "%g", value);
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

  write_text (plot->cr, box.x, box.y - 10, LEFT,
      "Residuals in the picture, magnified %g times (red: left out)", gain);
  /* Opaque, so that the shading shows what is covered at all. */
  set_grey (plot->cr, 0.94);
  for (guint i = 0; i < plot->views->len; i++) {
    g_autoptr (GArray) outline = fid_view_outline (view_at (plot, i), TRUE);

    for (guint k = 0; view_at (plot, i)->used && k < outline->len; k++) {
      FidVec2 at = to_page (&map, g_array_index (outline, FidVec2, k).x,
          g_array_index (outline, FidVec2, k).y);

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

  write_text (plot->cr, box.x, box.y - 10, LEFT, "All residuals, pixels");
  for (gint i = -(gint) (reach / step); i <= (gint) (reach / step); i++) {
    FidVec2 at = to_page (&map, i * step, i * step);

    draw_gridline (plot->cr, box, at.y, i * step);
    set_grey (plot->cr, 0.88);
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

  write_text (plot->cr, box.x, box.y - 10, LEFT,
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
      write_text (plot->cr, box.x + (i + 0.5) * pitch, bottom + FONT_SIZE + 4,
          CENTRE, "%u", i + 1);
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

  write_text (plot->cr, box.x, box.y - 10, LEFT,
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
  write_text (plot->cr, map.origin.x + 10, map.origin.y - 4, LEFT, "camera");
  draw_dot (plot->cr, map.origin, 5);
  draw_border (plot->cr, box);
}

static void
draw_page (const Plot *plot)
{
  const FidCalibration *calibration = plot->calibration;
  const FidCamera *camera = &calibration->camera;
  cairo_t *cr = plot->cr;

  set_grey (cr, 1);
  cairo_paint (cr);
  cairo_set_line_width (cr, 1);
  cairo_select_font_face (cr, "sans-serif", CAIRO_FONT_SLANT_NORMAL,
      CAIRO_FONT_WEIGHT_NORMAL);
  cairo_set_font_size (cr, 1.3 * FONT_SIZE);
  write_text (cr, 70, 36, LEFT,
      "%d × %d, focal length %.1f ± %.1f px, %u views, error %.3f px, %.0f%% "
      "of the picture covered",
      camera->width, camera->height, camera->fx,
      calibration->sigmas[FID_PARAMETER_FX], calibration->n_views,
      calibration->error, 100 * calibration->coverage.share);

  cairo_set_font_size (cr, FONT_SIZE);
  draw_picture (plot, (Box){ 70, 85, 680, 450 });
  draw_scatter (plot, (Box){ 820, 85, 450, 450 });
  draw_errors (plot, (Box){ 70, 585, 680, 340 });
  draw_positions (plot, (Box){ 820, 585, 450, 340 });
}

static cairo_status_t
collect (void *bytes, const guchar *data, guint size)
{
  g_byte_array_append (bytes, data, size);
  return CAIRO_STATUS_SUCCESS;
}

static cairo_surface_t *
surface_new (const gchar *path, GByteArray *bytes)
{
  g_autofree gchar *name = g_ascii_strdown (path, -1);

  if (g_str_has_suffix (name, ".svg"))
    return cairo_svg_surface_create_for_stream (collect, bytes, PAGE_WIDTH,
        PAGE_HEIGHT);
  if (g_str_has_suffix (name, ".pdf"))
    return cairo_pdf_surface_create_for_stream (collect, bytes, PAGE_WIDTH,
        PAGE_HEIGHT);
  return cairo_image_surface_create (CAIRO_FORMAT_RGB24, PAGE_WIDTH,
      PAGE_HEIGHT);
}

gboolean
gst_fiducial_plot_calibration (const gchar *path,
    const FidCalibration *calibration, const GPtrArray *views, GError **error)
{
  g_autoptr (GByteArray) bytes = g_byte_array_new ();
  cairo_surface_t *surface = surface_new (path, bytes);
  Plot plot = { cairo_create (surface), calibration, views };

  draw_page (&plot);

  cairo_status_t status = cairo_status (plot.cr);
  if (status == CAIRO_STATUS_SUCCESS &&
      cairo_surface_get_type (surface) == CAIRO_SURFACE_TYPE_IMAGE)
    status = cairo_surface_write_to_png_stream (surface, collect, bytes);
  cairo_destroy (plot.cr);
  cairo_surface_destroy (surface);

  if (status != CAIRO_STATUS_SUCCESS)
    return fid_fail (error, FID_ERROR_FAILED, "%s: %s", path,
        cairo_status_to_string (status));
  return fid_file_replace (path, (const gchar *) bytes->data, bytes->len,
      error);
}
