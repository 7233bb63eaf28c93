/* The error domain of the algorithms. Messages are written for users. */
#pragma once

#include <glib.h>

G_BEGIN_DECLS

#define FID_ERROR (fid_error_quark ())

typedef enum
{
  FID_ERROR_FAILED,
  FID_ERROR_INVALID, /* malformed, or not what was asked for */
  FID_ERROR_UNSUPPORTED, /* well formed, but of a kind that we cannot use */
  FID_ERROR_TOO_LARGE, /* past a documented limit */
} FidError;

GQuark fid_error_quark (void);

/* Sets @error and is FALSE, for `return fid_fail (...)`. */
#define fid_fail(error, code, ...) \
  (g_set_error (error, FID_ERROR, code, __VA_ARGS__), FALSE)

G_END_DECLS
