#include "tests/bench/motion-family.h"

#include "lib/math/random.h"

#define SUBSTEPS 4
#define N_SAMPLES (FAMILY_FRAMES * SUBSTEPS)

const gchar *const family_names[FAMILY_N_KINDS] = { "steady", "ramps", "waving",
  "hand", "slow start", "pendulum", "moves" };

typedef struct
{
  GRand *rand;
  gdouble period; /* of the frames */
  gdouble step; /* of the samples */
  gdouble sigma; /* of a pose's tilt, radians */
  FidVec3 omega[N_SAMPLES]; /* in the target's frame */
} Motion;

static gboolean
chance (Motion *m, gdouble probability)
{
  return g_rand_double (m->rand) < probability;
}

static gdouble
log_uniform (Motion *m, gdouble least, gdouble most)
{
  return least * pow (most / least, g_rand_double (m->rand));
}

static gint
random_sample (Motion *m, gdouble first_share, gdouble last_share)
{
  return N_SAMPLES * g_rand_double_range (m->rand, first_share, last_share);
}

/* A marker on a shaft mostly turns about its normal. */
static FidVec3
random_axis (Motion *m, gdouble normal_chance)
{
  return chance (m, normal_chance)
      ? fid_vec3 (0, 0, 1)
      : fid_vec3_normalize (fid_random_vec3 (m->rand, 1));
}

static void
add (Motion *m, gint sample, FidVec3 axis, gdouble rate)
{
  m->omega[sample] = fid_vec3_add_scaled (m->omega[sample], axis, rate);
}

/* A damped oscillation that sets in at @first. */
static void
add_swing (Motion *m, gint first, FidVec3 axis, gdouble rate, gdouble hertz,
    gdouble damping)
{
  gdouble advance = 2 * G_PI * fmin (hertz, 0.2 / m->period) * m->step;
  gdouble phase = first > 0 ? 0 : g_rand_double_range (m->rand, 0, 2 * G_PI);

  for (gint i = first; i < N_SAMPLES; i++) {
    add (m, i, axis, rate * cos (phase + (i - first) * advance));
    rate *= 1 - damping * advance;
  }
}

static void
make_steady (Motion *m)
{
  FidVec3 axis = random_axis (m, 0.8);
  gdouble rate = chance (m, 0.4) ? 0 : log_uniform (m, 0.005, 2) / m->period;

  for (gint i = 0; i < N_SAMPLES; i++)
    add (m, i, axis, rate);
  if (chance (m, 0.3))
    add_swing (m, 0, axis, rate * log_uniform (m, 1e-4, 1e-2),
        log_uniform (m, 0.1, 2), 0);
}

/* The rate goes to each new value at a constant acceleration, or as a motor's
 * does after a step of its voltage, or at once. */
static void
make_ramps (Motion *m)
{
  FidVec3 axis = random_axis (m, 0.8);
  gdouble top = log_uniform (m, 0.005, 2) / m->period;
  gdouble rate = chance (m, 0.7) ? 0 : top, goal = rate, time = 1, most = 0;
  gboolean linear = chance (m, 0.6);
  gint next = random_sample (m, 0.1, 0.6);

  for (gint i = 0; i < N_SAMPLES; i++) {
    if (i == next) {
      goal = goal != 0 && chance (m, 0.6)
          ? 0
          : top * g_rand_double_range (m->rand, 0.3, 1);
      time = chance (m, 0.15)
          ? m->step
          : fmax (log_uniform (m, 0.1, 6), 5 * top * fid_square (m->period));
      most = fabs (goal - rate) * m->step / time;
      next += random_sample (m, 0.2, 0.8);
    }
    rate += linear ? CLAMP (goal - rate, -most, most)
                   : (goal - rate) * m->step / (m->step + time / 3);
    add (m, i, axis, rate);
  }
}

