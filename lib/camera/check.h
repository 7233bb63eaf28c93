/* Checks a camera that another program has made. */
#pragma once

#include "lib/camera/camera.h"

G_BEGIN_DECLS

/* The error names the first bad value as a record does. */
gboolean fid_camera_check (const FidCamera *camera, GError **error);

G_END_DECLS
