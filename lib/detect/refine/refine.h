/* Exact corners from rough ones, by fitting all of a marker's edges. */
#pragma once

#include "lib/base/image.h"
#include "lib/detect/refine/control-points.h"
#include "lib/detect/refine/photometry.h"
#include "lib/model/layout.h"
#include "lib/model/marker.h"

G_BEGIN_DECLS

/* Scratch memory, for one thread. */
typedef struct _FidRefiner FidRefiner;

FidRefiner *fid_refiner_new (void);
void fid_refiner_free (FidRefiner *refiner);

/* Says how many markers share the frame; 1 to begin with. Where they are many,
 * each is fitted to fewer pixels. */
void fid_refiner_set_share (FidRefiner *refiner, guint n_markers);

/* How the picture of a marker was explained. */
typedef struct
{
  gdouble exposure, exposure_sigma; /* seconds; 0 if the motion had none */
  FidVec2 delay; /* as in the motion, unless that was guessed */
  gdouble residual; /* rms, in units of the contrast */
  gdouble inliers; /* their share of the pixels */
  gdouble slack, slack_sigma; /* as in the pattern */
} FidRefinement;

/* Replaces @marker's corners, which may be half a cell or a few pixels off, and
 * sets their covariance and what is visible. They are those in the picture, at
 * the middle of their own exposure. @camera is NULL where the lens is unknown,
 * and @motion where the shutter neither skews nor blurs the marker.
 *
 * FALSE, with @marker untouched, if the picture shows nothing like that pattern
 * there. Cells that disagree are taken for glare or dirt, so success is no
 * proof of the code. */
gboolean fid_refiner_refine (FidRefiner *refiner, const FidImage *image,
    const FidCamera *camera, const FidMarkerPattern *pattern,
    const FidMarkerMotion *motion, FidMarker *marker,
    FidRefinement *refinement);

/* The same, but quicker if the marker has kept the @photometry that the last
 * call has left. */
gboolean fid_refiner_refine_again (FidRefiner *refiner, const FidImage *image,
    const FidCamera *camera, const FidMarkerPattern *pattern,
    const FidMarkerMotion *motion, FidPhotometry *photometry, FidMarker *marker,
    FidRefinement *refinement);

/* The same for a marker that is expected there but could not be decoded. It may
 * be covered, smeared or partly outside the picture. FALSE unless enough of it
 * is seen to be sure that it is this marker. @motion may be NULL. */
gboolean fid_refiner_verify (FidRefiner *refiner, const FidImage *image,
    const FidCamera *camera, const FidMarkerPattern *pattern,
    const FidMarkerMotion *motion, FidMarker *marker,
    FidRefinement *refinement);

/* Shifts @corners, by up to @reach pixels, to where the picture is most like
 * the pattern. FALSE if it is nowhere much like it. @motion may be NULL. */
gboolean fid_refiner_locate (FidRefiner *refiner, const FidImage *image,
    const FidCamera *camera, const FidMarkerPattern *pattern,
    const FidMarkerMotion *motion, gdouble reach, FidVec2 corners[4]);

/* Measures the marker that was just refined once more. */
gboolean fid_refiner_measure (FidRefiner *refiner, FidControlPoints *points);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (FidRefiner, fid_refiner_free)

G_END_DECLS
