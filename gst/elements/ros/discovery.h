/* What ROS 2's environment variables mean for Cyclone DDS. */
#pragma once

#include <glib.h>

G_BEGIN_DECLS

/* The ports of a higher one would pass 65535. */
#define GST_ROS_MAX_DOMAIN 232

/* From ROS_DOMAIN_ID, or 0. @environment is as from g_get_environ(). */
gboolean gst_ros_discovery_get_domain (GStrv environment, guint *domain,
    GError **error);

/* Cyclone's configuration, from ROS_LOCALHOST_ONLY,
 * ROS_AUTOMATIC_DISCOVERY_RANGE and ROS_STATIC_PEERS, and then CYCLONEDDS_URI.
 */
gchar *gst_ros_discovery_get_config (GStrv environment, guint domain,
    GError **error);

G_END_DECLS