static void
make_waving (Motion *m)
{
  gdouble hertz = log_uniform (m, 0.05, 2), spread = log_uniform (m, 1.5, 8);
  gdouble rate = fmin (2 * G_PI * hertz * log_uniform (m, 0.02, 0.8), 2);

  for (gint k = 0; k < 3; k++) {
    FidVec3 axis = fid_mat3_row (fid_mat3_identity (), k);
    gdouble share = log_uniform (m, 0.1, 1);

    for (gint tone = 0; tone < 3; tone++)
      add_swing (m, 0, axis, share * rate, hertz / log_uniform (m, 1, spread),
          0);
  }
}

/* White noise through a slow and a quick lag, from @first to @last. */
static void
add_wandering (Motion *m, gint first, gint last, gdouble rate, gdouble onset)
{
  gdouble slow = m->step / (m->step + log_uniform (m, 0.1, 3));
  gdouble quick = m->step / (m->step + log_uniform (m, 0.005, 0.2));
  FidVec3 drive = fid_random_vec3 (m->rand, rate), omega = drive;
  gdouble envelope = first == 0;

  for (gint i = first; i < N_SAMPLES; i++) {
    drive = fid_vec3_add_scaled (
        fid_random_vec3 (m->rand, rate * sqrt (slow * (2 - slow))), drive,
        1 - slow);
    omega = fid_vec3_add_scaled (omega, fid_vec3_sub (drive, omega), quick);
    envelope += ((i < last) - envelope) * m->step / (m->step + onset);
    add (m, i, omega, envelope);
  }
}

static void
make_hand (Motion *m)
{
  gdouble rate = log_uniform (m, 3, 60) * FID_DEGREE;

  add_wandering (m, 0, N_SAMPLES, rate, 1);
  if (chance (m, 0.4)) {
    gint first = random_sample (m, 0.1, 0.7);

    add_wandering (m, first, first + random_sample (m, 0.1, 0.5),
        fmin (rate * log_uniform (m, 2, 10), 2), log_uniform (m, 0.05, 0.5));
  }
}

/* After a rest, each frame's turn is about as large as the noise. */
static void
make_slow_start (Motion *m)
{
  add_wandering (m, random_sample (m, 0.2, 0.7), N_SAMPLES,
      log_uniform (m, 0.1, 3) * m->sigma / m->period, log_uniform (m, 0.1, 2));
}

static void
make_pendulum (Motion *m)
{
  gdouble hertz = log_uniform (m, 0.3, 5),
          damping = log_uniform (m, 0.003, 0.1);
  gdouble rate = fmin (2 * G_PI * hertz * log_uniform (m, 0.02, 0.6), 5);
  FidVec3 axis = random_axis (m, 0.5);

  if (chance (m, 0.6))
    add_swing (m, 0, axis, rate, hertz, damping);
  for (gint knocks = g_rand_int_range (m->rand, 1, 3); knocks > 0; knocks--)
    add_swing (m, random_sample (m, 0.1, 0.8), axis,
        rate * g_rand_double_range (m->rand, -1, 1), hertz, damping);
}

/* Minimum-jerk moves with pauses between them. */
static void
make_moves (Motion *m)
{
  gdouble time = log_uniform (m, 0.4, 3), rate = log_uniform (m, 0.1, 3);

  for (gint first = random_sample (m, 0.05, 0.3); first < N_SAMPLES;) {
    gint length = time * log_uniform (m, 0.7, 1.4) / m->step;
    FidVec3 axis = random_axis (m, 0.3);
    gdouble peak = rate * g_rand_double_range (m->rand, -1, 1);

    for (gint i = 0; i < length && first + i < N_SAMPLES; i++)
      add (m, first + i, axis,
          peak * fid_square (4.0 * i * (length - i) / length / length));
    first += length + random_sample (m, 0.01, 0.3);
  }
}

