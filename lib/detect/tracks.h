/* Markers from frame to frame: where they are heading, and which is which. */
#pragma once

#include "lib/detect/decode/decoder.h"
#include "lib/math/association.h"

G_BEGIN_DECLS

/* A marker of the present frame. */
typedef struct
{
  FidCandidate candidate; /* without a dictionary, it cannot be followed */
  FidMarker marker;
} FidDetection;

/* Whether @quad is convex, and no FidDetection has taken its place. */
gboolean fid_detections_leave_room (const GArray *detections,
    const FidQuad *quad);

typedef struct
{
  guint number;
  gint id;
  gchar dictionary[FID_NAME_SIZE];
  guint absence; /* frames since the last that showed it */

  FidCandidate last;
  gdouble time;
  FidQuad before; /* the candidate before the last, */
  gdouble interval; /* and how much earlier it was; 0 if there is none */
  FidVec2 accelerations[4]; /* of the corners, in pixels an interval squared */

  /* The gate of the present frame's association. */
  FidVec2 gate_centre;
  gdouble gate_radius;
} FidMarkerTrack;

typedef struct
{
  GArray *tracks; /* FidMarkerTrack, by ascending number */
  FidAssociation association;
  guint last_number;
} FidMarkerTracks;

void fid_marker_tracks_init (FidMarkerTracks *tracks);
void fid_marker_tracks_clear (FidMarkerTracks *tracks);

/* Ends all tracks. Their numbers are not used again. */
void fid_marker_tracks_forget (FidMarkerTracks *tracks);

/* Drops what points into a codebook. The tracks go on. */
void fid_marker_tracks_unlink (FidMarkerTracks *tracks);

/* Where the marker will be at @time if it goes on moving and turning. */
FidQuad fid_marker_track_predict (const FidMarkerTrack *track, gdouble time);

/* Gives FidDetections that have no track those of missing markers of the same
 * id nearby. */
void fid_marker_tracks_pair (FidMarkerTracks *tracks, GArray *detections,
    gdouble time);

/* After pairing: the box in which the markers of the frame before that are
 * still missing could be paired. FALSE if there is none. */
gboolean fid_marker_tracks_bound_missing (const FidMarkerTracks *tracks,
    FidVec2 *least, FidVec2 *most);

/* Ends a frame. Detections that still have no track begin one. */
void fid_marker_tracks_update (FidMarkerTracks *tracks, GArray *detections,
    gdouble time);

G_END_DECLS
