/* A recording's rates and angles on one page. */
#pragma once

#include "lib/motion/summary.h"

G_BEGIN_DECLS

/* @summary must be finished, with at least one target. @path is as for
 * fid_picture_write(). */
gboolean fid_chart_write (const FidSummary *summary, const gchar *path,
    GError **error);

G_END_DECLS
