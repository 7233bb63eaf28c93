/* Calibrations as users have them. */
#pragma once

#include "lib/camera/camera.h"

G_BEGIN_DECLS

/* @description is a path, or plain numbers. @pick chooses among several cameras
 * and may be NULL for the first. @notice, which may be NULL, receives something
 * that the user should be told, or NULL. Errors name the file and the cause. */
gboolean fid_calibration_load (const gchar *description, const gchar *pick,
    FidCamera *camera, gchar **notice, GError **error);

G_END_DECLS
