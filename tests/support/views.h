/* Simulated views of a calibration pattern. */
#pragma once

#include "lib/calibrate/view.h"
#include "lib/camera/camera.h"

G_BEGIN_DECLS

/* A pose that puts all of a centred @width by @height pattern in the picture,
 * tilted by up to @tilt. */
FidRigid test_random_pattern_pose (GRand *rand, const FidCamera *camera,
    gdouble width, gdouble height, gdouble tilt);

/* The 10 by 7 points of a grid of 25 mm, with @noise in each coordinate. */
FidView *test_view_at (GRand *rand, const FidCamera *camera,
    const FidRigid *pose, gdouble noise);

/* An array that owns @n such views at random poses. */
GPtrArray *test_random_views (GRand *rand, const FidCamera *camera, guint n,
    gdouble tilt, gdouble noise);

/* The thesis's camera at half its size, which renders quickly. */
FidCamera test_small_camera (void);

/* The pattern that test_render_chessboard() paints, and its paper in metres. */
#define TEST_CHESSBOARD "chessboard:7x4,square=0.03"
#define TEST_CHESSBOARD_WIDTH 0.27
#define TEST_CHESSBOARD_HEIGHT 0.18

/* Grey levels with no padding. */
GBytes *test_render_chessboard (const FidCamera *camera, const FidRigid *pose,
    gdouble blur);

/* The same through a rolling shutter; see fid_renderer_roll(). */
GBytes *test_render_rolling_chessboard (const FidCamera *camera,
    const FidRigid *pose, const FidRigid *moves, gdouble blur);

/* Through a global one, at a random pose. */
GBytes *test_render_random_chessboard (GRand *rand, const FidCamera *camera,
    gdouble blur);

G_END_DECLS
