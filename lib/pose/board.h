/* Markers at known places on one rigid body. */
#pragma once

#include "lib/base/name.h"
#include "lib/math/vector.h"

G_BEGIN_DECLS

typedef struct
{
  gint id;
  FidVec3 corners[4]; /* in the board's frame, in a FidMarker's order */
} FidBoardMarker;

typedef struct
{
  gchar name[FID_NAME_SIZE];
  gchar dictionary[FID_NAME_SIZE]; /* empty where any will do */
  GArray *markers; /* FidBoardMarker */
} FidBoard;

FidBoard *fid_board_new (const gchar *name, const gchar *dictionary);
void fid_board_free (FidBoard *board);

/* Adds an upright marker whose centre is at (x, y) on the plane z = 0. */
void fid_board_add_square (FidBoard *board, gint id, gdouble size, gdouble x,
    gdouble y);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (FidBoard, fid_board_free)

G_END_DECLS
