#include "gst/tool/measure/options/ros.h"

gboolean
tool_ros_options_are_given (const FidRosOptions *given)
{
  return given->frame_id || given->target_frame_prefix ||
      given->topic_namespace || !isnan (given->tf_max_ambiguity);
}

static FidRosOptions
with_defaults (const FidRosOptions *given)
{
  FidRosOptions options = FID_ROS_DEFAULT_OPTIONS;

  if (given->frame_id)
    options.frame_id = given->frame_id;
  if (given->target_frame_prefix)
    options.target_frame_prefix = given->target_frame_prefix;
  if (!isnan (given->tf_max_ambiguity))
    options.tf_max_ambiguity = given->tf_max_ambiguity;
  options.topic_namespace = given->topic_namespace;
  return options;
}

ToolStatus
tool_ros_options_check (const FidRosOptions *given)
{
  FidRosOptions options = with_defaults (given);
  g_autoptr (GError) error = NULL;

  return fid_ros_options_check (&options, &error)
      ? TOOL_DONE
      : tool_usage_error ("--%s", error->message);
}

void
tool_ros_options_apply (const FidRosOptions *given, GstElement *element)
{
  FidRosOptions options = with_defaults (given);

  g_object_set (element, "frame-id", options.frame_id, "target-frame-prefix",
      options.target_frame_prefix, "topic-namespace", options.topic_namespace,
      "tf-max-ambiguity", options.tf_max_ambiguity, NULL);
}

void
tool_ros_options_clear (FidRosOptions *given)
{
  g_free (given->frame_id);
  g_free (given->target_frame_prefix);
  g_free (given->topic_namespace);
}
