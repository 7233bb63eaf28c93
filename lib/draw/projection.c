#include "lib/draw/projection.h"

#include "lib/math/matrix.h"
#include "lib/model/marker.h"

#define N_ITERATIONS 8 /* that find the row in which a point is read */
#define N_STEPS 3 /* that fit the rates to the skew */

static gdouble
phase_of (const FidCamera *camera, FidVec2 pixel)
{
  return CLAMP (fid_shutter_phase (camera->shutter.sideways, camera->width,
                    camera->height, pixel),
      -0.5, 0.5);
}

static gboolean
project (const FidCamera *camera, FidVec3 point, FidVec2 *pixel)
{
  return fid_camera_project (camera, point, pixel, NULL) &&
      fid_camera_covers_ray (camera,
          fid_vec2 (point.x / point.z, point.y / point.z));
}

static FidVec3
point_at (const FidProjection *self, FidVec3 point, gdouble time)
{
  FidRigid then = {
    fid_quat_multiply (fid_quat_exp (fid_vec3_scale (self->omega, time)),
        self->pose.rotation),
    fid_vec3_add_scaled (self->pose.translation, self->velocity, time),
  };

  return fid_rigid_apply (&then, point);
}

/* The normal equations for a change of omega, and then of the velocity. */
typedef struct
{
  gdouble matrix[6 * 6], vector[6];
} Fit;

static void
add_equation (Fit *fit, FidVec3 by_omega, FidVec3 by_velocity, gdouble value)
{
  gdouble slopes[] = { by_omega.x, by_omega.y, by_omega.z, by_velocity.x,
    by_velocity.y, by_velocity.z };

  for (gint i = 0; i < 6; i++) {
    for (gint j = 0; j < 6; j++)
      fit->matrix[6 * i + j] += slopes[i] * slopes[j];
    fit->vector[i] += slopes[i] * value;
  }
}

static void
add_corner (Fit *fit, const FidProjection *self, const FidMarker *marker,
    gint corner)
{
  gdouble readout = self->camera->shutter.readout, jacobian[2][3];
  gdouble time = readout * phase_of (self->camera, marker->corners[corner]);
  FidVec3 point = point_at (self, marker->model[corner], time);
  FidVec3 arm = fid_vec3_sub (point, point_at (self, fid_vec3 (0, 0, 0), time));
  FidVec2 before, after, error;

  if (!project (self->camera, point_at (self, marker->model[corner], 0),
          &before) ||
      !fid_camera_project (self->camera, point, &after, (gdouble *) jacobian))
    return;

  error = fid_vec2_sub (fid_vec2_scale (marker->skew[corner], readout),
      fid_vec2_sub (after, before));
  for (gint i = 0; i < 2; i++) {
    FidVec3 slope = fid_vec3_scale (
        fid_vec3 (jacobian[i][0], jacobian[i][1], jacobian[i][2]), time);

    add_equation (fit, fid_vec3_cross (arm, slope), slope,
        i ? error.y : error.x);
  }
}

/* A step of Gauss and Newton's. The damping prices a radian in a readout, or a
 * move by the target's distance, at one pixel. */
static void
improve_rates (FidProjection *self, const GArray *markers, const gchar *target)
{
  gdouble readout = self->camera->shutter.readout;
  gdouble distance = fid_vec3_length (self->pose.translation);
  Fit fit = { 0 };

  for (gint i = 0; i < 6; i++)
    fit.matrix[7 * i] = fid_square (i < 3 ? readout : readout / distance);
  for (guint i = 0; i < markers->len; i++) {
    const FidMarker *marker = &g_array_index (markers, FidMarker, i);

    if (marker->has_skew && !marker->rejected &&
        g_str_equal (marker->target, target))
      for (gint corner = 0; corner < 4; corner++)
        add_corner (&fit, self, marker, corner);
  }
  if (!fid_cholesky_factor (fit.matrix, 6))
    return;

  fid_cholesky_solve (fit.matrix, 6, fit.vector);
  for (gint i = 0; i < 3; i++) {
    self->omega.v[i] += fit.vector[i];
    self->velocity.v[i] += fit.vector[3 + i];
  }
}

FidProjection
fid_projection_for_target (const FidRecord *record, const gchar *target,
    const FidRigid *pose, const FidMotion *motion)
{
  FidProjection self = { record->has_camera ? &record->camera : NULL, *pose };

  if (motion) {
    self.omega = motion->omega_camera;
    self.velocity = motion->velocity;
  }
  if (fid_projection_is_rolling (&self) && record->markers)
    for (gint i = 0; i < N_STEPS; i++)
      improve_rates (&self, record->markers, target);
  return self;
}

gboolean
fid_projection_is_rolling (const FidProjection *projection)
{
  return projection->camera && projection->camera->shutter.readout != 0;
}

gboolean
fid_projection_apply (const FidProjection *projection, FidVec3 point,
    FidVec2 *pixel)
{
  const FidCamera *camera = projection->camera;
  gint n_left = fid_projection_is_rolling (projection) ? N_ITERATIONS : 0;
  gboolean seen = camera &&
      project (camera, fid_rigid_apply (&projection->pose, point), pixel);

  while (seen && n_left-- > 0)
    seen = project (camera,
        point_at (projection, point,
            camera->shutter.readout * phase_of (camera, *pixel)),
        pixel);
  return seen;
}
