#include "lib/io/ros/messages.h"

#include "lib/base/error.h"
#include "lib/io/calibration/write.h"
#include "lib/io/ros/cdr.h"
#include "lib/io/ros/names.h"
#include "lib/math/block.h"
#include "lib/math/matrix.h"
#include "lib/motion/velocity-error.h"

#define SECOND G_GUINT64_CONSTANT (1000000000)

/* Two solutions that are closer than this are no flip. A marker that faces the
 * camera often has such a pair. */
#define SMALLEST_FLIP (10 * FID_DEGREE)

struct _FidRosConverter
{
  FidRosOptions options;

  /* Of the latest frame. */
  guint64 stamp;
  guint64 taken; /* in the video's time */
  GHashTable *velocity_errors; /* by target, for those with a track */
};

static gboolean
prefix_error (GError **error, const gchar *option)
{
  g_prefix_error (error, "%s: ", option);
  return FALSE;
}

gboolean
fid_ros_options_check (const FidRosOptions *options, GError **error)
{
  g_autofree gchar *path = NULL;

  if (!fid_ros_frame_id_check (options->frame_id, error))
    return prefix_error (error, "frame-id");
  if (!fid_ros_frame_id_check (options->target_frame_prefix, error))
    return prefix_error (error, "target-frame-prefix");
  if (options->tf_max_ambiguity < 0 || options->tf_max_ambiguity > 1)
    return fid_fail (error, FID_ERROR_INVALID,
        "tf-max-ambiguity must be from 0 to 1");
  path = fid_ros_namespace_parse (options->topic_namespace, error);
  return path || prefix_error (error, "topic-namespace");
}

static GHashTable *
new_velocity_errors (void)
{
  return g_hash_table_new_full (g_str_hash, g_str_equal, g_free, g_free);
}

FidRosConverter *
fid_ros_converter_new (const FidRosOptions *options, GError **error)
{
  FidRosConverter *self;

  if (!fid_ros_options_check (options, error))
    return NULL;

  self = g_new0 (FidRosConverter, 1);
  self->options = (FidRosOptions){ g_strdup (options->frame_id),
    g_strdup (options->target_frame_prefix),
    fid_ros_namespace_parse (options->topic_namespace, NULL),
    options->tf_max_ambiguity };
  self->taken = FID_RECORD_NONE;
  self->velocity_errors = new_velocity_errors ();
  return self;
}

void
fid_ros_converter_free (FidRosConverter *self)
{
  g_free (self->options.frame_id);
  g_free (self->options.target_frame_prefix);
  g_free (self->options.topic_namespace);
  g_hash_table_unref (self->velocity_errors);
  g_free (self);
}

gchar *
fid_ros_converter_name_topic (const FidRosConverter *self, FidRosType type)
{
  return type == FID_ROS_TF
      ? g_strdup ("/tf")
      : g_strconcat (self->options.topic_namespace, "/camera_info", NULL);
}

static gchar *
name_target_topic (const FidRosConverter *self, FidRosType type,
    const gchar *target)
{
  g_autofree gchar *name = fid_ros_name_from_target (target);

  return g_strconcat (self->options.topic_namespace, "/fiducial/target_", name,
      type == FID_ROS_POSE ? "/pose" : "/twist", NULL);
}

static void
message_free (gpointer data)
{
  FidRosMessage *message = data;

  g_free (message->topic);
  g_byte_array_unref (message->cdr);
  g_free (message);
}

/* Appends a message, and gives its bytes to be filled. */
static GByteArray *
add_message (const FidRosConverter *self, GPtrArray *messages, FidRosType type,
    const gchar *target)
{
  FidRosMessage *message = g_new (FidRosMessage, 1);

  message->type = type;
  message->topic = target ? name_target_topic (self, type, target)
                          : fid_ros_converter_name_topic (self, type);
  message->cdr = fid_cdr_new ();
  g_ptr_array_add (messages, message);
  return message->cdr;
}

/* An empty @target stands for the camera, as it does in relative_to. */
static void
add_frame_id (const FidRosConverter *self, GByteArray *cdr, const gchar *target)
{
  g_autofree gchar *name = *target ? fid_ros_name_from_target (target) : NULL;
  g_autofree gchar *frame_id = name
      ? g_strconcat (self->options.target_frame_prefix, name, NULL)
      : g_strdup (self->options.frame_id);

  fid_cdr_add_string (cdr, frame_id);
}

static void
add_header (const FidRosConverter *self, GByteArray *cdr, const gchar *target)
{
  fid_cdr_add_uint32 (cdr, self->stamp / SECOND);
  fid_cdr_add_uint32 (cdr, self->stamp % SECOND);
  add_frame_id (self, cdr, target);
}

