/* Boards in JSON, YAML or XML. Each keeps the frame that its file is in. */
#pragma once

#include "lib/io/board/private.h"

G_BEGIN_DECLS

typedef struct
{
  JsonNode *root;
  const gchar *key; /* the member by which the format was known */
  FidBoardOptions *options;
  FidBoard *board; /* empty at first */
  GPtrArray *boards; /* begins with @board; a file may add others */
} FidBoardFile;

gboolean fid_board_read_native (const FidBoardFile *file, GError **error);
gboolean fid_board_read_aruco (const FidBoardFile *file, GError **error);
gboolean fid_board_read_wpilib (const FidBoardFile *file, GError **error);
gboolean fid_board_read_limelight (const FidBoardFile *file, GError **error);
gboolean fid_board_read_bundles (const FidBoardFile *file, GError **error);
gboolean fid_board_read_kalibr (const FidBoardFile *file, GError **error);

/* members.c */

/* In any letter case. NULL if it is absent or null, or @node is no object. */
JsonNode *fid_member (JsonNode *node, const gchar *name);

gboolean fid_member_get_number (JsonNode *node, const gchar *name,
    gdouble *number, GError **error);

/* The members whose names are the letters of @names. */
gboolean fid_member_get_components (JsonNode *node, const gchar *names,
    gdouble *values, GError **error);

/* Reads the list @name, of @count numbers. */
gboolean fid_member_get_numbers (JsonNode *node, const gchar *name, guint count,
    gdouble *values, GError **error);

gboolean fid_member_get_corners (JsonNode *entry, FidVec3 corners[4],
    GError **error);

/* Passes a member that is present to @set. A name may be written as a number.
 */
gboolean fid_member_read_text (FidBoard *board, JsonNode *node,
    const gchar *name, gboolean (*set) (FidBoard *, const gchar *, GError **),
    GError **error);

typedef gboolean (
    *FidEntryReader) (gpointer data, JsonNode *entry, GError **error);

/* Passes each entry of the list @name to @read. Errors give its place. */
gboolean fid_member_read_entries (gpointer data, JsonNode *node,
    const gchar *name, FidEntryReader read, GError **error);

G_END_DECLS
