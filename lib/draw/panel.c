#include "lib/draw/panel.h"

#include "lib/model/marker.h"

/* Seconds without a marker before a panel returns to a place, and before it
 * takes one because it would have none. */
#define RETURN_TIME 3.0
#define ESCAPE_TIME 1.0

#define USUAL_STEP (1 / 30.0) /* seconds, for frames that do not tell */

gboolean
fid_area_has_marker (cairo_rectangle_t area, const FidRecord *record,
    gdouble margin)
{
  for (guint i = 0; record->markers && i < record->markers->len; i++) {
    const FidVec2 *c = g_array_index (record->markers, FidMarker, i).corners;
    cairo_rectangle_t box = { c[0].x, c[0].y };

    for (gint k = 1; k < 4; k++)
      box = fid_rectangle_include (box, c[k]);
    if (fid_rectangles_overlap (area, box, margin))
      return TRUE;
  }
  return FALSE;
}

/* The best place that has had no marker for @time, or @n_places. */
static guint
find_free (const FidPanel *panel, guint n_places, gdouble time)
{
  guint place = 0;

  while (place < n_places && panel->wait[place] > RETURN_TIME - time)
    place++;
  return place;
}

cairo_rectangle_t
fid_panel_place (FidPanel *panel, const FidRecord *record,
    const cairo_rectangle_t *places, guint n_places)
{
  gdouble margin = fid_font_size_for (record->width, record->height) / 2;
  gdouble step = record->time != FID_RECORD_NONE && record->time > panel->time
      ? (gdouble) (record->time - panel->time) / 1e9
      : USUAL_STEP;
  guint best;
  gboolean hidden;

  panel->time = record->time;
  for (guint i = 0; i < n_places; i++)
    panel->wait[i] = fid_area_has_marker (places[i], record, margin)
        ? RETURN_TIME
        : MAX (panel->wait[i] - step, 0);

  best = find_free (panel, n_places, RETURN_TIME);
  hidden = panel->place >= n_places;
  if (!hidden && panel->wait[panel->place] < RETURN_TIME)
    panel->place = MIN (panel->place, best);
  else if (best < n_places || (hidden && panel->hurried))
    panel->place = best;
  else
    panel->place = find_free (panel, n_places, ESCAPE_TIME);
  if (panel->place >= n_places)
    return (cairo_rectangle_t){ 0 };

  /* One that is driven out again at once waits in full, or it would blink. */
  panel->hurried = (hidden || panel->hurried) && panel->wait[panel->place] > 0;
  return places[panel->place];
}
