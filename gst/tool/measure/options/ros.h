/* The options that name things in ROS, for both MCAP files and --ros. */
#pragma once

#include "gst/tool/tool.h"
#include "lib/io/ros/messages.h"

#include <gst/gst.h>

G_BEGIN_DECLS

/* The strings are NULL, and the number is NaN, where they are not given. */
#define TOOL_ROS_OPTIONS_INIT \
  { \
    .tf_max_ambiguity = NAN \
  }

gboolean tool_ros_options_are_given (const FidRosOptions *given);

/* Prints any usage error. */
ToolStatus tool_ros_options_check (const FidRosOptions *given);

/* @element is a poseexport or a rosposesink. */
void tool_ros_options_apply (const FidRosOptions *given, GstElement *element);

void tool_ros_options_clear (FidRosOptions *given);

G_END_DECLS
