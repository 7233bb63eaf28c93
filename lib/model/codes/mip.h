/* The dictionaries that Garrido-Jurado and others found by mixed integer
 * programming. OpenCV has only one of them, and only from version 4.8. */
#pragma once

#include <glib.h>

G_BEGIN_DECLS

/* As a FidDictionary holds them. */
extern const guint64 fid_mip_25h7_codes[100], fid_mip_36h12_codes[250];

G_END_DECLS
