/* The properties of format=mavlink. */
#pragma once

#include "gst/elements/common/properties.h"
#include "lib/io/mavlink/encoder.h"

G_BEGIN_DECLS

gboolean gst_mavlink_check_mount (gpointer element, gconstpointer data,
    GError **error);

#define GST_MAVLINK_FIELD(offset, name) \
  ((offset) + G_STRUCT_OFFSET (FidMavlinkSettings, name))

/* Rows of GstFiducialProperty, for the FidMavlinkSettings at @offset. */
/* clang-format off */
#define GST_MAVLINK_PROPERTIES(offset) \
  { GST_MAVLINK_FIELD (offset, camera_mount), \
    g_param_spec_string ("camera-mount", "Camera mount", \
        "For MAVLink: down, forward or ROLL,PITCH,YAW in degrees, with an " \
        "optional ,X,Y,Z in metres forward, right and down", \
        "down", GST_FIDUCIAL_PARAM_READY), \
    gst_mavlink_check_mount }, \
  { GST_MAVLINK_FIELD (offset, autopilot), \
    g_param_spec_enum ("autopilot", "Autopilot", \
        "For MAVLink: whose form of LANDING_TARGET to send", \
        gst_fiducial_enum_register ("GstPoseExportAutopilot", \
            fid_autopilot_values), \
        FID_AUTOPILOT_AUTO, GST_FIDUCIAL_PARAM_READY) }, \
  { GST_MAVLINK_FIELD (offset, landing_target), \
    g_param_spec_string ("landing-target", "Landing target", \
        "For MAVLink: the marker's id or board's name to land on, none, or " \
        "auto for the first that is seen", \
        "auto", GST_FIDUCIAL_PARAM_READY) }, \
  { GST_MAVLINK_FIELD (offset, map), \
    g_param_spec_string ("odometry-map", "Odometry map", \
        "For MAVLink: the target to navigate by, none, or auto for the " \
        "first board that is seen", \
        "auto", GST_FIDUCIAL_PARAM_READY) }, \
  { GST_MAVLINK_FIELD (offset, map_up), \
    g_param_spec_enum ("map-up", "Map's up axis", \
        "For MAVLink: the map's axis that points up", \
        gst_fiducial_enum_register ("GstPoseExportMapUp", fid_up_values), \
        FID_UP_AUTO, GST_FIDUCIAL_PARAM_READY) }, \
  { GST_MAVLINK_FIELD (offset, system_id), \
    g_param_spec_uint ("system-id", "System id", \
        "For MAVLink: the vehicle's system id", 1, G_MAXUINT8, \
        FID_MAVLINK_DEFAULT_SYSTEM, GST_FIDUCIAL_PARAM_READY) }, \
  { GST_MAVLINK_FIELD (offset, component_id), \
    g_param_spec_uint ("component-id", "Component id", \
        "For MAVLink: the sender's component id", 1, G_MAXUINT8, \
        FID_MAVLINK_DEFAULT_COMPONENT, GST_FIDUCIAL_PARAM_READY) }
/* clang-format on */

G_END_DECLS
