/* A pose tracker that is fed simulated corners, a frame at a time. */
#pragma once

#include "lib/pose/tracker.h"
#include "tests/support/corners.h"

G_BEGIN_DECLS

#define TEST_FRAME_TIME (1.0 / 30)

typedef struct
{
  FidCamera camera;
  FidTrackerSettings settings;
  GPtrArray *boards;
  FidPoseTracker *tracker;
  GRand *rand;
  gdouble time; /* of the next frame; NaN for frames with no past */
  GArray *markers; /* the next frame's, which the test appends */
  GArray *solved; /* the last frame's markers */
  GArray *poses; /* and its poses */
} TestRig;

/* With the thesis's camera. @boards is as planarpose takes it. */
TestRig *test_rig_new (const gchar *boards);
void test_rig_free (TestRig *rig);

/* Adds the first board's markers to the next frame, or marker 7 if there is no
 * board. */
void test_rig_see (TestRig *rig, const FidRigid *pose);

/* Solves the frame. Returns its first pose, or NULL. */
const FidPose *test_rig_solve (TestRig *rig);

/* Sees, adds noise as test_add_noise() does, and solves. There must be a pose.
 */
const FidPose *test_rig_measure (TestRig *rig, const FidRigid *pose,
    gdouble sigma, gdouble stated);

/* Radians. */
gdouble test_attitude_error (const FidRigid *found, const FidRigid *truth);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (TestRig, test_rig_free)

G_END_DECLS
