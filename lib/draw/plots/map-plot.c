/* Two orthographic views at one scale, the second below the first, as in a
 * technical drawing. */
#include "lib/draw/plots/map-plot.h"

#include "lib/draw/picture.h"
#include "lib/draw/plots/plot.h"
#include "lib/math/decompose.h"

/* Millimetres. */
#define WIDTH 200
#define MAX_HEIGHT 260 /* of both views' contents */
#define MARGIN 10
#define TITLE 8
#define FONT_SIZE 3.2
#define AXIS_LENGTH 12
#define DPI 150

#define MARKER_COLOUR 0x0072b2
#define KNOWN_COLOUR 0x707070
#define PATH_COLOUR 0xe69f00

/* Keyframes further apart than this are not joined. */
#define MAX_GAP 3.0 /* seconds */

/* Normals share a direction, or a plane, if so little of them is outside it. */
#define LITTLE 0.1

typedef struct
{
  FidVec3 right, up; /* in the board's frame */
  FidVec2 low, high; /* what is shown along those, in metres */
  gdouble top; /* on the paper */
} View;

typedef struct
{
  const FidMap *map;
  View views[2];
  gdouble scale; /* millimetres of paper for a metre */
  gdouble grid; /* metres */
} Plot;

static const FidMapMarker *
marker_at (const FidMap *map, guint index)
{
  const FidMapMarker *marker =
      &g_array_index (map->markers, FidMapMarker, index);

  return fid_map_status_is_mapped (marker->status) ? marker : NULL;
}

static const FidMapViewpoint *
viewpoint_at (const FidMap *map, guint index)
{
  return &g_array_index (map->path, FidMapViewpoint, index);
}

static FidVec3
axis_of (const FidRigid *rigid, gint axis)
{
  return fid_mat3_column (fid_quat_to_matrix (rigid->rotation), axis);
}

static FidVec3
mean_camera_axis (const FidMap *map, gint axis)
{
  FidVec3 sum = { { 0 } };

  for (guint i = 0; i < map->path->len; i++)
    sum = fid_vec3_add (sum, axis_of (&viewpoint_at (map, i)->pose, axis));
  return sum;
}

/* The one of the rows of @axes, or its opposite, that is nearest to @guide. */
static FidVec3
nearest_axis (FidMat3 axes, FidVec3 guide)
{
  FidVec3 along = fid_mat3_apply (axes, guide);
  gint best = 0;

  for (gint i = 1; i < 3; i++)
    if (fabs (along.v[i]) > fabs (along.v[best]))
      best = i;
  return fid_vec3_scale (fid_mat3_row (axes, best), along.v[best] < 0 ? -1 : 1);
}

/* A board knows no vertical. A sheet is taken to lie face up, and walls to
 * stand upright. Anything else gets the board's axis that was most nearly up in
 * the pictures. */
static FidVec3
find_up (const FidMap *map)
{
  FidVec3 held = fid_vec3_scale (mean_camera_axis (map, 1), -1),
          sum = { { 0 } };
  gdouble n = map->board->markers->len, spreads[3];
  FidMat3 scatter = { 0 }, axes;

  for (guint i = 0; i < map->markers->len; i++) {
    if (marker_at (map, i)) {
      FidVec3 normal = axis_of (&marker_at (map, i)->place, 2);

      sum = fid_vec3_add (sum, normal);
      scatter =
          fid_mat3_add_scaled (scatter, fid_mat3_outer (normal, normal), 1 / n);
    }
  }
  if (fid_vec3_length (sum) > (1 - LITTLE / 2) * n)
    return fid_vec3_normalize (sum);
  if (!fid_symmetric_eigen ((gdouble *) scatter.m, 3, spreads,
          (gdouble *) axes.m) ||
      spreads[1] - spreads[0] < LITTLE)
    axes = fid_mat3_identity ();
  return nearest_axis (axes, held);
}

/* The board's z axis points down the paper, unless it is near the vertical. So
 * the origin's wall runs along the top, and a sheet's x axis to the right. */
static void
orient (Plot *plot)
{
  FidVec3 up = find_up (plot->map);
  FidVec3 away = fabs (up.z) < G_SQRT2 / 2
      ? fid_vec3 (0, 0, -1)
      : fid_vec3_cross (up, fid_vec3 (1, 0, 0));
  FidVec3 right = fid_vec3_normalize (fid_vec3_cross (away, up));

  plot->views[0] = (View){ right, fid_vec3_cross (up, right) };
  plot->views[1] = (View){ right, up };
}

static FidVec2
project (const View *view, FidVec3 point)
{
  return fid_vec2 (fid_vec3_dot (view->right, point),
      fid_vec3_dot (view->up, point));
}

static void
include (View *view, FidVec3 point)
{
  FidVec2 at = project (view, point);

  view->low = fid_vec2 (MIN (view->low.x, at.x), MIN (view->low.y, at.y));
  view->high = fid_vec2 (MAX (view->high.x, at.x), MAX (view->high.y, at.y));
}

