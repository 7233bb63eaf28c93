/* A marker's place, from the views that have a pose. */
#pragma once

#include "lib/map/mapper.h"

G_BEGIN_DECLS

/* How much a view's pose is worth for placing another marker: 0 to 1. */
gdouble fid_mapper_get_support (const FidMapper *mapper,
    const FidMapperView *view);

/* Puts @marker where most of its views agree, if at least @least_share of them
 * do, and localises its views. A marker that is placed already stays so, and
 * moves if a better place is found. */
gboolean fid_mapper_place (FidMapper *mapper, FidMapperMarker *marker,
    gdouble least_share);

G_END_DECLS
