#include "lib/math/association.h"

#include <math.h>

void
fid_association_begin (FidAssociation *association, guint n_tracks,
    guint n_markers)
{
  gsize count = (gsize) n_tracks + n_markers;
  FidAssociationItem *items = fid_scratch_reserve (&association->memory,
      MAX (count, 1) * sizeof (FidAssociationItem));

  for (gsize i = 0; i < count; i++)
    items[i] =
        (FidAssociationItem){ 0, FID_UNMATCHED, FID_UNMATCHED, INFINITY };
  association->tracks = items;
  association->markers = items + n_tracks;
  association->n_tracks = n_tracks;
  association->n_markers = n_markers;
}

void
fid_association_clear (FidAssociation *association)
{
  fid_scratch_clear (&association->memory);
}

void
fid_association_match (FidAssociation *association, guint track, guint marker)
{
  association->tracks[track].match = marker;
  association->markers[marker].match = track;
}

/* Returns whether another marker has chosen the same track. */
static gboolean
choose_track (FidAssociation *self, guint marker, FidAssociationCost cost,
    gconstpointer data)
{
  gint id = self->markers[marker].id;
  FidAssociationItem *best = NULL;
  gdouble least = INFINITY;
  gboolean contested;

  for (guint i = 0; i < self->n_tracks; i++) {
    FidAssociationItem *track = &self->tracks[i];
    gdouble value;

    if (track->id != id || track->match != FID_UNMATCHED)
      continue;
    value = cost (i, marker, data);
    if (value < least) {
      least = value;
      best = track;
    }
  }
  if (!best)
    return FALSE;

  contested = best->nearest != FID_UNMATCHED;
  if (least < best->cost) {
    best->nearest = marker;
    best->cost = least;
  }
  return contested;
}

void
fid_association_solve (FidAssociation *association, FidAssociationCost cost,
    gconstpointer data, guint max_rounds)
{
  gboolean contested = TRUE;

  for (guint round = 0; round < max_rounds && contested; round++) {
    contested = FALSE;
    for (guint i = 0; i < association->n_markers; i++)
      if (association->markers[i].match == FID_UNMATCHED)
        contested |= choose_track (association, i, cost, data);

    for (guint i = 0; i < association->n_tracks; i++)
      if (association->tracks[i].nearest != FID_UNMATCHED)
        fid_association_match (association, i, association->tracks[i].nearest);
  }
}
