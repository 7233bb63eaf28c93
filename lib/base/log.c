#include "lib/base/log.h"

static GPrivate current;

const FidLogger *
fid_logger_get (void)
{
  return g_private_get (&current);
}

void
fid_logger_set (const FidLogger *logger)
{
  g_private_set (&current, (gpointer) logger);
}

void
fid_logger_write (const gchar *file, const gchar *function, gint line,
    const gchar *format, ...)
{
  const FidLogger *logger = fid_logger_get ();
  va_list arguments;

  va_start (arguments, format);
  logger->write (logger, file, function, line, format, arguments);
  va_end (arguments);
}
