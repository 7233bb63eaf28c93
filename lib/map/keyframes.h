/* Picks the frames that a map is learnt from, as they come. Their number grows
 * with the markers, and not with the length of the video. */
#pragma once

#include "lib/model/marker.h"

G_BEGIN_DECLS

typedef struct
{
  gint id;
  gchar dictionary[FID_NAME_SIZE];
  guint index; /* in the order in which the markers were first seen */

  guint64 n_frames;
  guint64 n_repeats; /* frames that show it more than once */
  FidVec2 keyframe_corners[4]; /* in its last keyframe */
} FidSeenMarker;

typedef struct
{
  guint marker; /* a FidSeenMarker's index */
  guint track; /* the same for as long as it stays in view */
  FidVec2 corners[4];
  FidVec2 velocities[4]; /* pixels a second; 0 if unknown */
  gdouble variance; /* of a coordinate, in square pixels */
} FidMapObservation;

typedef struct
{
  guint shot; /* the same for the frames of one video */
  gdouble time; /* seconds; NaN if unknown */
  guint32 rank; /* random: the lowest stay when there are too many */
  GArray *observations; /* FidMapObservation, of two markers or more */
} FidMapKeyframe;

typedef struct _FidMapKeyframes FidMapKeyframes;

FidMapKeyframes *fid_map_keyframes_new (gint width, gint height);
void fid_map_keyframes_free (FidMapKeyframes *self);

/* Takes the next frame's FidMarkers. @time is its capture time in seconds, or
 * NaN. */
void fid_map_keyframes_add (FidMapKeyframes *self, const GArray *markers,
    gdouble time);

/* To be called after each video or photograph. */
void fid_map_keyframes_end_shot (FidMapKeyframes *self);

/* The FidSeenMarkers by index, and the FidMapKeyframes in the order of time. */
const GPtrArray *fid_map_keyframes_get_markers (const FidMapKeyframes *self);
const GPtrArray *fid_map_keyframes_get (const FidMapKeyframes *self);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (FidMapKeyframes, fid_map_keyframes_free)

G_END_DECLS
