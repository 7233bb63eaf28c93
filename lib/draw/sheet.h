/* A flat board laid out on a page, at true scale. Lengths are in metres. */
#pragma once

#include "lib/draw/style.h"
#include "lib/model/board.h"
#include "lib/model/dictionary.h"

G_BEGIN_DECLS

typedef struct
{
  const FidBoard *board; /* flat, with ids that are all in the dictionary */
  const FidDictionary *dictionary; /* may be NULL for a board of no markers */
  const gchar *caption;
  gboolean labelled; /* each marker has its id under it */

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

/* Separate markers of one size, in rows on as many pages as they need. */
typedef struct
{
  const FidDictionary *dictionary;
  const GArray *ids; /* gint */
  gdouble size;
  const gchar *caption;

  /* Set by the function below. */
  FidVec2 page;
  gboolean footer_at_side;
  guint columns, rows, n_pages;
} FidMarkerPages;

/* Takes the page of @one, a labelled sheet of one such marker. With NULL, all
 * go on one page that is just large enough. */
void fid_marker_pages_lay_out (FidMarkerPages *pages, const FidSheet *one);

void fid_marker_pages_draw (const FidMarkerPages *pages, cairo_t *cr);

G_END_DECLS
