/* Learns where each marker sits on a rigid body or in a room. */
#pragma once

#include "lib/camera/camera.h"
#include "lib/map/keyframes.h"
#include "lib/model/board.h"

G_BEGIN_DECLS

/* @stage is a few words for a person, and @n_placed counts markers. FALSE stops
 * the work. */
typedef gboolean (
    *FidMapProgressFunc) (const gchar *stage, guint n_placed, gpointer data);

typedef struct
{
  /* Where the fit starts. A camera that is @calibrated is trusted more. */
  FidCamera camera;
  gboolean calibrated;
  gboolean learn_lens, learn_readout;

  gdouble size; /* metres; 0 if only @sizes are given */
  const GArray *sizes; /* FidSizeRange, for other sizes; may be NULL */

  gint origin; /* an id; -1 for the lowest, or for @known's own frame */
  gboolean flat;
  const FidBoard *known; /* markers that stay as they are; may be NULL */

  FidMapProgressFunc progress; /* may be NULL */
  gpointer progress_data;
} FidMapOptions;

typedef enum
{
  FID_MAP_PLACED,
  FID_MAP_KNOWN, /* taken from the board that is extended */

  /* The reasons to leave a marker out. */
  FID_MAP_OTHER_DICTIONARY,
  FID_MAP_NO_SIZE,
  FID_MAP_REPEATED, /* twice in one picture */
  FID_MAP_MOVED, /* its views do not agree on one place */
  FID_MAP_RARE, /* seen too seldom to tell it from a false detection */
  FID_MAP_APART, /* not seen together with the map */
  FID_MAP_UNCERTAIN,
  FID_MAP_OFF_PLANE,
} FidMapStatus;

typedef struct
{
  gint id;
  gchar dictionary[FID_NAME_SIZE];
  FidMapStatus status;
  gdouble size;
  guint64 n_frames;
  guint
      group; /* the same for markers that are apart, but linked to each other */

  /* Of a marker on the map, in the board's frame. Each sigma is the root of the
   * sum of three variances. */
  FidRigid place;
  gdouble position_sigma; /* metres */
  gdouble attitude_sigma; /* radians */
  guint n_views;
  gdouble error; /* root mean square, pixels */
} FidMapMarker;

typedef struct
{
  guint shot;
  gdouble time; /* seconds; NaN if unknown */
  FidRigid pose; /* the camera in the board's frame */
} FidMapViewpoint;

typedef struct
{
  GArray *markers; /* FidMapMarker: all that were seen or known, by id */

  /* The rest holds only where there is a board. */
  FidBoard *board;
  gint origin; /* an id, or -1 for the frame of the board that is extended */
  FidCamera camera;
  GArray *path; /* FidMapViewpoint, of the keyframes that were used */
  gdouble error; /* root mean square, pixels */
  gdouble unevenness; /* of a flat map before it was flattened: rms, metres */
} FidMap;

static inline gboolean
fid_map_status_is_mapped (FidMapStatus status)
{
  return status <= FID_MAP_KNOWN;
}

/* Sets @map, which the caller clears. After an error, which says what to film,
 * it has no board, but may still tell why markers were left out. */
gboolean fid_map_learn (const FidMapKeyframes *keyframes,
    const FidMapOptions *options, FidMap *map, GError **error);
void fid_map_clear (FidMap *map);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (FidMap, fid_map_clear)

G_END_DECLS