/* Sizes are in units of the white noise. */
typedef struct
{
  FidVec3 shape; /* along the camera's axes */
  gdouble coloured, memory; /* an error that lasts for @memory frames */
  gdouble jumps; /* the chance in a frame that it changes at once */
  FidVec3 eccentric; /* one that turns with the target */
  gdouble unsteadiness; /* the sigma of the white noise's logarithm */
  gdouble swell; /* the same of the whole error, as the view changes */
  gdouble smear; /* how much it grows once the target moves */
  gdouble claim; /* the stated sigma; 0 for no covariance */
  gdouble blurs, outliers, gaps; /* chances in a frame */
  gdouble stamp_sigma, exposure_sigma; /* seconds */
} Faults;

/* Half the cameras are ideal. The others' errors last, and their covariances
 * are for the whole error. */
static Faults
draw_faults (Motion *m)
{
  Faults f = { .shape = fid_vec3 (1, log_uniform (m, 0.5, 1),
                   log_uniform (m, 0.15, 1)),
    .memory = log_uniform (m, 3, 50),
    .claim = log_uniform (m, 0.7, 1.4) };

  if (chance (m, 0.5)) {
    f.coloured = log_uniform (m, 0.5, 3);
    f.jumps = log_uniform (m, 0.003, 0.1);
    f.swell = g_rand_double_range (m->rand, 0, 0.8);
    f.eccentric = fid_random_vec3 (m->rand, log_uniform (m, 0.1, 1));
    f.unsteadiness = g_rand_double_range (m->rand, 0.1, 0.6);
    f.smear = log_uniform (m, 0.2, 3);
    f.claim *= hypot (1, f.coloured);
  }
  if (chance (m, 0.2))
    f.claim = chance (m, 0.5) ? 0 : log_uniform (m, 0.1, 10);
  f.blurs = chance (m, 0.3) ? log_uniform (m, 0.01, 0.2) : 0;
  f.outliers = chance (m, 0.15) ? log_uniform (m, 0.005, 0.08) : 0;
  f.gaps = chance (m, 0.2) ? 0.02 : 0;
  if (chance (m, 0.15))
    f.stamp_sigma = log_uniform (m, 0.01, 0.12) * m->period;
  else if (chance (m, 0.1))
    f.exposure_sigma = log_uniform (m, 0.01, 0.15) * m->period;
  return f;
}

static FidPose
make_pose (FidQuat attitude, FidVec3 error, FidVec3 sigma, gdouble claim)
{
  FidPose pose = { .target = "7", .has_covariance = claim > 0 };
  FidMat3 covariance = { 0 };

  for (gint i = 0; i < 3; i++) {
    error.v[i] *= sigma.v[i];
    covariance.m[i][i] = fid_square (claim * sigma.v[i]);
  }
  pose.rigid = (FidRigid){ fid_quat_multiply (fid_quat_exp (error), attitude),
    fid_vec3 (0, 0, 1) };
  fid_block_set (pose.covariance, 6, 0, 0,
      fid_mat3_propagate (fid_quat_to_matrix (fid_quat_inverse (attitude)),
          covariance));
  fid_block_set (pose.covariance, 6, 3, 3, fid_mat3_isotropic (1e-6));
  return pose;
}

/* The lasting part of the faults. */
typedef struct
{
  FidVec3 coloured;
  gdouble log_white; /* which the covariance does not tell */
  gdouble log_size; /* which it tells */
  gdouble smear; /* of which it tells a part */
  gdouble blur, claimed_blur; /* how many times the noise is its usual size */
  gint n_hidden;
} Condition;

/* The next value of a Gauss-Markov process. */
static gdouble
wander (Motion *m, gdouble value, gdouble sigma, gdouble kept)
{
  return kept * value +
      fid_random_normal (m->rand, sigma * sqrt (1 - kept * kept));
}

