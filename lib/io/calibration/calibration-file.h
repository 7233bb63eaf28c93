/* Calibrations as users have them. */
#pragma once

#include "lib/camera/camera.h"

G_BEGIN_DECLS

/* @description is a path, two paths joined by a comma (the matrix and the
 * distortion), plain numbers, or a file's text. @pick chooses among several
 * cameras, by name or by place from 0, and may be NULL for the first. @notice,
 * which may be NULL, receives something that the user should be told, or NULL.
 * Errors name the file and the cause. */
gboolean fid_calibration_load (const gchar *description, const gchar *pick,
    FidCamera *camera, gchar **notice, GError **error);

G_END_DECLS