/* The origin is always in it. */
static FidVec2
measure (const FidMap *map, View *view)
{
  for (guint i = 0; i < map->board->markers->len; i++)
    for (gint k = 0; k < 4; k++)
      include (view,
          g_array_index (map->board->markers, FidBoardMarker, i).corners[k]);
  for (guint i = 0; i < map->path->len; i++)
    include (view, viewpoint_at (map, i)->pose.translation);
  return fid_vec2_sub (view->high, view->low);
}

/* Gives the paper's height. */
static gdouble
lay_out (Plot *plot)
{
  FidVec2 above = measure (plot->map, &plot->views[0]);
  FidVec2 side = measure (plot->map, &plot->views[1]);
  gdouble top = 0;

  plot->scale =
      MIN ((WIDTH - 4 * MARGIN) / above.x, MAX_HEIGHT / (above.y + side.y));
  plot->grid = fid_plot_round_step (1.5 * MARGIN / plot->scale);
  for (gint i = 0; i < 2; i++) {
    View *view = &plot->views[i];
    FidVec2 border = { ((WIDTH - MARGIN) / plot->scale - above.x) / 2,
      1.5 * MARGIN / plot->scale };

    view->low = fid_vec2_sub (view->low, border);
    view->high = fid_vec2_add (view->high, border);
    view->top = top + TITLE;
    top = view->top + (view->high.y - view->low.y) * plot->scale;
  }
  return top + TITLE;
}

static FidVec2
to_paper (const Plot *plot, const View *view, FidVec2 at)
{
  return fid_vec2 (MARGIN / 2.0 + (at.x - view->low.x) * plot->scale,
      view->top + (view->high.y - at.y) * plot->scale);
}

static FidVec2
locate (const Plot *plot, const View *view, FidVec3 point)
{
  return to_paper (plot, view, project (view, point));
}

static void
add_line (cairo_t *cr, FidVec2 from, FidVec2 to)
{
  cairo_move_to (cr, from.x, from.y);
  cairo_line_to (cr, to.x, to.y);
}

static void
draw_grid (cairo_t *cr, const Plot *plot, const View *view)
{
  FidVec2 first = to_paper (plot, view, view->low);
  FidVec2 last = to_paper (plot, view, view->high);
  FidVec2 origin = to_paper (plot, view, fid_vec2 (0, 0));
  gdouble step = plot->grid * plot->scale;

  for (gint i = (gint) ceil ((first.x - origin.x) / step);
       origin.x + i * step < last.x; i++)
    add_line (cr, fid_vec2 (origin.x + i * step, first.y),
        fid_vec2 (origin.x + i * step, last.y));
  for (gint i = (gint) ceil ((last.y - origin.y) / step);
       origin.y + i * step < first.y; i++)
    add_line (cr, fid_vec2 (first.x, origin.y + i * step),
        fid_vec2 (last.x, origin.y + i * step));
  cairo_rectangle (cr, first.x, last.y, last.x - first.x, first.y - last.y);
  fid_set_colour (cr, FID_BLACK, 0.15);
  cairo_set_line_width (cr, 0.2);
  cairo_stroke (cr);
}

static void
draw_path (cairo_t *cr, const Plot *plot, const View *view)
{
  const FidMap *map = plot->map;

  fid_set_colour (cr, PATH_COLOUR, 1);
  for (guint i = 0; i < map->path->len; i++) {
    const FidMapViewpoint *now = viewpoint_at (map, i);
    const FidMapViewpoint *before = viewpoint_at (map, MAX (i, 1) - 1);
    FidVec2 at = locate (plot, view, now->pose.translation);

    if (before->shot == now->shot && now->time - before->time < MAX_GAP) {
      add_line (cr, locate (plot, view, before->pose.translation), at);
      cairo_set_line_width (cr, 0.2);
      cairo_stroke (cr);
    }
    cairo_arc (cr, at.x, at.y, map->path->len < 100 ? 0.8 : 0.35, 0, 2 * G_PI);
    cairo_fill (cr);
  }
}

/* Claims the space for a label, unless one of the @taken rectangles has it. */
static gboolean
take_space (GArray *taken, FidVec2 centre, gdouble width, gdouble height)
{
  cairo_rectangle_t box = { centre.x - width / 2, centre.y - height / 2, width,
    height };

  for (guint i = 0; i < taken->len; i++) {
    const cairo_rectangle_t *other =
        &g_array_index (taken, cairo_rectangle_t, i);

    if (box.x < other->x + other->width && other->x < box.x + width &&
        box.y < other->y + other->height && other->y < box.y + height)
      return FALSE;
  }
  g_array_append_val (taken, box);
  return TRUE;
}

