/* Away from the axis the two models bend a marker's edges differently, so its
 * pattern fits the pixels through only one of them. */
#include "lib/track/lens-model.h"

#include "lib/base/log.h"
#include "lib/camera/check.h"

#define PERIOD 16 /* frames */
#define MAX_FITS 64 /* after so many, the given model stands */

/* Nearer to the axis the models hardly differ. */
#define MIN_RAY 0.3

/* Of the residual, which the noise keeps from falling to nothing. */
#define EXPLAINED 0.6

void
fid_lens_model_test_apply (FidLensModelTest *test, FidCamera *camera)
{
  if (!fid_camera_equal (&test->given, camera))
    *test = (FidLensModelTest){ *camera };
  if (test->mistaken)
    fid_camera_get_other_model (&test->given, &camera->model);
}

/* The bend grows with a marker's area and its distance from the axis. */
static const FidDetection *
find_most_bent (const FidCamera *camera, const GArray *detections)
{
  const FidDetection *best = NULL;
  gdouble most = 0;

  for (guint i = 0; i < detections->len; i++) {
    const FidDetection *detection =
        &g_array_index (detections, FidDetection, i);
    const FidQuad *quad = &detection->candidate.quad;
    gdouble ray = fid_vec2_distance (fid_quad_centre (quad),
                      fid_vec2 (camera->cx, camera->cy)) /
        camera->fx;

    if (detection->candidate.match.dictionary && !detection->marker.partial &&
        ray > MIN_RAY && ray * fid_quad_area (quad) > most) {
      most = ray * fid_quad_area (quad);
      best = detection;
    }
  }
  return best;
}

/* NaN if the pattern does not fit. */
static gdouble
find_residual (FidRefiner *refiner, const FidImage *image,
    const FidCamera *camera, const FidDetection *detection)
{
  const FidCandidate *candidate = &detection->candidate;
  FidMarkerPattern pattern = fid_dictionary_draw (candidate->match.dictionary,
      candidate->match.hit.id, candidate->inverted);
  FidMarker marker = detection->marker;
  FidRefinement refinement;

  return fid_refiner_refine (refiner, image, camera, &pattern, NULL, &marker,
             &refinement) &&
          !marker.partial
      ? refinement.residual
      : NAN;
}

void
fid_lens_model_test_update (FidLensModelTest *test, FidRefiner *refiner,
    const FidImage *image, const GArray *detections)
{
  FidCamera other = test->given;
  const FidDetection *detection;
  gdouble given, rival;

  if (test->mistaken || test->n_fits == MAX_FITS ||
      !fid_camera_get_other_model (&test->given, &other.model))
    return;

  detection = find_most_bent (&test->given, detections);
  if (!detection || test->n_frames++ % PERIOD != 0)
    return;

  test->n_fits++;
  given = find_residual (refiner, image, &test->given, detection);
  rival = find_residual (refiner, image, &other, detection);
  FID_DEBUG ("marker %d leaves a residual of %.3f, and %.3f by the other lens "
             "model",
      detection->marker.id, given, rival);
  if (isnan (given + rival))
    return;

  test->given_sum += fid_square (given);
  test->other_sum += fid_square (rival);
  test->mistaken = test->other_sum < fid_square (EXPLAINED) * test->given_sum;
}
