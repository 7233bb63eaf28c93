/* A participant in a ROS 2 domain, with a DDS writer for each topic. One thread
 * may use it at a time. */
#pragma once

#include "lib/io/ros/messages.h"

G_BEGIN_DECLS

/* Every node of the domain keeps a record of each writer. A target has two. */
#define GST_ROS_MAX_TARGETS 256

typedef struct _GstRosPublisher GstRosPublisher;

/* Joins the domain that the environment names. */
GstRosPublisher *gst_ros_publisher_new (GError **error);

/* First gives the subscribers a moment to acknowledge the last messages. */
void gst_ros_publisher_free (GstRosPublisher *self);

/* Announces a topic ahead of its first message. */
gboolean gst_ros_publisher_advertise (GstRosPublisher *self, const gchar *topic,
    FidRosType type, GError **error);

/* Never waits for a subscriber. Where there are too many targets, the topics of
 * one that is gone make room, or else it fails with FID_ERROR_TOO_LARGE. */
gboolean gst_ros_publisher_publish (GstRosPublisher *self,
    const FidRosMessage *message, GError **error);

G_END_DECLS
