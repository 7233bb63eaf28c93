/* The codes of AprilTag's newer families, which OpenCV lacks. */
#pragma once

#include "lib/model/layout.h"

G_BEGIN_DECLS

/* Each family has a reversed layout of its own, by which it goes here. */
guint64 *fid_apriltag_codes_new (const FidLayout *layout, guint *n_codes);

/* TRUE if @code, in some quarter turn, is exactly one of the family's. Hardly
 * any other code of a large family's layout passes. This reads no table. */
gboolean fid_apriltag_may_have (const FidLayout *layout, guint64 code);

G_END_DECLS
