/* A vehicle's frames. All are FRD: x is forward, y right and z down. */
#pragma once

#include "lib/math/rotation.h"

#include <glib-object.h>

G_BEGIN_DECLS

/* The axis of a map that points up. */
typedef enum
{
  FID_UP_AUTO,
  FID_UP_X,
  FID_UP_Y,
  FID_UP_Z,
  FID_UP_MINUS_X,
  FID_UP_MINUS_Y,
  FID_UP_MINUS_Z,
} FidUp;

/* By FidUp, up to a row of zeros. */
extern const GEnumValue fid_up_values[];

/* Reads "down", "forward" or "ROLL,PITCH,YAW", each with an optional ",X,Y,Z".
 * NULL is "down". @mount maps the camera's frame to the body's. */
gboolean fid_mount_parse (const gchar *text, FidRigid *mount, GError **error);

/* The rotation from the frame of a map to its FRD frame. Forward is the map's y
 * on a floor or ceiling, and otherwise -z, which is into the wall. */
FidQuat fid_up_get_levelling (FidUp up);

/* The angle between @up and the vehicle's top. @body is its attitude in the
 * map's own frame. */
gdouble fid_up_get_tilt (FidUp up, FidQuat body);

/* The axis with the least tilt. */
FidUp fid_up_find (FidQuat body);

G_END_DECLS
