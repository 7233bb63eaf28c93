#include "lib/draw/picture.h"

#include "lib/base/error.h"
#include "lib/io/file.h"

#include <cairo-pdf.h>
#include <cairo-svg.h>
#include <string.h>
#include <zlib.h>

#define INCH 0.0254
#define POINTS_PER_METRE (72 / INCH)
#define MAX_PNG_SIDE 16384
#define PNG_HEADER_SIZE 33 /* the signature and the IHDR chunk */

gboolean
fid_picture_has_known_type (const gchar *path)
{
  return fid_path_has_extension (path, "pdf") ||
      fid_path_has_extension (path, "svg") ||
      fid_path_has_extension (path, "png");
}

static cairo_status_t
append (void *bytes, const unsigned char *data, unsigned int length)
{
  g_string_append_len (bytes, (const gchar *) data, length);
  return CAIRO_STATUS_SUCCESS;
}

/* Cairo writes no pHYs chunk, which is what gives a PNG its size on paper. */
static void
insert_resolution (GString *png, guint32 pixels_per_metre)
{
  guint8 chunk[21] = { 0, 0, 0, 9, 'p', 'H', 'Y', 's', [16] = 1 };
  guint32 word = GUINT32_TO_BE (pixels_per_metre);

  memcpy (chunk + 8, &word, 4);
  memcpy (chunk + 12, &word, 4);
  word = GUINT32_TO_BE (crc32 (0, chunk + 4, 13));
  memcpy (chunk + 17, &word, 4);
  g_string_insert_len (png, PNG_HEADER_SIZE, (const gchar *) chunk,
      sizeof (chunk));
}

static cairo_status_t
draw_on (cairo_surface_t *surface, gdouble units_per_metre, FidDrawFunc draw,
    gconstpointer data)
{
  g_autoptr (cairo_t) cr = cairo_create (surface);

  cairo_scale (cr, units_per_metre / 1000, units_per_metre / 1000);
  draw (cr, data);
  return cairo_status (cr);
}

static cairo_status_t
make_png (GString *bytes, FidVec2 size, gdouble dpi, FidDrawFunc draw,
    gconstpointer data)
{
  guint32 scale = lround (dpi / INCH);
  g_autoptr (cairo_surface_t) surface = cairo_image_surface_create (
      CAIRO_FORMAT_RGB24, ceil (size.x * scale), ceil (size.y * scale));
  cairo_status_t status = draw_on (surface, scale, draw, data);

  if (status == CAIRO_STATUS_SUCCESS)
    status = cairo_surface_write_to_png_stream (surface, append, bytes);
  if (status == CAIRO_STATUS_SUCCESS)
    insert_resolution (bytes, scale);
  return status;
}

static cairo_status_t
make_vector (GString *bytes, gboolean pdf, FidVec2 size, FidDrawFunc draw,
    gconstpointer data)
{
  FidVec2 points = fid_vec2_scale (size, POINTS_PER_METRE);
  g_autoptr (cairo_surface_t) surface = pdf
      ? cairo_pdf_surface_create_for_stream (append, bytes, points.x, points.y)
      : cairo_svg_surface_create_for_stream (append, bytes, points.x, points.y);
  cairo_status_t status;

  /* From Cairo 1.18 on the default is no unit, which readers take for pixels.
   */
  if (!pdf)
    cairo_svg_surface_set_document_unit (surface, CAIRO_SVG_UNIT_PT);
  status = draw_on (surface, POINTS_PER_METRE, draw, data);
  cairo_surface_finish (surface);
  return status != CAIRO_STATUS_SUCCESS ? status
                                        : cairo_surface_status (surface);
}

gboolean
fid_picture_write (const gchar *path, FidVec2 size, gdouble dpi,
    FidDrawFunc draw, gconstpointer data, GError **error)
{
  g_autoptr (GString) bytes = g_string_new (NULL);
  gboolean png = fid_path_has_extension (path, "png");
  cairo_status_t status;

  if (!fid_path_check_extension (path, "png svg pdf", error))
    return FALSE;
  if (png && MAX (size.x, size.y) * dpi / INCH > MAX_PNG_SIDE)
    return fid_fail (error, FID_ERROR_TOO_LARGE,
        "%s: it would be over %d pixels a side; lower the resolution, or use "
        "PDF or SVG",
        path, MAX_PNG_SIDE);

  status = png ? make_png (bytes, size, dpi, draw, data)
               : make_vector (bytes, fid_path_has_extension (path, "pdf"), size,
                     draw, data);
  if (status != CAIRO_STATUS_SUCCESS)
    return fid_fail (error, FID_ERROR_FAILED, "%s: %s", path,
        cairo_status_to_string (status));
  return fid_file_replace (path, bytes->str, bytes->len, error);
}
