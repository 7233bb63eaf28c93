/* The ways in which tools lay out a camera's fields. */
#pragma once

#include "lib/io/calibration/private.h"

G_BEGIN_DECLS

typedef struct
{
  gboolean (*recognize) (const FidFields *fields);
  /* Fills in the lens of a @camera that is all zeros, in our conventions, and
   * its size if the usual keys would not give it. Adds lines to @notice. */
  gboolean (*read) (const FidFields *fields, FidCamera *camera, GString *notice,
      GError **error);
  /* What tells one camera from the next, if not camera_name. */
  const gchar *name_key;
} FidCameraFormat;

extern const FidCameraFormat fid_boofcv_format, fid_ftc_format,
    fid_general_format, fid_gyroflow_format, fid_matlab_format,
    fid_openicc_format, fid_visp_format;

/* fx, fy, cx, cy and any skew, each under its own name. */
gboolean fid_fields_read_pinhole (const FidFields *fields, FidCamera *camera,
    GError **error);

/* The focal lengths and the principal point, as two pairs. */
gboolean fid_fields_read_pairs (const FidFields *fields, const gchar *focal,
    const gchar *centre, FidCamera *camera, GError **error);

/* k1, k2 and so on, each under its own name. */
gboolean fid_fields_read_coefficients (const FidFields *fields,
    FidLensModel model, FidNumbers *distortion, GError **error);

/* OpenCV's list, from up to six @radial terms and two @tangential ones. */
static inline FidNumbers
fid_numbers_interleave (const FidNumbers *radial, const gdouble tangential[2])
{
  const gdouble *k = radial->values;

  return (FidNumbers){ radial->count > 3 ? 8
        : radial->count > 2              ? 5
                                         : 4,
    { k[0], k[1], tangential[0], tangential[1], k[2], k[3], k[4], k[5] } };
}

G_END_DECLS
