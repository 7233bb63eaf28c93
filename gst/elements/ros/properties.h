/* The properties that poseexport's MCAP files and rosposesink share. */
#pragma once

#include "gst/elements/common/properties.h"
#include "lib/io/ros/messages.h"

G_BEGIN_DECLS

#define GST_ROS_FIELD(offset, name) \
  ((offset) + G_STRUCT_OFFSET (FidRosOptions, name))

/* Rows of a table of GstFiducialProperty, for the FidRosOptions that lie
 * @offset bytes into the settings. @load checks them all. */
/* clang-format off */
#define GST_ROS_PROPERTIES(offset, load) \
  { GST_ROS_FIELD (offset, frame_id), \
      g_param_spec_string ("frame-id", "Frame ID", \
          "The ROS name of the camera's optical frame", \
          FID_ROS_DEFAULT_OPTIONS.frame_id, GST_FIDUCIAL_PARAM_READY), \
      load }, \
  { GST_ROS_FIELD (offset, target_frame_prefix), \
      g_param_spec_string ("target-frame-prefix", "Target frame prefix", \
          "What comes before a target's name in the name of its ROS frame", \
          FID_ROS_DEFAULT_OPTIONS.target_frame_prefix, \
          GST_FIDUCIAL_PARAM_READY), \
      load }, \
  { GST_ROS_FIELD (offset, topic_namespace), \
      g_param_spec_string ("topic-namespace", "Topic namespace", \
          "The ROS namespace of all topics except /tf", \
          FID_ROS_DEFAULT_OPTIONS.topic_namespace, GST_FIDUCIAL_PARAM_READY), \
      load }, \
  { GST_ROS_FIELD (offset, tf_max_ambiguity), \
      g_param_spec_double ("tf-max-ambiguity", "Maximum ambiguity on /tf", \
          "A pose that is more likely than this to be flipped is left out of " \
          "/tf", 0, 1, FID_ROS_DEFAULT_OPTIONS.tf_max_ambiguity, \
          GST_FIDUCIAL_PARAM_READY), \
      load }
/* clang-format on */

G_END_DECLS
