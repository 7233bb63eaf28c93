/* What `fiducial map` prints. */
#pragma once

#include "lib/map/map.h"

G_BEGIN_DECLS

/* The table of the markers on the map, and the residual. */
void tool_map_report_markers (const FidMap *map, const FidMapOptions *options);

/* The markers that were left out, and why. */
void tool_map_report_left_out (const FidMap *map);

G_END_DECLS
