/* Drawings as PDF, SVG or PNG files of a known physical size. */
#pragma once

#include "lib/draw/style.h"

G_BEGIN_DECLS

/* One unit of @cr is a millimetre. */
typedef void (*FidDrawFunc) (cairo_t *cr, gconstpointer data);

/* Whether @path ends in .pdf, .svg or .png. */
gboolean fid_picture_has_known_type (const gchar *path);

/* @size is in metres, and @dpi is for PNG. A failure leaves any earlier file
 * whole, and its error names @path. */
gboolean fid_picture_write (const gchar *path, FidVec2 size, gdouble dpi,
    FidDrawFunc draw, gconstpointer data, GError **error);

G_END_DECLS
