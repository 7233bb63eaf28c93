/* Checks a camera that another program has made. */
#pragma once

#include "lib/camera/camera.h"

G_BEGIN_DECLS

/* The error names the first bad value as a record does. */
gboolean fid_camera_check (const FidCamera *camera, GError **error);

/* Four coefficients suit either lens model. FALSE for any other count. */
gboolean fid_camera_get_other_model (const FidCamera *camera,
    FidLensModel *model);

/* What to tell a user whose calibration has turned out to be of @model. */
const gchar *fid_lens_model_get_remedy (FidLensModel model);

typedef enum
{
  FID_SIZE_PLAUSIBLE,
  FID_SIZE_DOUBTFUL,
  FID_SIZE_WRONG,
} FidSizeCheck;

/* Whether a calibration that gives no size can be for frames of this one, by
 * how far its principal point is from their centre. One that does give a size
 * is plausible. */
FidSizeCheck fid_camera_check_size (const FidCamera *calibration, gint width,
    gint height);

G_END_DECLS
