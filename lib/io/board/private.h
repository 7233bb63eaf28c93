/* What the readers of the kinds of board share. */
#pragma once

#include "lib/base/error.h"
#include "lib/io/board/board-file.h"
#include "lib/io/document/document.h"
#include "lib/model/sizes.h"

G_BEGIN_DECLS

#define FID_CHARUCO_MAX_SIDE 200 /* squares; also a grid's markers */

/* The options after a description's path or pattern. Each reader takes those
 * that it knows; any that is left over is an error. */
typedef GHashTable FidBoardOptions;

/* NULL if the option is absent. */
gchar *fid_board_take_option (FidBoardOptions *options, const gchar *key);

/* These leave @value as it is if the option is absent. */
gboolean fid_board_take_length (FidBoardOptions *options, const gchar *key,
    gdouble *value, GError **error);
gboolean fid_board_take_number (FidBoardOptions *options, const gchar *key,
    gdouble *value, GError **error);

gboolean fid_board_set_name (FidBoard *board, const gchar *name,
    GError **error);
gboolean fid_board_set_dictionary (FidBoard *board, const gchar *name,
    GError **error);

gboolean fid_board_check_id (gdouble number, gint *id, GError **error);

/* Fails for an id that the board has, or corners that make no square. */
gboolean fid_board_add_checked (FidBoard *board, gdouble id,
    const FidVec3 corners[4], GError **error);
gboolean fid_board_place_checked (FidBoard *board, gdouble id, gdouble size,
    const FidRigid *place, GError **error);

/* Fails for a chessboard that cannot hold markers of the given size. */
gboolean fid_charuco_check (const FidCharuco *charuco, gdouble size,
    GError **error);
gboolean fid_charuco_parse_layout (const gchar *text, FidCharuco *charuco,
    GError **error);

/* The readers fill in an empty board. */

gboolean fid_board_is_inline (const gchar *source);
gboolean fid_board_read_inline (FidBoard *board, const gchar *source,
    FidBoardOptions *options, GError **error);

gboolean fid_board_is_table (const gchar *text);
gboolean fid_board_read_table (FidBoard *board, const gchar *text,
    GError **error);

/* The board is the first of @boards, and a file may hold several. */
gboolean fid_board_read_tree (GPtrArray *boards, JsonNode *root,
    FidBoardOptions *options, GError **error);

G_END_DECLS
