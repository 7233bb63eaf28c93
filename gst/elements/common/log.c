#include "gst/elements/common/log.h"

G_GNUC_PRINTF (5, 0)
static void
write_debug (const FidLogger *logger, const gchar *file, const gchar *function,
    gint line, const gchar *format, va_list arguments)
{
  const GstFiducialLogger *self = (const GstFiducialLogger *) logger;

  gst_debug_log_valist (self->category, GST_LEVEL_DEBUG, file, function, line,
      self->element, format, arguments);
}

void
gst_fiducial_logger_begin (GstFiducialLogger *logger,
    GstDebugCategory *category, gpointer element)
{
  gboolean on = gst_debug_category_get_threshold (category) >= GST_LEVEL_DEBUG;

  *logger = (GstFiducialLogger){ { write_debug }, category, element,
    fid_logger_get () };
  fid_logger_set (on ? &logger->parent : NULL);
}

void
gst_fiducial_logger_end (GstFiducialLogger *logger)
{
  fid_logger_set (logger->earlier);
}
