/* The standard message types that we write. */
#pragma once

#include <glib.h>

G_BEGIN_DECLS

typedef enum
{
  FID_ROS_TF,
  FID_ROS_CAMERA_INFO,
  FID_ROS_POSE,
  FID_ROS_TWIST,
} FidRosType;

#define FID_ROS_N_TYPES 4

typedef struct
{
  const gchar *package, *name;
  const gchar *hash; /* of REP 2011, which ROS has announced since Iron */
  const gchar *definition; /* its .msg file, then those that it depends on */
} FidRosTypeInfo;

const FidRosTypeInfo *fid_ros_type_get_info (FidRosType type);

G_END_DECLS
