/* Colours and text, for everything that we draw. */
#pragma once

#include "lib/math/vector.h"

#include <cairo.h>

G_BEGIN_DECLS

typedef guint32 FidColour; /* 0xRRGGBB */

#define FID_BLACK 0x000000
#define FID_WHITE 0xffffff
#define FID_OMEGA_COLOUR 0xffd21f

/* Of the x, y and z axes. */
extern const FidColour fid_axis_colours[3];

typedef enum
{
  FID_ALIGN_LEFT,
  FID_ALIGN_CENTRE,
  FID_ALIGN_RIGHT,
} FidAlign;

typedef enum
{
  FID_RATE_DEGREES,
  FID_RATE_RPM,
  FID_RATE_RADIANS,
} FidRateUnit;

typedef struct
{
  const gchar *name;
  gdouble size; /* in rad/s */
  const gchar *format;
} FidRateUnitInfo;

extern const FidRateUnitInfo fid_rate_units[];

/* A size, in pixels, that reads the same on a picture of any resolution. */
gdouble fid_font_size_for (gint width, gint height);

void fid_set_colour (cairo_t *cr, FidColour colour, gdouble opacity);
void fid_set_font (cairo_t *cr, gdouble size);
gdouble fid_text_width (cairo_t *cr, const gchar *text);

/* @y is the middle of the line's digits. Gives the text's width. */
gdouble fid_draw_text (cairo_t *cr, gdouble x, gdouble y, FidAlign align,
    const gchar *text);

/* The smallest rectangle that holds @rectangle and @point. */
cairo_rectangle_t fid_rectangle_include (cairo_rectangle_t rectangle,
    FidVec2 point);

/* Whether they are less than @margin apart. */
gboolean fid_rectangles_overlap (cairo_rectangle_t a, cairo_rectangle_t b,
    gdouble margin);

/* Adds a label's @plate to the cairo_rectangle_t's that are @taken. FALSE if it
 * would cover one of them. */
gboolean fid_claim_space (GArray *taken, cairo_rectangle_t plate);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (cairo_t, cairo_destroy)
G_DEFINE_AUTOPTR_CLEANUP_FUNC (cairo_surface_t, cairo_surface_destroy)

G_END_DECLS