/* A Pose and a Transform have the same fields. ROS puts w last. */
static void
add_rigid (GByteArray *cdr, const FidRigid *rigid)
{
  fid_cdr_add_doubles (cdr, rigid->translation.v, 3);
  fid_cdr_add_doubles (cdr, rigid->rotation.v + 1, 3);
  fid_cdr_add_doubles (cdr, &rigid->rotation.w, 1);
}

/* A transform has no covariance, so one that may be flipped is left out. */
static gboolean
belongs_in_tf (const FidRosConverter *self, const FidPose *pose)
{
  return pose->ambiguity <= self->options.tf_max_ambiguity ||
      (pose->has_alternative &&
          fid_vec3_length (fid_quat_between (pose->rigid.rotation,
              pose->alternative.rotation)) < SMALLEST_FLIP);
}

static void
add_tf (const FidRosConverter *self, GPtrArray *messages,
    const GPtrArray *poses)
{
  guint count = 0;
  GByteArray *cdr;

  for (guint i = 0; i < poses->len; i++)
    count += belongs_in_tf (self, poses->pdata[i]);
  if (count == 0)
    return;

  cdr = add_message (self, messages, FID_ROS_TF, NULL);
  fid_cdr_add_uint32 (cdr, count);
  for (guint i = 0; i < poses->len; i++) {
    const FidPose *pose = poses->pdata[i];

    if (belongs_in_tf (self, pose)) {
      add_header (self, cdr, pose->relative_to);
      add_frame_id (self, cdr, pose->target);
      add_rigid (cdr, &pose->rigid);
    }
  }
}

static void
set_unknown (gdouble covariance[6 * 6], gint first)
{
  fid_block_set (covariance, 6, first, first,
      fid_mat3_isotropic (FID_ROS_UNKNOWN_VARIANCE));
}

/* Ours is of a turn w on the right of R, then t. ROS's is of t, then a turn
 * about the parent's axes, which is R w because R exp(w) = exp(R w) R. */
static void
add_pose_covariance (GByteArray *cdr, const FidPose *pose)
{
  gdouble covariance[6 * 6] = { 0 }, jacobian[6 * 6] = { 0 };

  if (pose->has_covariance) {
    fid_block_set (jacobian, 6, 0, 3, fid_mat3_identity ());
    fid_block_set (jacobian, 6, 3, 0,
        fid_quat_to_matrix (pose->rigid.rotation));
    fid_matrix_propagate (jacobian, pose->covariance, 6, 6, covariance);
    fid_matrix_symmetrize (covariance, 6);
  } else {
    set_unknown (covariance, 0);
    set_unknown (covariance, 3);
  }
  fid_cdr_add_doubles (cdr, covariance, 6 * 6);
}

static void
add_pose (const FidRosConverter *self, GPtrArray *messages, const FidPose *pose)
{
  GByteArray *cdr = add_message (self, messages, FID_ROS_POSE, pose->target);

  add_header (self, cdr, pose->relative_to);
  add_rigid (cdr, &pose->rigid);
  add_pose_covariance (cdr, pose);
}

/* In the target's own frame, as the twist of nav_msgs/Odometry is.
 * @velocity_covariance may be NULL. */
static void
add_twist (const FidRosConverter *self, GPtrArray *messages,
    const FidMotion *motion, const FidMat3 *velocity_covariance)
{
  GByteArray *cdr = add_message (self, messages, FID_ROS_TWIST, motion->target);
  FidMat3 to_target =
      fid_quat_to_matrix (fid_quat_inverse (motion->rigid.rotation));
  FidVec3 linear = fid_mat3_apply (to_target, motion->velocity);
  gdouble covariance[6 * 6] = { 0 };

  if (velocity_covariance) {
    FidMat3 turned;

    fid_matrix_propagate (to_target.v, velocity_covariance->v, 3, 3, turned.v);
    fid_block_set (covariance, 6, 0, 0, turned);
  } else {
    set_unknown (covariance, 0);
  }
  if (motion->aliased || fid_mat3_trace (motion->omega_covariance) <= 0)
    set_unknown (covariance, 3);
  else
    fid_block_set (covariance, 6, 3, 3, motion->omega_covariance);

  add_header (self, cdr, motion->target);
  fid_cdr_add_doubles (cdr, linear.v, 3);
  fid_cdr_add_doubles (cdr, motion->omega.v, 3);
  fid_cdr_add_doubles (cdr, covariance, 6 * 6);
}

