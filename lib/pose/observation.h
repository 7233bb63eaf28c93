/* A marker as the solvers take it: paired with its place on the target, and
 * with the lens taken out, so that no iteration evaluates the lens. */
#pragma once

#include "lib/camera/camera.h"
#include "lib/math/rotation.h"
#include "lib/model/chessboard-corner.h"
#include "lib/model/marker.h"

G_BEGIN_DECLS

typedef struct
{
  FidMarker *marker;
  FidVec2 pixels[4]; /* its corners at the frame's time */
  FidVec2 rays[4];
  gdouble to_pixels[4][4]; /* each corner's Jacobian of its pixel by its ray */
  gdouble area; /* square pixels */

  /* Where the marker has a usable covariance L L^T: the lower triangle L^-1. */
  gboolean weighted;
  gdouble whitener[8 * 8];

  gboolean used; /* takes part in the fit */
} FidMarkerObservation;

/* @marker's model must be set. @neighbour, which may be NULL, is an observation
 * nearby that speeds up the inversion of the lens. FALSE unless the corners can
 * be those of a marker whose face is in front of the camera. */
gboolean fid_marker_observation_init (FidMarkerObservation *observation,
    FidMarker *marker, const FidCamera *camera,
    const FidMarkerObservation *neighbour);

/* The same for a chessboard corner. */
typedef struct
{
  FidChessboardCorner *corner;
  FidVec2 ray;
  gdouble whitener[2 * 2]; /* from pixels to sigmas */
  gdouble to_sigmas[2 * 2]; /* from its ray */
} FidPointObservation;

/* FALSE if the lens has no ray for @corner, or its covariance is of no use. */
gboolean fid_point_observation_init (FidPointObservation *observation,
    FidChessboardCorner *corner, const FidCamera *camera);

/* The squared residual in sigmas; infinite behind the camera. */
gdouble fid_point_observation_cost (const FidPointObservation *observation,
    const FidRigid *pose);

G_END_DECLS
