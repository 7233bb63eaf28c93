#include "lib/draw/style.h"

#define DIGIT_HEIGHT 0.73 /* of the font's size */

const FidColour fid_axis_colours[3] = { 0xe8352e, 0x1fae4b, 0x2f7bff };

const FidRateUnitInfo fid_rate_units[] = {
  [FID_RATE_DEGREES] = { "deg/s", FID_DEGREE, "%.1f" },
  [FID_RATE_RPM] = { "rpm", FID_RPM, "%.2f" },
  [FID_RATE_RADIANS] = { "rad/s", 1, "%.3f" },
};

gdouble
fid_font_size_for (gint width, gint height)
{
  return MAX (MIN (width, height) / 36.0, 10);
}

void
fid_set_colour (cairo_t *cr, FidColour colour, gdouble opacity)
{
  cairo_set_source_rgba (cr, (colour >> 16) / 255.0,
      (colour >> 8 & 255) / 255.0, (colour & 255) / 255.0, opacity);
}

void
fid_set_font (cairo_t *cr, gdouble size)
{
  cairo_font_options_t *options = cairo_font_options_create ();

  /* The desktop's subpixel order means nothing to a video or a file. */
  cairo_font_options_set_antialias (options, CAIRO_ANTIALIAS_GRAY);
  cairo_font_options_set_hint_metrics (options, CAIRO_HINT_METRICS_OFF);
  cairo_set_font_options (cr, options);
  cairo_font_options_destroy (options);

  cairo_select_font_face (cr, "sans-serif", CAIRO_FONT_SLANT_NORMAL,
      CAIRO_FONT_WEIGHT_NORMAL);
  cairo_set_font_size (cr, size);
}

gdouble
fid_text_width (cairo_t *cr, const gchar *text)
{
  cairo_text_extents_t extents;

  cairo_text_extents (cr, text, &extents);
  return extents.x_advance;
}

gdouble
fid_draw_text (cairo_t *cr, gdouble x, gdouble y, FidAlign align,
    const gchar *text)
{
  gdouble width = fid_text_width (cr, text);
  cairo_matrix_t font;

  cairo_get_font_matrix (cr, &font);
  cairo_move_to (cr, x - width * align / 2, y + font.yy * DIGIT_HEIGHT / 2);
  cairo_show_text (cr, text);
  cairo_new_path (cr);
  return width;
}

cairo_rectangle_t
fid_rectangle_include (cairo_rectangle_t rectangle, FidVec2 point)
{
  gdouble x = MIN (rectangle.x, point.x), y = MIN (rectangle.y, point.y);

  return (cairo_rectangle_t){ x, y,
    MAX (rectangle.x + rectangle.width, point.x) - x,
    MAX (rectangle.y + rectangle.height, point.y) - y };
}

gboolean
fid_rectangles_overlap (cairo_rectangle_t a, cairo_rectangle_t b,
    gdouble margin)
{
  return a.x < b.x + b.width + margin && b.x < a.x + a.width + margin &&
      a.y < b.y + b.height + margin && b.y < a.y + a.height + margin;
}

gboolean
fid_claim_space (GArray *taken, cairo_rectangle_t plate)
{
  for (guint i = 0; i < taken->len; i++)
    if (fid_rectangles_overlap (plate,
            g_array_index (taken, cairo_rectangle_t, i), 0))
      return FALSE;
  g_array_append_val (taken, plate);
  return TRUE;
}
