/* Which markers are left out of a map, and why. */
#pragma once

#include "lib/map/mapper.h"

G_BEGIN_DECLS

/* Rules out what needs no map to tell: other dictionaries, ids that are in a
 * picture twice, and markers that were barely seen. It undoes earlier verdicts.
 * @seen are the FidSeenMarkers. */
void fid_mapper_screen (FidMapper *mapper, const GPtrArray *seen);

void fid_mapper_leave_out (FidMapper *mapper, FidMapperMarker *marker,
    FidMapStatus reason);

/* Each of these says whether it took any marker off the map. The mapper must be
 * strict, and for the last it must have its sigmas. */
gboolean fid_mapper_leave_out_moved (FidMapper *mapper);
gboolean fid_mapper_leave_out_unlinked (FidMapper *mapper);
gboolean fid_mapper_leave_out_uncertain (FidMapper *mapper);

/* Gives a reason to each marker that is off the map and has none yet. */
void fid_mapper_explain_unplaced (FidMapper *mapper);

G_END_DECLS
