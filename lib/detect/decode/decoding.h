/* The code that explains a marker's cells best. */
#pragma once

#include "lib/detect/decode/cells.h"

G_BEGIN_DECLS

typedef struct
{
  guint64 code;
  float contrast; /* between wide areas of ink and of paper */

  /* What is left unexplained, rms, over what one cell's colour explains. */
  float residual;
  guint covered; /* cells of the border that are not ink */
} FidDecoding;

/* A first guess, from each cell and its neighbours. */
guint64 fid_decoding_guess (const FidCells *cells);

/* Changes the cells of @code for as long as that explains more. FALSE if no
 * pattern of ink and paper is like the values. */
gboolean fid_decoding_settle (FidDecoding *decoding, const FidCells *cells,
    guint64 code);

G_END_DECLS
