/* A simulated camera that moves among markers, and what a detector would see.
 */
#pragma once

#include "lib/map/map.h"

G_BEGIN_DECLS

typedef struct
{
  gint id;
  gdouble size;
  FidRigid place;
  gdouble from, until; /* the times between which it is there */
} WalkMarker;

typedef enum
{
  WALK_ROOM, /* along the walls, looking at them */
  WALK_CUBE, /* all around it */
  WALK_SHEET, /* to and fro above it */
} WalkKind;

typedef struct
{
  WalkKind kind;
  GArray *markers; /* WalkMarker */
  FidCamera camera; /* a 640x480 webcam, with a global shutter */
  gdouble noise; /* pixels */
  gdouble rate; /* frames a second */
  gdouble lap; /* seconds */
  gdouble width; /* of a room, in metres */
  GRand *rand;
} Walk;

/* Markers of 0.2 m, stuck by hand 0.6 m apart on four walls, with ids from 0.
 * The y axis points down. */
void walk_init_room (Walk *walk, guint n_markers, guint32 seed);
/* Six of 0.04 m, each a little off its face's centre. */
void walk_init_cube (Walk *walk, guint32 seed);
/* Six of 0.04 m on the plane z = 0. */
void walk_init_sheet (Walk *walk, guint32 seed);
void walk_clear (Walk *walk);

static inline WalkMarker *
walk_marker (const Walk *walk, guint index)
{
  return &g_array_index (walk->markers, WalkMarker, index);
}

/* Adds a copy of marker @index that is shifted in its own frame. The result
 * lasts until the next call. */
WalkMarker *walk_copy_marker (Walk *walk, guint index, FidVec3 shift);

/* From the world to the camera. */
FidRigid walk_pose (const Walk *walk, gdouble time);

/* The FidMarkers of the frame at @time. */
GArray *walk_observe (Walk *walk, gdouble time);

/* These two give the frames from @start to @end. */
FidMapKeyframes *walk_film (Walk *walk, gdouble start, gdouble end);
void walk_write_records (Walk *walk, gdouble start, gdouble end,
    const gchar *path);

/* The rms distance of @board's corners from those of the walk's first markers
 * with their ids, after the rigid motion that fits best. */
gdouble walk_compare (const Walk *walk, const FidBoard *board);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Walk, walk_clear)

G_END_DECLS
