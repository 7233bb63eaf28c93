/* What the elements that read pictures add to the base class's negotiation. */
#pragma once

#include "lib/camera/camera.h"

#include <gst/base/gstbasetransform.h>

G_BEGIN_DECLS

/* Amends the base class's answer to a query on the sink pad. In a caps query
 * the best mode of the live source upstream comes first, and nothing is taken
 * away. Caps that are refused for their size cause a warning, since the source
 * will say only that negotiation failed. @calibration may be NULL. */
void gst_fiducial_amend_answer (GstBaseTransform *trans, GstQuery *query,
    const FidCamera *calibration);

G_END_DECLS
