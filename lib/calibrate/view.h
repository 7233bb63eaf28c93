/* One picture of a flat pattern, or of a body that has several flat parts. */
#pragma once

#include "lib/math/rotation.h"

G_BEGIN_DECLS

/* Fewer points leave next to nothing once the pose is fitted. */
#define FID_VIEW_MIN_POINTS 8

typedef struct
{
  FidVec2 model; /* on the pattern's plane */
  FidVec2 pixel;
  FidVec2 velocity; /* pixels a second, from frame to frame; 0 if unknown */
  gdouble weight; /* the usual point's variance over this one's */

  /* Where a bundle has parts: the one whose plane @model is on. A part's points
   * follow each other. */
  guint part;

  /* Set by the calibration. */
  FidVec2 residual; /* from the model's projection to the pixel */
  gboolean used;
} FidViewPoint;

typedef struct
{
  GArray *points; /* FidViewPoint */
  guint64 frame; /* for the caller to know it by */

  /* Set by the calibration. */
  gboolean used;
  FidRigid pose;
  guint n_used;
  gdouble error; /* root mean square in pixels; 0 if it has no pose */
} FidView;

FidView *fid_view_new (void);
void fid_view_free (FidView *view);
void fid_view_add (FidView *view, FidVec2 model, FidVec2 pixel);

static inline FidViewPoint *
fid_view_point (const FidView *view, guint index)
{
  return &g_array_index (view->points, FidViewPoint, index);
}

/* The mean of the points, on the pattern's plane. */
FidVec2 fid_view_centre (const FidView *view);

/* The convex hull of the pixels, as FidVec2; of the used ones if @only_used. */
GArray *fid_view_hull (const FidView *view, gboolean only_used);

/* The map from the pattern to the pixels, ignoring points that are far off, and
 * the median residual, which may be NULL. */
gboolean fid_view_fit_homography (const FidView *view, FidMat3 *homography,
    gdouble *distance);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (FidView, fid_view_free)

G_END_DECLS