static void
update_condition (Motion *m, const Faults *f, FidVec3 omega, Condition *c)
{
  gdouble turn = fid_vec3_length (omega) * m->period;
  gdouble kept = chance (m, f->jumps) ? 0.7 : 1 - 1 / f->memory;

  for (gint i = 0; i < 3; i++)
    c->coloured.v[i] = wander (m, c->coloured.v[i], f->coloured, kept);
  c->log_white = wander (m, c->log_white, f->unsteadiness, 0.9);
  c->log_size = wander (m, c->log_size, f->swell, 0.98);
  c->smear = hypot (1, f->smear * turn / (turn + 0.003));
  if (chance (m, f->blurs)) {
    c->blur = log_uniform (m, 2, 30);
    c->claimed_blur = c->blur * log_uniform (m, 0.4, 1.5);
  } else if (chance (m, 0.3)) {
    c->blur = c->claimed_blur = 1;
  }
  c->n_hidden = chance (m, f->gaps) ? g_rand_int_range (m->rand, 1, 6)
                                    : MAX (c->n_hidden - 1, 0);
}

static FidPose
measure (Motion *m, const Faults *f, const Condition *c, FidQuat attitude)
{
  gdouble white = c->blur * c->smear * exp (c->log_white) *
      (chance (m, f->outliers) ? log_uniform (m, 8, 300) : 1);
  FidVec3 error = fid_vec3_add (fid_random_vec3 (m->rand, white),
      fid_vec3_add (c->coloured, fid_quat_rotate (attitude, f->eccentric)));
  gdouble blur = hypot (c->claimed_blur * sqrt (c->smear), f->coloured) /
      hypot (1, f->coloured);

  return make_pose (attitude, error,
      fid_vec3_scale (f->shape, m->sigma * exp (c->log_size)), f->claim * blur);
}

static GArray *
film (Motion *m)
{
  GArray *frames =
      g_array_sized_new (FALSE, FALSE, sizeof (TestFrame), FAMILY_FRAMES);
  Faults faults = draw_faults (m);
  Condition condition = { fid_random_vec3 (m->rand, faults.coloured), .blur = 1,
    .claimed_blur = 1 };
  FidQuat attitude = test_turned (0).rotation;

  for (gint i = 0; i < N_SAMPLES; i++) {
    TestFrame frame;

    if (i > 0)
      attitude = fid_quat_turn (attitude,
          fid_vec3_scale (fid_vec3_add (m->omega[i - 1], m->omega[i]),
              m->step / 2));
    if (i % SUBSTEPS)
      continue;

    frame = (TestFrame){ .omega = m->omega[i],
      .time = i * m->step + fid_random_normal (m->rand, faults.stamp_sigma) };
    update_condition (m, &faults, frame.omega, &condition);
    if (condition.n_hidden == 0)
      frame.pose = measure (m, &faults, &condition,
          fid_quat_turn (attitude,
              fid_vec3_scale (frame.omega,
                  fid_random_normal (m->rand, faults.exposure_sigma))));
    g_array_append_val (frames, frame);
  }
  return frames;
}

FamilyRun
family_run_new (guint32 seed)
{
  static void (*const makers[FAMILY_N_KINDS]) (Motion *) = { make_steady,
    make_ramps, make_waving, make_hand, make_slow_start, make_pendulum,
    make_moves };
  static const gdouble rates[] = { 10, 15, 25, 30, 30, 30, 30, 60, 60, 120 };
  g_autoptr (GRand) rand = g_rand_new_with_seed (seed);
  g_autofree Motion *m = g_new0 (Motion, 1);

  m->rand = rand;
  m->period = 1 / rates[g_rand_int_range (rand, 0, G_N_ELEMENTS (rates))];
  m->step = m->period / SUBSTEPS;
  m->sigma = log_uniform (m, 0.005, 1) * FID_DEGREE;
  makers[seed % FAMILY_N_KINDS](m);
  return (FamilyRun){ film (m), 2 * m->sigma / m->period };
}

void
family_run_clear (FamilyRun *run)
{
  g_clear_pointer (&run->frames, g_array_unref);
}
