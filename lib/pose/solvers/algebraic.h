/* The paper: Bouazza, Hamel and Samson, "A Simple Algebraic Solution for
 * Estimating the Pose of a Camera from Planar Point Features". */
#pragma once

#include "lib/pose/solvers/plane.h"

G_BEGIN_DECLS

/* How the normals of the sets of four become one. */
typedef enum
{
  FID_NORMAL_WEIGHTED, /* (7) */
  FID_NORMAL_EIGEN, /* (8) */
  FID_NORMAL_SMOOTH, /* (9) */
  FID_NORMAL_SEQUENTIAL, /* (9), a set at a time */
} FidNormalMerge;

typedef struct
{
  FidNormalMerge normal;
  gboolean smooth_rotation; /* remark 3 */
  gdouble time_constant; /* of both kinds of smoothing, seconds */
} FidAlgebraicSettings;

/* Time is linear in the points. Smoothing starts from the target's attitude
 * @before, @elapsed seconds ago, or afresh if that is NULL. */
gboolean fid_algebraic_solve (const FidPlane *plane,
    const FidAlgebraicSettings *settings, const FidQuat *before,
    gdouble elapsed, FidRigid *pose);

G_END_DECLS
