/* A picture of a map's markers and of the camera's path. */
#pragma once

#include "lib/map/map.h"

G_BEGIN_DECLS

/* @path is as for fid_picture_write(). */
gboolean fid_map_plot_write (const FidMap *map, const gchar *path,
    GError **error);

G_END_DECLS
