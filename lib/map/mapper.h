/* A map while it is being learnt: a bundle whose parts are the markers, and
 * which of their observations agree with it. */
#pragma once

#include "lib/calibrate/bundle.h"
#include "lib/map/map.h"

G_BEGIN_DECLS

/* Fewer views cannot check each other. */
#define FID_MAPPER_MIN_VIEWS 2

typedef struct _FidMapperView FidMapperView;

typedef struct
{
  FidMapMarker result; /* its status is FID_MAP_PLACED until it is ruled out */
  FidRigid *place; /* in its part of the bundle */
  GPtrArray *observations; /* FidMapperObservation, in the order of time */
  const FidBoardMarker *known; /* or NULL */

  gboolean placed;
  gboolean ambiguous; /* a flipped place fits its views nearly as well */
} FidMapperMarker;

typedef struct
{
  FidMapperMarker *marker;
  FidMapperView *view;
  FidViewPoint *points; /* four, among the view's */
  guint track;
  gdouble side; /* pixels */

  /* Where its marker is placed. */
  gdouble error; /* root mean square, pixels; infinite behind the camera */
  gboolean inlier;
} FidMapperObservation;

struct _FidMapperView
{
  const FidMapKeyframe *keyframe;
  FidView *view;
  guint n_observations;
  FidMapperObservation *observations;
  guint n_inliers, n_outliers; /* with no inlier, it has no pose */
};

typedef struct
{
  const FidMapOptions *options;
  FidBundle bundle; /* its views and what is free are set for each adjustment */
  gboolean lens_is_free, readout_is_free;
  gboolean lens_is_rough; /* merely assumed, before any map */
  gboolean flat; /* the markers lie in a plane, and stay in it */

  guint n_markers, n_views;
  FidMapperMarker *markers; /* each is the part of the same index */
  FidMapperView *views;

  /* The marker that is held to fix the frame; NULL if known ones do that. */
  FidMapperMarker *anchor;
  /* The tracks that agree with another marker somewhere. A track that does not
   * may be a second print of its id. */
  GHashTable *confirmed;

  gdouble noise; /* the median of the observations' weighted errors, pixels */
  gboolean strict; /* inliers are within the noise, and not merely near */
  gboolean stopped; /* by the progress function */
} FidMapper;

void fid_mapper_init (FidMapper *mapper, const FidMapKeyframes *keyframes,
    const FidMapOptions *options);
void fid_mapper_clear (FidMapper *mapper);

/* Takes all markers off the map, except for known ones. */
void fid_mapper_reset (FidMapper *mapper);

guint fid_mapper_count_placed (const FidMapper *mapper);

/* Reports progress. FALSE if the work is to stop. */
gboolean fid_mapper_proceed (FidMapper *mapper, const gchar *stage);

static inline FidMapperObservation *
fid_mapper_marker_observation (const FidMapperMarker *marker, guint index)
{
  return g_ptr_array_index (marker->observations, index);
}

/* Whether it agrees with the map, and has another marker's word for that. */
static inline gboolean
fid_mapper_observation_is_checked (const FidMapperObservation *observation)
{
  return observation->inlier && observation->view->n_inliers >= 2;
}

guint fid_mapper_marker_count_checked (const FidMapperMarker *marker);

/* The error, in pixels, if its view had @pose. */
gdouble fid_mapper_measure (const FidMapper *mapper,
    const FidMapperObservation *observation, const FidRigid *pose);

/* The largest error of an inlier. */
gdouble fid_mapper_get_limit (const FidMapper *mapper,
    const FidMapperObservation *observation);

/* Sets the errors and the inliers of @view, from its pose. */
void fid_mapper_classify (const FidMapper *mapper, FidMapperView *view);

/* Marks the points of a classified view that a fit is to use. Those include
 * outliers that may be the far end of a loop, unless the mapper is strict. */
void fid_mapper_choose_points (const FidMapper *mapper, FidMapperView *view);

/* Adjusts the poses of @views, and the place of @marker unless that is NULL. */
void fid_mapper_adjust_locally (FidMapper *mapper, FidMapperView *const *views,
    guint n_views, FidMapperMarker *marker, gdouble robust_scale);

/* Gives the bundle all views, and frees all that is to be learnt. */
FidBundle *fid_mapper_get_whole_bundle (FidMapper *mapper);

/* Adjusts all that is free, and gives the cost. The views are left to be
 * classified. */
gdouble fid_mapper_adjust (FidMapper *mapper, gdouble tolerance);

/* Sets the noise from the classified views. */
void fid_mapper_learn_noise (FidMapper *mapper);
gdouble fid_mapper_get_robust_scale (const FidMapper *mapper);

/* Moves everything from the present frame to another. */
void fid_mapper_transform (FidMapper *mapper, const FidRigid *to_other);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (FidMapper, fid_mapper_clear)

G_END_DECLS
