#include "lib/io/ros/types.h"

/* How MCAP's "ros2msg" encoding introduces a dependency: 80 equals signs. */
#define MSG(name) \
  "========================================" \
  "========================================\nMSG: " name "\n"

#define XYZ "float64 x\nfloat64 y\nfloat64 z\n"

/* clang-format off */
#define HEADER \
  MSG ("std_msgs/Header") \
  "builtin_interfaces/Time stamp\n" \
  "string frame_id\n" \
  MSG ("builtin_interfaces/Time") \
  "int32 sec\n" \
  "uint32 nanosec\n"
#define POINT MSG ("geometry_msgs/Point") XYZ
#define VECTOR3 MSG ("geometry_msgs/Vector3") XYZ
#define QUATERNION MSG ("geometry_msgs/Quaternion") XYZ "float64 w\n"

static const FidRosTypeInfo types[FID_ROS_N_TYPES] = {
  [FID_ROS_TF] = { "tf2_msgs", "TFMessage",
    "RIHS01_e369d0f05a23ae52508854b66f6aa0437f3449d652e8cbf22d5abe85d020f087",
    "geometry_msgs/TransformStamped[] transforms\n"
    MSG ("geometry_msgs/TransformStamped")
    "std_msgs/Header header\n"
    "string child_frame_id\n"
    "geometry_msgs/Transform transform\n"
    MSG ("geometry_msgs/Transform")
    "geometry_msgs/Vector3 translation\n"
    "geometry_msgs/Quaternion rotation\n"
    HEADER VECTOR3 QUATERNION },

  [FID_ROS_CAMERA_INFO] = { "sensor_msgs", "CameraInfo",
    "RIHS01_b3dfd68ff46c9d56c80fd3bd4ed22c7a4ddce8c8348f2f59c299e73118e7e275",
    "std_msgs/Header header\n"
    "uint32 height\n"
    "uint32 width\n"
    "string distortion_model\n"
    "float64[] d\n"
    "float64[9] k\n"
    "float64[9] r\n"
    "float64[12] p\n"
    "uint32 binning_x\n"
    "uint32 binning_y\n"
    "sensor_msgs/RegionOfInterest roi\n"
    MSG ("sensor_msgs/RegionOfInterest")
    "uint32 x_offset\n"
    "uint32 y_offset\n"
    "uint32 height\n"
    "uint32 width\n"
    "bool do_rectify\n"
    HEADER },

  [FID_ROS_POSE] = { "geometry_msgs", "PoseWithCovarianceStamped",
    "RIHS01_26432f9803e43727d3c8f668d1fdb3c630f548af631e2f4e31382371bfea3b6e",
    "std_msgs/Header header\n"
    "geometry_msgs/PoseWithCovariance pose\n"
    MSG ("geometry_msgs/PoseWithCovariance")
    "geometry_msgs/Pose pose\n"
    "float64[36] covariance\n"
    MSG ("geometry_msgs/Pose")
    "geometry_msgs/Point position\n"
    "geometry_msgs/Quaternion orientation\n"
    HEADER POINT QUATERNION },

  [FID_ROS_TWIST] = { "geometry_msgs", "TwistWithCovarianceStamped",
    "RIHS01_77b67434531e6529b7a0091357b186b6ebdb17fd9ffd3e0c7ce9d3fb11a44563",
    "std_msgs/Header header\n"
    "geometry_msgs/TwistWithCovariance twist\n"
    MSG ("geometry_msgs/TwistWithCovariance")
    "geometry_msgs/Twist twist\n"
    "float64[36] covariance\n"
    MSG ("geometry_msgs/Twist")
    "geometry_msgs/Vector3 linear\n"
    "geometry_msgs/Vector3 angular\n"
    HEADER VECTOR3 },
};
/* clang-format on */

const FidRosTypeInfo *
fid_ros_type_get_info (FidRosType type)
{
  return &types[type];
}