/* The id stands behind a marker that is seen edge on, and else on it. */
static void
draw_marker (cairo_t *cr, const Plot *plot, const View *view,
    const FidMapMarker *marker, GArray *labels)
{
  FidColour colour =
      marker->status == FID_MAP_KNOWN ? KNOWN_COLOUR : MARKER_COLOUR;
  gdouble font_size = CLAMP (0.6 * marker->size * plot->scale, 1.6, FONT_SIZE);
  FidVec2 normal = project (view, axis_of (&marker->place, 2));
  FidVec2 label = locate (plot, view, marker->place.translation);
  g_autofree gchar *id = g_strdup_printf ("%d", marker->id);
  FidVec3 corners[4];

  fid_place_square (marker->size, &marker->place, corners);
  cairo_new_path (cr);
  for (gint k = 0; k < 4; k++) {
    FidVec2 at = locate (plot, view, corners[k]);

    cairo_line_to (cr, at.x, at.y);
  }
  cairo_close_path (cr);
  fid_set_colour (cr, colour, 0.15);
  cairo_fill_preserve (cr);
  fid_set_colour (cr, colour, 1);
  cairo_set_line_width (cr, 0.35);
  cairo_stroke (cr);

  if (fid_vec2_length (normal) > 1 - LITTLE / 2)
    label = fid_vec2_add (label,
        fid_vec2 (-1.2 * font_size * normal.x, font_size * normal.y));
  fid_set_font (cr, font_size);
  fid_set_colour (cr, FID_BLACK, 1);
  if (take_space (labels, label, fid_text_width (cr, id) + font_size / 4,
          0.9 * font_size))
    fid_draw_text (cr, label.x, label.y, FID_ALIGN_CENTRE, id);
}

static void
draw_axes (cairo_t *cr, const Plot *plot, const View *view)
{
  static const gchar *const names[] = { "x", "y", "z" };
  FidVec2 origin = to_paper (plot, view, fid_vec2 (0, 0));

  for (gint i = 0; i < 3; i++) {
    FidVec2 along = { view->right.v[i], -view->up.v[i] };
    gdouble length = fid_vec2_length (along);

    if (length < 2 * LITTLE)
      continue;

    FidVec2 tip = fid_vec2_add (origin, fid_vec2_scale (along, AXIS_LENGTH));
    FidVec2 label = fid_vec2_add (tip, fid_vec2_scale (along, 1.8 / length));
    fid_set_colour (cr, fid_axis_colours[i], 1);
    cairo_set_line_width (cr, 0.4);
    add_line (cr, origin, tip);
    cairo_stroke (cr);
    fid_draw_text (cr, label.x, label.y, FID_ALIGN_CENTRE, names[i]);
  }
}

static void
draw_legend (cairo_t *cr, const Plot *plot)
{
  const View *view = &plot->views[1];
  gdouble x = MARGIN / 2.0,
          y = to_paper (plot, view, view->low).y + TITLE / 2.0;
  gchar step[G_ASCII_DTOSTR_BUF_SIZE];
  g_autofree gchar *grid = g_strdup_printf ("A square of the grid is %s m",
      g_ascii_formatd (step, sizeof step, "%g", plot->grid));

  fid_set_colour (cr, MARKER_COLOUR, 1);
  x += fid_draw_text (cr, x, y, FID_ALIGN_LEFT, "Markers") + FONT_SIZE;
  fid_set_colour (cr, PATH_COLOUR, 1);
  fid_draw_text (cr, x, y, FID_ALIGN_LEFT, "The camera's path");
  fid_set_colour (cr, FID_BLACK, 1);
  fid_draw_text (cr, WIDTH - MARGIN / 2.0, y, FID_ALIGN_RIGHT, grid);
}

static void
draw (cairo_t *cr, gconstpointer data)
{
  static const gchar *const titles[] = { "From above", "From the side" };
  const Plot *plot = data;

  fid_set_colour (cr, FID_WHITE, 1);
  cairo_paint (cr);
  cairo_set_line_join (cr, CAIRO_LINE_JOIN_ROUND);
  for (gint i = 0; i < 2; i++) {
    const View *view = &plot->views[i];
    g_autoptr (GArray) labels =
        g_array_new (FALSE, FALSE, sizeof (cairo_rectangle_t));

    draw_grid (cr, plot, view);
    draw_path (cr, plot, view);
    fid_set_font (cr, FONT_SIZE);
    draw_axes (cr, plot, view);
    for (guint k = 0; k < plot->map->markers->len; k++)
      if (marker_at (plot->map, k))
        draw_marker (cr, plot, view, marker_at (plot->map, k), labels);

    fid_set_font (cr, FONT_SIZE);
    fid_set_colour (cr, FID_BLACK, 1);
    fid_draw_text (cr, MARGIN / 2.0, view->top - FONT_SIZE, FID_ALIGN_LEFT,
        titles[i]);
  }
  draw_legend (cr, plot);
}

gboolean
fid_map_plot_write (const FidMap *map, const gchar *path, GError **error)
{
  Plot plot = { map };

  orient (&plot);
  return fid_picture_write (path, fid_vec2 (WIDTH / 1e3, lay_out (&plot) / 1e3),
      DPI, draw, &plot, error);
}
