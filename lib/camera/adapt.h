/* Cameras for pictures that are turned, or whose pixels are not square. */
#pragma once

#include "lib/camera/camera.h"

G_BEGIN_DECLS

typedef struct
{
  gint width, height;
  gdouble pixel_aspect; /* a pixel's width over its height */
  gboolean has_orientation;
  FidOrientation orientation;
} FidPictureFormat;

/* The camera that is assumed where there is no calibration. */
FidCamera fid_camera_assume (const FidPictureFormat *picture);

/* The same camera after its picture is turned. Its axes turn with the picture.
 * Its size must be known, and its covariance 0. */
FidCamera fid_camera_turn (const FidCamera *camera, FidOrientation turn);

/* Turns and stretches @calibration as @picture was, where the two show that it
 * has to be. The result still has to be fitted to the picture's size. @guessed,
 * which may be NULL, says that it was turned although its shape suited the
 * picture as it was. */
FidCamera fid_camera_adapt (const FidCamera *calibration,
    const FidPictureFormat *picture, gboolean *guessed);

G_END_DECLS
