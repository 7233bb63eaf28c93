/* What the motion filters have in common. A filter follows one target, and
 * leaves the life of its track to FidTargetTrack. */
#pragma once

#include "lib/camera/camera.h"
#include "lib/model/marker.h"
#include "lib/model/motion.h"
#include "lib/model/pose.h"
#include "lib/motion/imm/models.h"
#include "lib/motion/kalman.h"

G_BEGIN_DECLS

typedef enum
{
  FID_FILTER_AUTO,
  FID_FILTER_DISCRETE,
  FID_FILTER_CONTINUOUS,
  FID_FILTER_RODRIGUES,
  FID_FILTER_CORNERS,
  FID_FILTER_DIFFERENCE,
} FidFilterKind;

/* Why rates are less sure than they could be. */
enum
{
  FID_MOTION_WARNING_BUNCHES = 1 << 0, /* the frames' clock is recovered */
  FID_MOTION_WARNING_SPARSE = 1 << 1, /* seen only in every nth frame */
  FID_MOTION_WARNING_VIBRATION = 1 << 2, /* too quick for the frame rate */
  FID_MOTION_WARNING_NOISE = 1 << 3, /* FidFilterNoise does not fit */
};
typedef guint FidMotionWarnings;

/* The diagonal of the thesis's Q or R: the variances of the quaternion's vector
 * part, and then those of omega. */
typedef struct
{
  gint count; /* 0 if it is not given, 3 without omega's, or 6 */
  gdouble variances[6];
} FidNoiseDiagonal;

/* The noise that the thesis's filters assume, as standard deviations. A
 * measurement noise of 0 stands for the measurement's own covariance. */
typedef struct
{
  gdouble rate_walk; /* rad/s in a second; it grows with the root of time */
  gdouble position_walk; /* metres, likewise */
  gdouble attitude; /* radians */
  gdouble position; /* metres */
  gdouble pixel;

  /* These replace @rate_walk and @attitude. Q is that of one step. */
  FidNoiseDiagonal q, r;

  /* For trying other attitude models in filter=auto; NULL for its own. */
  const FidMotionModels *models;
} FidFilterNoise;

/* All that one frame tells a filter. */
typedef struct
{
  gdouble duration; /* since the last step; positive */
  gdouble jitter; /* of its timestamp; see FidFrameClock */
  gdouble clock_sigma; /* of the clock's rate, as a share */
  gboolean untimed; /* @duration is no measure; see FidBacklog */
  const FidPose *pose; /* NULL if the target was not seen */
  const FidMarker *markers; /* of every target */
  guint n_markers;
  const FidCamera *camera; /* may be NULL */
  const FidFilterNoise *noise;
} FidObservation;

#define FID_FILTER_MAX_PARTS 2

/* A filter's state, whose parts are relative to @reference. */
typedef struct
{
  FidRigid reference;
  FidGaussian parts[FID_FILTER_MAX_PARTS];
} FidFilterState;

typedef enum
{
  FID_STEP_MEASURED,
  FID_STEP_PREDICTED, /* there was no pose, or it was an outlier */
  FID_STEP_LOST, /* the filter must be started again */
} FidStepResult;

/* A change of a target's poses that is no motion, in the camera's frame. */
typedef struct
{
  FidVec3 turn, move;
  gdouble turn_variance, move_variance; /* of each component */
} FidPoseShift;

static inline FidQuat
fid_pose_shift_turn (const FidPoseShift *shift, FidQuat attitude)
{
  return fid_quat_normalize (
      fid_quat_multiply (fid_quat_exp (shift->turn), attitude));
}

static inline void
fid_pose_shift_apply (const FidPoseShift *shift, FidRigid *rigid)
{
  rigid->rotation = fid_pose_shift_turn (shift, rigid->rotation);
  rigid->translation = fid_vec3_add (rigid->translation, shift->move);
}

/* A small turn is twice the quaternion's vector part. */
static inline gdouble
fid_noise_diagonal_get_turn (const FidNoiseDiagonal *diagonal, gint axis)
{
  return 4 * diagonal->variances[axis];
}

typedef struct _FidFilterClass FidFilterClass;

/* Begins each kind of filter's own structure. */
typedef struct
{
  const FidFilterClass *klass;
  FidFilterState state;
  FidVec3 velocity; /* for the filters whose state has none */

  /* That of the reference from the camera, where the poses are relative; else
   * 0. A position that may pass through zero gives no scale by itself. */
  gdouble least_distance;

  /* How far omega would be off, in the camera's frame, if a rejected pose was
   * right after all. It is no part of the state, since the next frame settles
   * that. */
  FidVec3 possible_manoeuvre;

  /* The covariance of omega, in the camera's frame, that the filter's model
   * leaves out, and the reason if the user should know it. */
  FidMat3 unmodelled;
  FidMotionWarnings warnings;
} FidFilter;

struct _FidFilterClass
{
  gsize size;
  gint n_parts;

  /* Puts the filter at a pose. @omega and @velocity are rough guesses, which
   * the next step overrules. */
  void (*start) (FidFilter *filter, const FidObservation *observation,
      FidVec3 omega, FidVec3 velocity);

  /* @backward, one for each part, may be NULL. */
  FidStepResult (*step) (FidFilter *filter, const FidObservation *observation,
      FidBackwardStep *backward);

  /* Sets the rigid motion, omega and its covariance, and any velocity. */
  void (*describe) (const FidFilterState *state, FidMotion *motion);

  /* Applies @shift to all that it remembers, but for the state's reference. */
  void (*shift) (FidFilter *filter, const FidPoseShift *shift);
};

extern const FidFilterClass fid_filter_auto;
extern const FidFilterClass fid_filter_discrete;
extern const FidFilterClass fid_filter_continuous;
extern const FidFilterClass fid_filter_rodrigues;
extern const FidFilterClass fid_filter_corners;
extern const FidFilterClass fid_filter_difference;

/* The standard deviation of a rate that nothing is known of, in rad/s. */
#define FID_UNKNOWN_RATE_SIGMA 100.0

const FidFilterClass *fid_filter_class (FidFilterKind kind);

/* Free with g_free(). */
FidFilter *fid_filter_new (const FidFilterClass *klass);

/* The length that stands for a radian, where a position needs a scale. */
gdouble fid_filter_distance (const FidRigid *rigid);

/* Reads three or six variances, parted by commas or spaces. NULL or an empty
 * @text gives none. @name is for the error. */
gboolean fid_noise_diagonal_parse (FidNoiseDiagonal *diagonal,
    const gchar *name, const gchar *text, GError **error);

/* The 6x6 covariance of @pose: @noise's figures, else its own, else a guess.
 * @noise may be NULL. */
void fid_filter_pose_covariance (const FidPose *pose,
    const FidFilterNoise *noise, gdouble covariance[6 * 6]);

/* The rotation vector from @from to @to that is nearest to @expected, which may
 * be longer than half a turn. */
FidVec3 fid_filter_unwrap_turn (FidQuat from, FidQuat to, FidVec3 expected);

G_END_DECLS
