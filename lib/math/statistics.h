/* Robust statistics. */
#pragma once

#include <glib.h>

G_BEGIN_DECLS

/* The upper median of @n > 0 values, which it reorders. Linear time. */
gdouble fid_median (gdouble *values, guint n);

G_END_DECLS
