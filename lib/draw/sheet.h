/* A flat board laid out on a page, at true scale. Lengths are in metres. */
#pragma once

#include "lib/draw/style.h"
#include "lib/model/board.h"
#include "lib/model/dictionary.h"

G_BEGIN_DECLS

typedef struct
{
  const FidBoard *board; /* flat, with ids that are all in the dictionary */
  const FidDictionary *dictionary;
  const gchar *caption;

  /* Set by the two functions below. */
  FidVec2 page;
  gboolean footer_at_side;
} FidSheet;

/* Uses @paper either way round. FALSE if the board does not fit. */
gboolean fid_sheet_use_paper (FidSheet *sheet, FidVec2 paper);

/* Uses a page that is just large enough. */
void fid_sheet_wrap (FidSheet *sheet);

/* Draws the board with its quiet zone, the caption and a ruler. One unit of @cr
 * is a millimetre. */
void fid_sheet_draw (const FidSheet *sheet, cairo_t *cr);

G_END_DECLS
