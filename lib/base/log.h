/* The reasons for the algorithms' decisions. They go to the calling thread's
 * logger, so no function needs an argument for them, and each element gets its
 * own. Workers log to the logger of the thread that runs their batch. */
#pragma once

#include <glib.h>

G_BEGIN_DECLS

typedef struct _FidLogger FidLogger;

/* The first member of a larger structure, which holds what @write needs. */
struct _FidLogger
{
  /* May be called from several threads at once. */
  void (*write) (const FidLogger *logger, const gchar *file,
      const gchar *function, gint line, const gchar *format, va_list arguments);
};

/* The calling thread's logger. It is NULL, for none, to begin with. */
const FidLogger *fid_logger_get (void);
void fid_logger_set (const FidLogger *logger);

void fid_logger_write (const gchar *file, const gchar *function, gint line,
    const gchar *format, ...) G_GNUC_PRINTF (4, 5) __attribute__ ((cold));

/* As printf(). With no logger, the arguments are not evaluated. */
#define FID_DEBUG(...) \
  (G_UNLIKELY (fid_logger_get ()) \
          ? fid_logger_write (__FILE__, G_STRFUNC, __LINE__, __VA_ARGS__) \
          : (void) 0)

/* Logs and is FALSE, for `return FID_REFUSE (...)`. */
#define FID_REFUSE(...) (FID_DEBUG (__VA_ARGS__), FALSE)

G_END_DECLS
