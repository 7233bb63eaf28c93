#include "tests/support/corners.h"

#include "lib/math/random.h"

#include <string.h>

/* A marker at a grazing angle is not found. */
#define LEAST_FACING 0.15 /* cosine */

FidRigid
test_facing_pose (FidVec3 turn, FidVec3 position)
{
  return (FidRigid){ fid_quat_turn (fid_quat (0, 1, 0, 0), turn), position };
}

GArray *
test_new_markers (void)
{
  return g_array_new (FALSE, TRUE, sizeof (FidMarker));
}

static gboolean
see_corners (FidMarker *marker, const FidCamera *camera, const FidRigid *pose)
{
  FidVec3 points[4], inward;

  for (gint i = 0; i < 4; i++) {
    FidVec2 *pixel = &marker->corners[i];

    points[i] = fid_rigid_apply (pose, marker->model[i]);
    if (!fid_camera_project (camera, points[i], pixel, NULL) || pixel->x < 0 ||
        pixel->y < 0 || pixel->x > camera->width || pixel->y > camera->height)
      return FALSE;
  }
  inward = fid_vec3_cross (fid_vec3_sub (points[1], points[0]),
      fid_vec3_sub (points[3], points[0]));
  return fid_vec3_dot (fid_vec3_normalize (inward),
             fid_vec3_normalize (points[0])) > LEAST_FACING;
}

void
test_see_board (GArray *markers, const FidCamera *camera, const FidBoard *board,
    const FidRigid *pose)
{
  for (guint i = 0; i < board->markers->len; i++) {
    const FidBoardMarker *known =
        &g_array_index (board->markers, FidBoardMarker, i);
    FidMarker marker = { .id = known->id, .confidence = 1 };

    g_strlcpy (marker.dictionary,
        *board->dictionary ? board->dictionary : TEST_DICTIONARY,
        sizeof (marker.dictionary));
    memcpy (marker.model, known->corners, sizeof (marker.model));
    if (see_corners (&marker, camera, pose))
      g_array_append_val (markers, marker);
  }
}

void
test_see_marker (GArray *markers, const FidCamera *camera, gint id,
    gdouble size, const FidRigid *pose)
{
  g_autoptr (FidBoard) board = fid_board_new ("lone", TEST_DICTIONARY);

  fid_board_add_square (board, id, size, 0, 0);
  test_see_board (markers, camera, board, pose);
}

void
test_add_noise (GArray *markers, GRand *rand, gdouble sigma, gdouble stated)
{
  for (guint i = 0; i < markers->len; i++) {
    FidMarker *marker = &g_array_index (markers, FidMarker, i);

    for (gint j = 0; j < 4; j++) {
      marker->corners[j].x += fid_random_normal (rand, sigma);
      marker->corners[j].y += fid_random_normal (rand, sigma);
    }
    marker->has_covariance = stated > 0;
    for (gint j = 0; j < 8; j++)
      marker->covariance[9 * j] = stated * stated;
  }
}
