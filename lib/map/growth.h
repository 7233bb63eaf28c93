/* A rough map, grown a marker at a time. */
#pragma once

#include "lib/map/mapper.h"

G_BEGIN_DECLS

/* Starts afresh from the known markers, or from @origin unless that is NULL, or
 * else from wherever the largest map results. */
void fid_mapper_grow (FidMapper *mapper, FidMapperMarker *origin);

G_END_DECLS
