/* The two solutions are the states of a hidden Markov model. A transition is as
 * likely as the change of tilt rate that it implies. That is evidence in
 * itself: when the line of sight turns, the wrong solution turns twice as far.
 *
 * A frame's evidence is each solution's residual towards the other. Much of it
 * is a bias that the next frame repeats, from the print, the pixel grid or an
 * uncertain camera. So each hypothesis has a Kalman filter for the bias, a
 * Gauss-Markov process, and only the innovation counts (per-survivor
 * processing). A view that does not change soon stops adding certainty.
 *
 * Both densities are Student's: one bad frame cannot flip the pose, and no past
 * is so certain that steady evidence cannot overturn it. */
#include "lib/pose/ambiguity.h"

#define TRANSITION_DEGREES_OF_FREEDOM 4
#define RESIDUAL_DEGREES_OF_FREEDOM 6

/* The variances of the noise and of the bias. These and the bias's correlation
 * were fitted to real footage; docs/pose.md says which. */
#define NOISE_SHARE 0.5 /* of the learnt noise */
#define BIAS_SHARE 0.25
#define LEAST_BIAS 3.0 /* times the least noise */
#define MAX_BIAS 3.0 /* sigmas */

/* Either of these leaves 1 / e of the bias. */
#define BIAS_TIME 2.0 /* seconds */
#define BIAS_ANGLE 1.0 /* radians, of the tilt or the line of sight */

#define TILT_RATE_MEMORY 0.6 /* kept from one frame to the next */
#define MAX_PREDICTION 0.1 /* seconds */
#define AGILITY_MEMORY 0.8
#define FIRST_TILT_RATE 1.0 /* radians a second */
#define LEAST_TILT_RATE 0.2

/* Only the tilt tells the solutions apart, so a spin about the normal, however
 * fast, costs nothing. */
static FidVec3
normal_of (const FidAmbiguityFrame *frame, const FidHypothesis *hypothesis)
{
  return fid_plane_normal (&frame->view->plane, hypothesis->attitude);
}

static gdouble
squared_distance (FidVec3 a, FidVec3 b)
{
  FidVec3 chord = fid_vec3_sub (a, b);

  return fid_vec3_dot (chord, chord);
}

gdouble
fid_ambiguity_transition (gdouble squared_angle, gdouble variance)
{
  return pow (1 + squared_angle / (TRANSITION_DEGREES_OF_FREEDOM * variance),
      -(TRANSITION_DEGREES_OF_FREEDOM + 2) / 2.0);
}

/* The least change of tilt that explains a step: a correction is no motion. */
static gdouble
find_squared_tilt (const FidAmbiguity *past, const FidAmbiguity *now,
    const FidAmbiguityFrame *frame)
{
  gdouble least = INFINITY;

  for (guint i = 0; i < past->n_hypotheses; i++)
    for (guint j = 0; j < now->n_hypotheses; j++)
      least = fmin (least,
          squared_distance (normal_of (frame, &past->hypotheses[i]),
              normal_of (frame, &now->hypotheses[j])));
  return least;
}

/* Gives @now its prior probability, and returns the hypothesis that it
 * continues. The likelier one would not do: an improbable solution would then
 * take a jump from the other for its motion, and could never catch up. */
static const FidHypothesis *
find_predecessor (const FidAmbiguity *past, const FidAmbiguityFrame *frame,
    FidHypothesis *now)
{
  gdouble variance = past->tilt_variance + frame->tilt_variance +
      (past->agility + fid_square (LEAST_TILT_RATE)) *
          fid_square (frame->elapsed);
  gdouble densities[2] = { 0 }, sum = 0;

  for (guint i = 0; i < past->n_hypotheses; i++) {
    const FidHypothesis *earlier = &past->hypotheses[i];
    FidVec3 normal = normal_of (frame, earlier);
    FidVec3 predicted = fid_vec3_add_scaled (normal,
        fid_vec3_cross (earlier->tilt_rate, normal),
        fmin (frame->elapsed, MAX_PREDICTION));

    densities[i] = fid_ambiguity_transition (
        squared_distance (predicted, normal_of (frame, now)), variance);
    sum += earlier->probability * densities[i];
  }
  now->probability = fmax (sum, G_MINFLOAT);
  return &past->hypotheses[densities[1] > densities[0]];
}

