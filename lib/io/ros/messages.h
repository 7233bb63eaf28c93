/* From a record to ROS 2's messages, for both files and the network. */
#pragma once

#include "lib/io/ros/types.h"
#include "lib/model/record.h"

G_BEGIN_DECLS

/* ROS has no way to say that a variance is unknown, and filters take 0 for
 * certainty. This one makes them ignore the value. */
#define FID_ROS_UNKNOWN_VARIANCE 1e6

typedef struct
{
  gchar *frame_id; /* the camera's */
  gchar *target_frame_prefix;
  gchar *topic_namespace; /* may be NULL */
  gdouble tf_max_ambiguity;
} FidRosOptions;

#define FID_ROS_DEFAULT_OPTIONS \
  ((FidRosOptions){ "camera_optical_frame", "target_", NULL, 0.05 })

/* The error names the option as its property is named. */
gboolean fid_ros_options_check (const FidRosOptions *options, GError **error);

typedef struct
{
  FidRosType type;
  gchar *topic;
  GByteArray *cdr;
} FidRosMessage;

typedef struct _FidRosConverter FidRosConverter;

/* Checks @options, and copies them. */
FidRosConverter *fid_ros_converter_new (const FidRosOptions *options,
    GError **error);
void fid_ros_converter_free (FidRosConverter *self);

/* The topic of FID_ROS_TF or FID_ROS_CAMERA_INFO. */
gchar *fid_ros_converter_name_topic (const FidRosConverter *self,
    FidRosType type);

/* When the picture was taken, in nanoseconds: by the wall clock if it is live,
 * and otherwise in real time from the start of the video. FID_RECORD_NONE if
 * that is unknown, or later than a header can say. */
guint64 fid_ros_stamp_from_record (const FidRecord *record);

/* The FidRosMessages of a frame. There are none for a duplicate of the frame
 * before, which a filter downstream would take for a second measurement. */
GPtrArray *fid_ros_converter_convert (FidRosConverter *self,
    const FidRecord *record, guint64 stamp);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (FidRosConverter, fid_ros_converter_free)

G_END_DECLS