static void
add_twists (FidRosConverter *self, GPtrArray *messages, const FidRecord *record)
{
  g_autoptr (GHashTable) earlier = self->velocity_errors;

  self->velocity_errors = new_velocity_errors ();
  for (guint i = 0; record->motions && i < record->motions->len; i++) {
    const FidMotion *motion = &g_array_index (record->motions, FidMotion, i);
    const FidPose *pose = fid_poses_find (record->poses, motion->target);
    const FidVelocityError *before =
        g_hash_table_lookup (earlier, motion->target);
    FidVelocityError error = before ? *before : (FidVelocityError){ 0 };
    gboolean tracking = motion->state == FID_MOTION_TRACKING, known = FALSE;
    FidMat3 covariance;

    if (pose && motion->state != FID_MOTION_COASTING)
      known = fid_velocity_error_update (&error, record, pose,
          tracking ? motion : NULL, &covariance);
    g_hash_table_insert (self->velocity_errors, g_strdup (motion->target),
        g_memdup2 (&error, sizeof (error)));
    if (tracking)
      add_twist (self, messages, motion, known ? &covariance : NULL);
  }
}

/* ROS hands the coefficients to OpenCV, which takes 4, 5, 8, 12 or 14. */
static guint
count_coefficients (const FidCamera *camera)
{
  if (camera->model == FID_LENS_FISHEYE)
    return 4;
  if (camera->n_distortion <= FID_K4)
    return FID_K4;
  return camera->n_distortion <= FID_S1 ? FID_S1 : FID_CAMERA_MAX_DISTORTION;
}

static void
add_lens (GByteArray *cdr, const FidCamera *camera)
{
  const gdouble k[] = { camera->fx, camera->skew, camera->cx, 0, camera->fy,
    camera->cy, 0, 0, 1 };
  const gdouble p[] = { camera->fx, 0, camera->cx, 0, 0, camera->fy, camera->cy,
    0, 0, 0, 1, 0 };
  FidMat3 r = fid_mat3_identity ();

  fid_cdr_add_string (cdr, fid_camera_ros_model_name (camera));
  fid_cdr_add_uint32 (cdr, count_coefficients (camera));
  fid_cdr_add_doubles (cdr, camera->distortion, count_coefficients (camera));
  fid_cdr_add_doubles (cdr, k, G_N_ELEMENTS (k));
  fid_cdr_add_doubles (cdr, r.v, G_N_ELEMENTS (r.v));
  fid_cdr_add_doubles (cdr, p, G_N_ELEMENTS (p));
}

/* Zeros in K, R and P are how CameraInfo says that there is no calibration. */
static void
add_unknown_lens (GByteArray *cdr)
{
  static const gdouble zeros[9 + 9 + 12];

  fid_cdr_add_string (cdr, "");
  fid_cdr_add_uint32 (cdr, 0);
  fid_cdr_add_doubles (cdr, zeros, G_N_ELEMENTS (zeros));
}

static void
add_camera_info (const FidRosConverter *self, GPtrArray *messages,
    const FidRecord *record)
{
  GByteArray *cdr = add_message (self, messages, FID_ROS_CAMERA_INFO, NULL);

  add_header (self, cdr, "");
  fid_cdr_add_uint32 (cdr, record->height);
  fid_cdr_add_uint32 (cdr, record->width);
  if (record->has_camera && (record->calibrated || record->camera.learnt))
    add_lens (cdr, &record->camera);
  else
    add_unknown_lens (cdr);

  /* No binning, and no region of interest. */
  for (gint i = 0; i < 2 + 4; i++)
    fid_cdr_add_uint32 (cdr, 0);
  fid_cdr_add_boolean (cdr, FALSE);
}

guint64
fid_ros_stamp_from_record (const FidRecord *record)
{
  guint64 stamp = record->unix_time ? record->unix_time
                                    : fid_record_real_capture_time (record);

  return stamp / SECOND <= G_MAXINT32 ? stamp : FID_RECORD_NONE;
}

/* The filter coasts past a pose that it cannot believe. */
static GPtrArray *
list_inliers (const FidRecord *record)
{
  GPtrArray *poses = g_ptr_array_new ();

  for (guint i = 0; record->poses && i < record->poses->len; i++) {
    FidPose *pose = &g_array_index (record->poses, FidPose, i);
    const FidMotion *motion = fid_motions_find (record->motions, pose->target);

    if (!motion || motion->state != FID_MOTION_COASTING)
      g_ptr_array_add (poses, pose);
  }
  return poses;
}

GPtrArray *
fid_ros_converter_convert (FidRosConverter *self, const FidRecord *record,
    guint64 stamp)
{
  GPtrArray *messages = g_ptr_array_new_with_free_func (message_free);
  g_autoptr (GPtrArray) poses = list_inliers (record);

  if (fid_record_capture_time (record) == self->taken &&
      self->taken != FID_RECORD_NONE)
    return messages;
  self->taken = fid_record_capture_time (record);
  self->stamp = stamp;

  /* Transforms go first, so that what follows can be transformed at once. */
  add_tf (self, messages, poses);
  if (record->width > 0)
    add_camera_info (self, messages, record);
  for (guint i = 0; i < poses->len; i++) {
    FidPose pose = fid_record_allow_for_lens (record, poses->pdata[i]);

    add_pose (self, messages, &pose);
  }
  add_twists (self, messages, record);
  return messages;
}