static void
predict (const FidAmbiguity *past, const FidAmbiguityFrame *frame,
    FidAmbiguity *now)
{
  gdouble squared_tilt = find_squared_tilt (past, now, frame);
  gdouble angle =
      sqrt (squared_tilt) + fid_vec3_distance (past->sight, now->sight);
  gdouble correlation = exp (-frame->elapsed / BIAS_TIME - angle / BIAS_ANGLE);

  for (guint i = 0; i < now->n_hypotheses; i++) {
    FidHypothesis *next = &now->hypotheses[i];
    const FidHypothesis *last = find_predecessor (past, frame, next);

    next->bias = correlation * last->bias;
    next->bias_variance =
        1 + fid_square (correlation) * (last->bias_variance - 1);
    next->tilt_rate =
        fid_vec3_add_scaled (fid_vec3_scale (last->tilt_rate, TILT_RATE_MEMORY),
            fid_vec3_cross (normal_of (frame, last), normal_of (frame, next)),
            (1 - TILT_RATE_MEMORY) / frame->elapsed);
  }
  now->agility = AGILITY_MEMORY * past->agility +
      (1 - AGILITY_MEMORY) * squared_tilt / (2 * fid_square (frame->elapsed));
}

/* Takes @residual, the sum of a noise and a bias with the given variances. */
static void
measure (FidHypothesis *hypothesis, gdouble residual, gdouble noise,
    gdouble bias)
{
  gdouble innovation = residual - sqrt (bias) * hypothesis->bias;
  gdouble variance = noise + bias * hypothesis->bias_variance;
  gdouble gain = hypothesis->bias_variance * sqrt (bias) / variance;

  hypothesis->probability *= pow (1 +
          fid_square (innovation) / (RESIDUAL_DEGREES_OF_FREEDOM * variance),
      -(RESIDUAL_DEGREES_OF_FREEDOM + 1) / 2.0);
  hypothesis->bias =
      CLAMP (hypothesis->bias + gain * innovation, -MAX_BIAS, MAX_BIAS);
  hypothesis->bias_variance *= noise / variance;
}

static void
weigh (const FidAmbiguityFrame *frame, FidHypothesis both[2])
{
  const FidPoseFit *fits = frame->solutions->fits;
  FidSeparation separation = frame->separation;
  gdouble bias = BIAS_SHARE * frame->noise + LEAST_BIAS * frame->least_noise +
      fid_square (FID_CORNER_BIAS) * separation.pixel_variance +
      separation.camera_variance;

  /* The two residuals add up to the distance, and the law of cosines gives
   * their difference. */
  for (gint i = 0; i < 2; i++)
    measure (&both[i],
        (separation.distance +
            (fits[i].cost - fits[1 - i].cost) / separation.distance) /
            2,
        NOISE_SHARE * frame->noise, bias);
}

void
fid_ambiguity_update (FidAmbiguity *ambiguity, const FidAmbiguityFrame *frame)
{
  const FidSolutions *solutions = frame->solutions;
  FidAmbiguity now = { .n_hypotheses = solutions->n_fits,
    .sight = fid_vec3_normalize (fid_rigid_apply (&solutions->fits[0].pose,
        frame->view->plane.to_target.translation)),
    .tilt_variance = frame->tilt_variance,
    .agility = fid_square (FIRST_TILT_RATE) };
  gdouble sum;

  for (guint i = 0; i < now.n_hypotheses; i++)
    now.hypotheses[i] =
        (FidHypothesis){ .attitude = solutions->fits[i].pose.rotation,
          .probability = 1,
          .bias_variance = 1 };
  if (ambiguity->n_hypotheses > 0)
    predict (ambiguity, frame, &now);
  if (now.n_hypotheses == 2)
    weigh (frame, now.hypotheses);

  sum = now.hypotheses[0].probability + now.hypotheses[1].probability;
  for (guint i = 0; i < now.n_hypotheses; i++)
    now.hypotheses[i].probability /= sum;
  *ambiguity = now;
}
