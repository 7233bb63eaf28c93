/* Boards from files and from their inline form. */
#pragma once

#include "lib/pose/board.h"

G_BEGIN_DECLS

/* @description is a path or an inline board. Errors name it, the place and the
 * cause. */
FidBoard *fid_board_load (const gchar *description, GError **error);

G_END_DECLS
