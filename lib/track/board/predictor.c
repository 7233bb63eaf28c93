/* The pose leaves residuals where the lens is unknown, the shutter rolls or the
 * paper bends. All three vary slowly over the picture, so a locally weighted
 * linear regression of the residuals corrects the projection. */
#include "lib/track/board/predictor.h"

#include "lib/math/matrix.h"
#include "lib/pose/misfit.h"

#include <string.h>

#define MAX_EXTRAPOLATION 5 /* radii of the anchors, from their centroid */

/* Slopes shrink as if the anchors lay so many sides further from their mean. */
#define RIDGE 0.1

typedef struct
{
  const FidMarker *marker;
  gint corner;
  FidVec2 projected;
  gdouble square_side; /* of its marker, in square pixels */
} Anchor;

/* Of a value that is a known gain times a linear function of the place. */
typedef struct
{
  FidVec2 origin;
  gdouble products[3 * 3];
  gdouble sums[2][3];
} Regression;

static gdouble
weight_of (const Anchor *anchor, FidVec2 offset)
{
  return 1 / fid_square (fid_vec2_dot (offset, offset) + anchor->square_side);
}

static void
regression_add (Regression *self, const Anchor *anchor, FidVec2 place,
    gdouble gain, FidVec2 value)
{
  FidVec2 offset = fid_vec2_sub (place, self->origin);
  gdouble weight = gain * weight_of (anchor, offset);
  gdouble row[3] = { 1, offset.x, offset.y };

  for (gint i = 0; i < 3; i++) {
    for (gint j = 0; j <= i; j++)
      self->products[3 * i + j] += weight * gain * row[i] * row[j];
    if (i > 0)
      self->products[3 * i + i] +=
          weight * gain * fid_square (RIDGE) * anchor->square_side;
    self->sums[0][i] += weight * row[i] * value.x;
    self->sums[1][i] += weight * row[i] * value.y;
  }
}

static gboolean
regression_solve (Regression *self)
{
  if (!fid_cholesky_factor (self->products, 3))
    return FALSE;
  for (gint i = 0; i < 2; i++)
    fid_cholesky_solve (self->products, 3, self->sums[i]);
  return TRUE;
}

static FidVec2
regression_at (const Regression *self, FidVec2 place)
{
  FidVec2 d = fid_vec2_sub (place, self->origin);
  const gdouble *x = self->sums[0], *y = self->sums[1];

  return fid_vec2 (x[0] + x[1] * d.x + x[2] * d.y,
      y[0] + y[1] * d.x + y[2] * d.y);
}

void
fid_board_predictor_init (FidBoardPredictor *predictor, const FidBoard *board)
{
  *predictor = (FidBoardPredictor){
    .board = board,
    .layout = board,
    .solver = fid_pose_solver_new (),
    .markers = g_array_new (FALSE, FALSE, sizeof (FidMarker)),
    .anchors = g_array_new (FALSE, FALSE, sizeof (Anchor)),
  };
}

void
fid_board_predictor_clear (FidBoardPredictor *predictor)
{
  fid_pose_solver_free (predictor->solver);
  g_array_unref (predictor->markers);
  g_array_unref (predictor->anchors);
}

static const Anchor *
anchor_at (const FidBoardPredictor *self, guint index)
{
  return &g_array_index (self->anchors, Anchor, index);
}

static gboolean
project (const FidBoardPredictor *self, FidVec3 model, FidVec2 *pixel)
{
  FidVec3 point = fid_rigid_apply (&self->pose.rigid, model);

  return fid_camera_project (self->camera, point, pixel, NULL) &&
      fid_camera_covers_ray (self->camera,
          fid_vec2 (point.x / point.z, point.y / point.z));
}

static void
take_markers (FidBoardPredictor *self, const GArray *markers)
{
  const FidBoard *layout = fid_board_recognize_layout (self->board,
      (const FidMarker *) markers->data, markers->len);

  if (layout)
    self->layout = layout;

  g_array_set_size (self->markers, 0);
  for (guint i = 0; i < markers->len; i++) {
    const FidMarker *marker = &g_array_index (markers, FidMarker, i);
    const FidBoardMarker *known = fid_board_match (self->layout, marker);

    if (known) {
      FidMarker copy = *marker;

      memcpy (copy.target, self->board->name, sizeof (copy.target));
      memcpy (copy.model, known->corners, sizeof (copy.model));
      g_array_append_val (self->markers, copy);
    }
  }
}

static gboolean
set_anchors (FidBoardPredictor *self)
{
  FidVec3 sum = { 0 };
  gdouble squares = 0;

  g_array_set_size (self->anchors, 0);
  for (guint i = 0; i < 4 * self->markers->len; i++) {
    const FidMarker *marker = &g_array_index (self->markers, FidMarker, i / 4);
    Anchor anchor = { marker, (gint) (i % 4),
      .square_side = fid_square (fid_misfit_get_side (marker)) };
    FidVec3 model = marker->model[anchor.corner];

    if (!marker->rejected && project (self, model, &anchor.projected)) {
      g_array_append_val (self->anchors, anchor);
      sum = fid_vec3_add (sum, model);
    }
  }
  if (self->anchors->len == 0)
    return FALSE;

  self->centroid = fid_vec3_scale (sum, 1.0 / self->anchors->len);
  for (guint i = 0; i < self->anchors->len; i++) {
    const Anchor *anchor = anchor_at (self, i);

    squares += fid_square (fid_vec3_distance (
        anchor->marker->model[anchor->corner], self->centroid));
  }
  self->radius = sqrt (squares / self->anchors->len);
  return TRUE;
}

