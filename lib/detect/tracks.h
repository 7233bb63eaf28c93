/* Markers from frame to frame: where they are heading, and which is which. */
#pragma once

#include "lib/detect/decode.h"

G_BEGIN_DECLS

/* A marker of the present frame. */
typedef struct
{
  FidSighting sighting; /* without a dictionary, it cannot be followed */
  FidMarker marker;
} FidFinding;

typedef struct
{
  guint number;
  gint id;
  gchar dictionary[FID_NAME_SIZE];
  guint absence; /* frames since the last that showed it */

  FidSighting last;
  gdouble time;
  FidQuad before; /* the sighting before the last, */
  gdouble interval; /* and how much earlier it was; 0 if there is none */
} FidTrack;

typedef struct
{
  GArray *tracks; /* FidTrack, by ascending number */
  GArray *claims;
  guint last_number;
} FidTracks;

void fid_tracks_init (FidTracks *tracks);
void fid_tracks_clear (FidTracks *tracks);

/* Ends all tracks. Their numbers are not used again. */
void fid_tracks_forget (FidTracks *tracks);

/* Drops what points into a codebook. The tracks go on. */
void fid_tracks_unlink (FidTracks *tracks);

/* Where the marker will be at @time if it goes on moving and turning. */
FidQuad fid_track_predict (const FidTrack *track, gdouble time);

/* Gives FidFindings that have no track those of missing markers of the same id
 * nearby. Returns how many markers of the frame before are still missing. */
guint fid_tracks_pair (FidTracks *tracks, GArray *findings, gdouble time);

/* Ends a frame. Findings that still have no track begin one. */
void fid_tracks_update (FidTracks *tracks, GArray *findings, gdouble time);

G_END_DECLS
