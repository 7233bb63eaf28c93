/* Publishes from a thread of its own, because a stalled network blocks a UDP
 * socket, and so does the making of many writers. */
#pragma once

#include "gst/elements/ros/publisher.h"

#include <gst/gst.h>

G_BEGIN_DECLS

typedef struct _GstRosSender GstRosSender;

/* Takes @publisher. What is lost, @element warns of, once for each cause. */
GstRosSender *gst_ros_sender_new (GstElement *element,
    GstRosPublisher *publisher);

/* Sends what is still waiting first. */
void gst_ros_sender_free (GstRosSender *self);

/* Takes the FidRosMessages of a frame. If too many frames are waiting, it
 * drops these, unless it @may_wait. */
void gst_ros_sender_push (GstRosSender *self, GPtrArray *messages,
    gboolean may_wait);

/* Waits until all is sent, and so until all warnings are posted. */
void gst_ros_sender_drain (GstRosSender *self);

G_END_DECLS
