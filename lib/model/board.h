/* Markers at known places on one rigid body. */
#pragma once

#include "lib/math/rotation.h"
#include "lib/model/marker.h"

G_BEGIN_DECLS

#define FID_DEFAULT_MARKER_SIZE 0.1 /* metres */

typedef struct
{
  gint id;
  FidVec3 corners[4]; /* in the board's frame, in a FidMarker's order */
} FidBoardMarker;

/* The chessboard of a ChArUco board, centred on the origin. Columns count from
 * the left and rows from the top. */
typedef struct
{
  gint columns, rows; /* of squares; 0 on any other board */
  gdouble square; /* side, metres */
  gboolean legacy; /* even rows and a white top-left, as before OpenCV 4.6 */
} FidCharuco;

typedef struct
{
  gint columns, rows; /* of markers; 0 on any other board */
  gdouble gap; /* metres */
} FidGrid;

typedef struct _FidBoard FidBoard;

struct _FidBoard
{
  gchar name[FID_NAME_SIZE];
  gchar dictionary[FID_NAME_SIZE]; /* empty where any will do */
  gchar lacking[FID_NAME_SIZE]; /* what its file names, if not built in */
  GArray *markers; /* FidBoardMarker; grows through the functions below */
  GHashTable *index; /* from an id to its place in @markers, plus 1 */

  gboolean unscaled; /* its file gave no lengths, so they are a guess */
  FidGrid grid;
  FidCharuco charuco;
  FidBoard *other_layout; /* owned; where the print may be of either layout */
};

FidBoard *fid_board_new (const gchar *name, const gchar *dictionary);
void fid_board_free (FidBoard *board);

void fid_board_add (FidBoard *board, gint id, const FidVec3 corners[4]);

/* Adds an upright marker whose centre is at (x, y) on the plane z = 0. */
void fid_board_add_square (FidBoard *board, gint id, gdouble size, gdouble x,
    gdouble y);

/* These two centre the pattern on the origin, and number its markers row by row
 * from the top left, as OpenCV does. */
void fid_board_add_grid (FidBoard *board, gint columns, gint rows, gdouble size,
    gdouble gap, gint first_id);
void fid_board_add_charuco (FidBoard *board, FidCharuco charuco, gdouble size,
    gint first_id);

/* A landing board like that of Bouazza, Hamel and Samson: ids 0 to 37, in four
 * sizes for near and far, on 0.235 by 0.188 metres. */
void fid_board_add_landing (FidBoard *board);

/* Scales the whole board so that its first marker's side is @size. */
void fid_board_scale_to (FidBoard *board, gdouble size);

/* The columns and rows of a grid or a ChArUco board; 0 for any other. */
void fid_board_get_shape (const FidBoard *board, gint *columns, gint *rows);

/* A new board with those exchanged, in both layouts. NULL if that would be no
 * other board. */
FidBoard *fid_board_transpose (const FidBoard *board);

gdouble fid_board_marker_get_size (const FidBoardMarker *marker);

/* NULL if the board has no such id. */
const FidBoardMarker *fid_board_find (const FidBoard *board, gint id);

/* The same, but NULL too if @marker is of another dictionary. */
const FidBoardMarker *fid_board_match (const FidBoard *board,
    const FidMarker *marker);

/* @board or its other layout, whichever the markers of one picture show. NULL
 * if they cannot tell. Needs no calibration. */
const FidBoard *fid_board_recognize_layout (const FidBoard *board,
    const FidMarker *markers, guint n_markers);

gboolean fid_charuco_is_black (const FidCharuco *charuco, gint column,
    gint row);

/* The top-left corner of a square. */
FidVec3 fid_charuco_corner (const FidCharuco *charuco, gint column, gint row);

/* The square whose top-left corner is nearest to @point. FALSE unless four
 * squares meet there. */
gboolean fid_charuco_find_corner (const FidCharuco *charuco, FidVec3 point,
    gint *column, gint *row);

/* A lone marker's corners in its own frame. */
void fid_square_corners (gdouble size, FidVec3 corners[4]);

/* The same in another frame, to which @place maps the marker's own. */
void fid_place_square (gdouble size, const FidRigid *place, FidVec3 corners[4]);

/* Whether two names stand for the same markers. An empty one suits any. */
gboolean fid_dictionaries_agree (const gchar *a, const gchar *b);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (FidBoard, fid_board_free)

G_END_DECLS
