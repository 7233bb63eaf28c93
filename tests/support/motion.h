/* Simulated poses, and a gyro to feed them to. */
#pragma once

#include "lib/motion/multi-target-filter.h"
#include "tests/support/support.h"

G_BEGIN_DECLS

#define TEST_PERIOD (1.0 / 30)

/* In the order of FidFilterKind. */
#define TEST_N_FILTERS 6
extern const gchar *const test_filter_names[TEST_N_FILTERS];

/* A target half a metre away, tilted, and turned by @angle about its z. */
FidRigid test_turned (gdouble angle);

/* @rigid, measured with an error of @sigma radians about each axis and a tenth
 * of that in metres, which the covariance states. */
FidPose test_noisy_pose (GRand *rand, FidRigid rigid, gdouble sigma);

typedef struct
{
  FidMultiFilter *multi_filter;
  FidMultiFilterSettings settings;
  GRand *rand;
  GArray *estimates; /* of the last step */
  FidMotion motion; /* of its first target */
} TestFilter;

/* It is freed when the test case ends. */
TestFilter *test_filter_new (FidFilterKind filter);

/* The first target's motion, or NULL if there is no track. */
const FidMotion *test_filter_step_frame (TestFilter *self,
    const FidMultiFilterFrame *frame);

/* The same, for a frame with only @pose, or nothing if that is NULL. */
const FidMotion *test_filter_step (TestFilter *self, gdouble duration,
    const FidPose *pose);

/* Steps by TEST_PERIOD to test_turned (@angle), measured to @sigma. */
const FidMotion *test_filter_turn_to (TestFilter *self, gdouble angle,
    gdouble sigma);

/* Errors of omega, gathered over many frames. */
typedef struct
{
  gint count, within_two_sigma;
  gdouble errors, sigmas; /* sums of squares */
  gdouble worst;
} TestScore;

void test_score_add (TestScore *score, const FidMotion *motion, FidVec3 truth);

/* The root mean square, in degrees a second. */
gdouble test_score_error (const TestScore *score);

/* Nearly all errors are within two sigma, and sigma is not inflated. */
void test_score_assert_honest (const TestScore *score);

/* A frame of a recording of one target. */
typedef struct
{
  gdouble time;
  FidPose pose; /* its target is empty if there is none */
  FidMarker marker; /* likewise */
  FidCamera camera;
  FidVec3 omega; /* the truth */
} TestFrame;

/* Filters an array of TestFrame, and smooths over @lag frames. Returns a
 * FidMotion for each; its target is empty where there is no track. */
GArray *test_replay (const GArray *frames, FidMultiFilterSettings settings,
    guint lag);

/* Scores the replay of all frames after the first second. */
TestScore test_score_replay (const GArray *frames,
    FidMultiFilterSettings settings, guint lag);

/* The error of filter=rodrigues with the process noise that suits @frames best,
 * in degrees a second. */
gdouble test_tuned_error (const GArray *frames);

G_END_DECLS
