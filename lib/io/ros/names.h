/* Names that ROS 2 accepts for topics and frames. */
#pragma once

#include <glib.h>

G_BEGIN_DECLS

/* Bytes. With a target's name, a topic stays within ROS's limit of 247. */
#define FID_ROS_MAX_NAME 128

/* What stands for @target in topics and frames: letters and digits, with single
 * underscores between them. Different targets get different ones, whatever
 * else is in view. */
gchar *fid_ros_name_from_target (const gchar *target);

/* "" for the root, and otherwise with a slash before it and none after. @text
 * may be NULL. NULL, with @error set, if ROS would refuse it. */
gchar *fid_ros_namespace_parse (const gchar *text, GError **error);

/* Fails for what tf2 would refuse or change. */
gboolean fid_ros_frame_id_check (const gchar *text, GError **error);

G_END_DECLS
