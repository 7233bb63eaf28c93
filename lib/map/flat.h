/* Holds a map to a plane. */
#pragma once

#include "lib/map/mapper.h"

G_BEGIN_DECLS

/* Moves the markers of an adjusted mapper onto their common plane, and leaves
 * out a few that are clearly off it. Gives their root mean square distance from
 * it in @unevenness. Fails if they have no such plane. */
gboolean fid_mapper_flatten (FidMapper *mapper, gdouble *unevenness,
    GError **error);

G_END_DECLS
