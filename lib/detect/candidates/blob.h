/* A dark blob, known by the ends of its rows, and the quad that it may be. */
#pragma once

#include "lib/detect/candidates/bitmap.h"

G_BEGIN_DECLS

#define FID_BLOB_MIN_ROWS 4

typedef struct
{
  gint top, n_rows;
  gint *left, *right; /* the first and the last dark pixel of each row */
} FidBlob;

/* Follows a run's ends down, a row a step. What lies between them is not looked
 * at, so a gap in a thin border does no harm. With @diagonal, pixels that touch
 * at their corners belong together. FALSE as soon as the blob is clearly not
 * convex, is too slender, or meets the picture's edge. */
gboolean fid_blob_trace (FidBlob *blob, const FidBitmap *bitmap, gint top,
    gint left, gint right, gboolean diagonal);

/* The largest quad within the blob's hull. FALSE if the blob is too small for
 * a marker, is solid unless it @may_be_solid, or is too far from that quad. */
gboolean fid_blob_fit_quad (const FidBlob *blob, const FidBitmap *bitmap,
    gboolean may_be_solid, FidQuad *quad);

G_END_DECLS
