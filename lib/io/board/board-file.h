/* Boards from files and from their inline form. */
#pragma once

#include "lib/model/board.h"

G_BEGIN_DECLS

/* @description is a path or an inline board, and then options:
 *
 *   map.yml,size=0.039,name=pad
 *   grid:5x7,size=0.04,gap=0.01,first-id=10,dictionary=6x6_250
 *   charuco:12x8,square=0.03,size=0.022,layout=legacy
 *
 * Errors name it, the place and the cause. Of a file with several boards, the
 * option "bundle" must choose one. */
FidBoard *fid_board_load (const gchar *description, GError **error);

/* An array of FidBoard, from descriptions parted by semicolons, with every
 * board of each file. No two boards may share a name or a marker. */
GPtrArray *fid_board_load_list (const gchar *descriptions, GError **error);

/* The text of our own kind of file. */
gchar *fid_board_to_json (const FidBoard *board);

G_END_DECLS
