/* The printed patterns that calibrate a camera, and their points in a picture.
 */
#pragma once

#include "lib/base/image.h"
#include "lib/calibrate/view.h"
#include "lib/detect/detector.h"
#include "lib/model/board.h"

G_BEGIN_DECLS

typedef struct
{
  FidBoard *board; /* NULL for a chessboard */

  gint columns, rows; /* of a chessboard's inner corners */
  gdouble square;
  gboolean was_found;
  guint64 n_misses;
  gint seen_columns, seen_rows; /* of the largest that was there instead */

  FidDetector *detector; /* made when it is first needed */
  gchar *hint; /* why a board may not have been found */
} FidPattern;

void fid_pattern_free (FidPattern *pattern);

/* These give NULL where the picture shows too little of the pattern. */
FidView *fid_pattern_find_chessboard (FidPattern *pattern,
    const FidImage *image, gboolean thorough);
FidView *fid_pattern_find_board (const FidPattern *pattern,
    const FidImage *image, const FidMarker *markers, guint n_markers);

/* The same, where the markers have yet to be found. */
FidView *fid_pattern_detect_board (FidPattern *pattern, const FidImage *image);

/* Sets @error to why no picture may have given a view, and is FALSE. */
gboolean fid_pattern_fail_unseen (const FidPattern *pattern, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (FidPattern, fid_pattern_free)

G_END_DECLS
