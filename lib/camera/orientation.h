/* How a picture was turned or mirrored after the camera had stored it. */
#pragma once

#include "lib/camera/shutter.h"

G_BEGIN_DECLS

/* The steps that it takes, in this order. 0 is the picture as it is stored. */
typedef enum
{
  FID_ORIENTATION_STORED = 0,
  FID_ORIENTATION_TRANSPOSE = 1 << 0,
  FID_ORIENTATION_FLIP_X = 1 << 1,
  FID_ORIENTATION_FLIP_Y = 1 << 2,
} FidOrientation;

#define FID_N_ORIENTATIONS 8

/* The names are those of GStreamer's image-orientation tag: "rotate-90" is a
 * quarter turn clockwise. @name may be NULL. */
const gchar *fid_orientation_name (FidOrientation orientation);
gboolean fid_orientation_parse (const gchar *name, FidOrientation *orientation);

/* From the EXIF and TIFF tag. Any value but 2 to 8 means no turn. */
FidOrientation fid_orientation_from_exif (guint value);

/* The turn that leads from a picture in @from to the same one in @to. */
FidOrientation fid_orientation_between (FidOrientation from, FidOrientation to);

/* Turns a direction in the picture. */
FidVec2 fid_orientation_apply (FidOrientation turn, FidVec2 vector);

FidShutter fid_orientation_turn_shutter (FidOrientation turn,
    FidShutter shutter);

G_END_DECLS