gboolean
fid_board_predictor_update (FidBoardPredictor *predictor,
    const FidPoseFrame *frame, const GArray *markers)
{
  static const FidPoseSettings settings = { FID_METHOD_AUTO };
  g_autofree FidMarker **members = NULL;
  FidTargetFit fit = { frame->camera };

  take_markers (predictor, markers);
  if (predictor->markers->len == 0)
    return FALSE;

  fit.n_markers = predictor->markers->len;
  fit.markers = members = g_new (FidMarker *, fit.n_markers);
  for (guint i = 0; i < fit.n_markers; i++)
    members[i] = &g_array_index (predictor->markers, FidMarker, i);

  predictor->camera = frame->camera;
  if (!fid_pose_solve (predictor->solver, &settings, frame, members,
          fit.n_markers, &predictor->memory, &predictor->pose))
    return FALSE;

  fit.pose = fid_pose_solver_get_best_fit (predictor->solver);
  return fid_misfit_measure (&fit).grade != FID_FIT_WRONG &&
      set_anchors (predictor);
}

gboolean
fid_board_predictor_flip (FidBoardPredictor *predictor)
{
  FidPose *pose = &predictor->pose;

  if (!pose->has_alternative)
    return FALSE;
  pose->has_alternative = FALSE;
  fid_pose_set_rigid (pose, &pose->alternative);
  return set_anchors (predictor);
}

static gboolean
is_in_reach (const FidBoardPredictor *self, const FidVec3 corners[4])
{
  FidVec3 centre = fid_vec3_scale (fid_vec3_add (corners[0], corners[2]), 0.5);
  FidVec3 out = fid_vec3_cross (fid_vec3_sub (corners[2], corners[0]),
      fid_vec3_sub (corners[1], corners[3]));

  return fid_vec3_distance (centre, self->centroid) <
      MAX_EXTRAPOLATION * self->radius &&
      fid_vec3_dot (out, fid_vec3_sub (self->pose.camera.translation, centre)) >
      0;
}

static gboolean
is_in_picture (const FidCamera *camera, FidVec2 pixel)
{
  return pixel.x >= 0 && pixel.x <= camera->width - 1 && pixel.y >= 0 &&
      pixel.y <= camera->height - 1;
}

gboolean
fid_board_predictor_project (const FidBoardPredictor *predictor,
    const FidVec3 corners[4], FidVec2 pixels[4])
{
  Regression residuals = { 0 };

  if (!is_in_reach (predictor, corners))
    return FALSE;
  for (gint i = 0; i < 4; i++)
    if (!project (predictor, corners[i], &pixels[i]))
      return FALSE;

  residuals.origin = fid_vec2_scale (fid_vec2_add (pixels[0], pixels[2]), 0.5);
  if (!is_in_picture (predictor->camera, residuals.origin))
    return FALSE;

  for (guint i = 0; i < predictor->anchors->len; i++) {
    const Anchor *anchor = anchor_at (predictor, i);

    regression_add (&residuals, anchor, anchor->projected, 1,
        fid_vec2_sub (anchor->marker->corners[anchor->corner],
            anchor->projected));
  }
  if (!regression_solve (&residuals))
    return FALSE;

  for (gint i = 0; i < 4; i++)
    pixels[i] = fid_vec2_add (pixels[i], regression_at (&residuals, pixels[i]));
  return TRUE;
}

static gdouble
phase_of (const FidCamera *camera, FidVec2 pixel)
{
  return fid_shutter_phase (camera->shutter.sideways, camera->width,
      camera->height, pixel);
}

/* That of its centre, where the error of its velocity does not average out. */
static gdouble
common_variance (const FidMarker *marker)
{
  gdouble sum = 0;

  for (gint i = 0; i < 8; i++)
    for (gint j = i % 2; j < 8; j += 2)
      sum += marker->covariance[8 * i + j];
  return sum / (2 * 4 * 4);
}

/* A skew is the velocity in the picture times the row's phase. */
gboolean
fid_board_predictor_get_skew (const FidBoardPredictor *predictor, FidVec2 pixel,
    FidVec2 *skew, gdouble *variance)
{
  const FidCamera *camera = predictor->camera;
  Regression velocity = { pixel };
  gdouble weights = 0, variances = 0;

  *skew = fid_vec2 (0, 0);
  *variance = 0;
  for (guint i = 0; i < predictor->anchors->len; i++) {
    const Anchor *anchor = anchor_at (predictor, i);
    const FidMarker *marker = anchor->marker;
    FidVec2 place = marker->corners[anchor->corner];
    gdouble weight = weight_of (anchor, fid_vec2_sub (place, pixel));

    if (!marker->has_skew)
      continue;
    regression_add (&velocity, anchor, place, phase_of (camera, place),
        marker->skew[anchor->corner]);
    if (anchor->corner == 0) {
      weights += weight;
      variances += weight * common_variance (marker);
    }
  }
  if (!(weights > 0 && regression_solve (&velocity)))
    return camera->shutter.readout == 0;

  *skew = fid_vec2_scale (regression_at (&velocity, pixel),
      phase_of (camera, pixel));
  if (camera->shutter.readout != 0)
    *variance = variances / weights;
  return TRUE;
}
