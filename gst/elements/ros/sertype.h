/* Lets Cyclone DDS send messages that are already in CDR, as ROS's own
 * rmw_cyclonedds does, so that no code is generated from IDL. */
#pragma once

#include "lib/io/ros/types.h"

#include <dds/dds.h>

G_BEGIN_DECLS

/* A topic by its name in ROS, or a negative dds_return_t. For dds_write(), a
 * sample of it is a GByteArray. It cannot be read. */
dds_entity_t gst_ros_create_topic (dds_entity_t participant, const gchar *name,
    FidRosType type);

G_END_DECLS
