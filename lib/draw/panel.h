/* Keeps a panel of the overlay, such as its plot, off the markers. */
#pragma once

#include "lib/draw/style.h"
#include "lib/model/record.h"

G_BEGIN_DECLS

#define FID_PANEL_MAX_PLACES 12
#define FID_LABEL_HEIGHT 2.5 /* of two lines, in ems */

/* All zeros to begin with. */
typedef struct
{
  guint64 time; /* of the last record */
  gdouble wait[FID_PANEL_MAX_PLACES]; /* seconds until each counts as free */
  guint place; /* or beyond the last, where there is none */
  gboolean hurried; /* it came out of hiding early, and has not settled yet */
} FidPanel;

/* Takes in the next frame, and chooses among @places, the best first. It leaves
 * a place as soon as a marker is there, but is slow to return, so that it does
 * not flicker. The rectangle is empty if no place is free. */
cairo_rectangle_t fid_panel_place (FidPanel *panel, const FidRecord *record,
    const cairo_rectangle_t *places, guint n_places);

/* Whether @area comes within @margin pixels of a marker. */
gboolean fid_area_has_marker (cairo_rectangle_t area, const FidRecord *record,
    gdouble margin);

G_END_DECLS
