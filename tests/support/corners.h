/* Markers' corners as a perfect detector would give them, with no picture. */
#pragma once

#include "lib/model/board.h"
#include "tests/support/support.h"

G_BEGIN_DECLS

#define TEST_DICTIONARY "4x4_50"

/* A target that faces the camera upright and is then turned, in its own frame,
 * by the rotation vector @turn. */
FidRigid test_facing_pose (FidVec3 turn, FidVec3 position);

/* An empty array of FidMarker. */
GArray *test_new_markers (void);

/* Appends those of the board's markers that face the camera and lie wholly in
 * its picture, with their models. */
void test_see_board (GArray *markers, const FidCamera *camera,
    const FidBoard *board, const FidRigid *pose);

/* The same for one lone marker. */
void test_see_marker (GArray *markers, const FidCamera *camera, gint id,
    gdouble size, const FidRigid *pose);

/* Adds white noise of @sigma pixels, and gives each marker the covariance of
 * @stated pixels, or none if that is 0. */
void test_add_noise (GArray *markers, GRand *rand, gdouble sigma,
    gdouble stated);

G_END_DECLS
