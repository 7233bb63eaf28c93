/* Data association: which of a frame's markers continues which track. */
#pragma once

#include "lib/base/scratch.h"

G_BEGIN_DECLS

#define FID_UNMATCHED (-1)

typedef struct
{
  gint id; /* set by the caller; only equal ids are matched */
  gint match; /* an index on the other side, or FID_UNMATCHED */

  /* A track's cheapest marker of the present round. */
  gint nearest;
  gdouble cost;
} FidAssociationItem;

/* Starts as all zeros. */
typedef struct
{
  FidAssociationItem *tracks, *markers;
  guint n_tracks, n_markers;
  FidScratch memory;
} FidAssociation;

/* INFINITY for a pair that must not be matched. */
typedef gdouble (
    *FidAssociationCost) (guint track, guint marker, gconstpointer data);

/* Begins a frame, with nothing matched. */
void fid_association_begin (FidAssociation *association, guint n_tracks,
    guint n_markers);
void fid_association_clear (FidAssociation *association);

void fid_association_match (FidAssociation *association, guint track,
    guint marker);

/* Greedy nearest neighbour. In each round, every unmatched marker chooses its
 * cheapest unmatched track, and a track goes to the cheapest marker that chose
 * it. @max_rounds bounds the time where many markers share an id. */
void fid_association_solve (FidAssociation *association,
    FidAssociationCost cost, gconstpointer data, guint max_rounds);

G_END_DECLS
