#include "gst/tool/measure/options/mavlink.h"

#include "gst/tool/tool.h"
#include "lib/io/mavlink/port.h"

void
tool_mavlink_options_get_entries (ToolMavlinkOptions *o,
    GOptionEntry entries[TOOL_MAVLINK_N_OPTIONS])
{
  const GOptionEntry own[TOOL_MAVLINK_N_OPTIONS] = {
    { "mavlink", 0, 0, G_OPTION_ARG_FILENAME, &o->address,
        "Send to an autopilot: udp:HOST:PORT or DEVICE[:BAUD]", "ADDRESS" },
    { "camera-mount", 0, 0, G_OPTION_ARG_STRING, &o->settings.camera_mount,
        "down, forward or ROLL,PITCH,YAW, with an optional ,X,Y,Z (down)",
        "MOUNT" },
    { "autopilot", 0, 0, G_OPTION_ARG_STRING, &o->autopilot,
        "ardupilot or px4 (auto: by its heartbeat)", "NAME" },
    { "landing-target", 0, 0, G_OPTION_ARG_FILENAME,
        &o->settings.landing_target,
        "The marker's id or board's name to land on, or none (the first seen)",
        "TARGET" },
    { "odometry-map", 0, 0, G_OPTION_ARG_FILENAME, &o->settings.map,
        "The target to navigate by, or none (the first board seen)", "TARGET" },
    { "map-up", 0, 0, G_OPTION_ARG_STRING, &o->map_up,
        "The map's axis that points up: x, y, z, -x, -y or -z (auto)", "AXIS" },
    { "system-id", 0, 0, G_OPTION_ARG_STRING, &o->system_id,
        "The vehicle's MAVLink system id (1)", "ID" },
    { "component-id", 0, 0, G_OPTION_ARG_STRING, &o->component_id,
        "This program's MAVLink component id (191)", "ID" },
  };

  memcpy (entries, own, sizeof (own));
}

/* The first of @values is the default. */
static gboolean
parse_choice (const gchar *option, const gchar *text, const GEnumValue *values,
    gint *choice)
{
  g_autoptr (GString) nicks = g_string_new (NULL);

  for (; values->value_nick; values++) {
    *choice = values->value;
    if (!text || g_str_equal (text, values->value_nick))
      return TRUE;
    g_string_append_printf (nicks, "%s%s", nicks->len ? ", " : "",
        values->value_nick);
  }
  tool_usage_error ("%s cannot be \"%s\"; it is one of %s", option, text,
      nicks->str);
  return FALSE;
}

static gboolean
parse_id (const gchar *option, const gchar *text, guint64 number, guint *id)
{
  if (text &&
      !g_ascii_string_to_unsigned (text, 10, 1, G_MAXUINT8, &number, NULL)) {
    tool_usage_error ("%s must be from 1 to 255, not \"%s\"", option, text);
    return FALSE;
  }
  *id = number;
  return TRUE;
}

static gboolean
check_unused (ToolMavlinkOptions *o)
{
  GOptionEntry entries[TOOL_MAVLINK_N_OPTIONS];

  tool_mavlink_options_get_entries (o, entries);
  for (gint i = 0; i < TOOL_MAVLINK_N_OPTIONS; i++) {
    if (*(gchar **) entries[i].arg_data) {
      tool_usage_error ("--%s needs --mavlink", entries[i].long_name);
      return FALSE;
    }
  }
  return TRUE;
}

gboolean
tool_mavlink_options_check (ToolMavlinkOptions *o)
{
  FidMavlinkSettings *settings = &o->settings;
  g_autoptr (GError) error = NULL;
  g_auto (FidPort) port = { 0 };
  FidRigid mount;

  if (!o->address)
    return check_unused (o);
  if (!fid_port_parse (&port, o->address, &error)) {
    tool_usage_error ("--mavlink: %s", error->message);
    return FALSE;
  }
  if (!fid_mount_parse (settings->camera_mount, &mount, &error)) {
    tool_usage_error ("--camera-mount: %s", error->message);
    return FALSE;
  }
  return parse_choice ("--autopilot", o->autopilot, fid_autopilot_values,
             &settings->autopilot) &&
      parse_choice ("--map-up", o->map_up, fid_up_values, &settings->map_up) &&
      parse_id ("--system-id", o->system_id, FID_MAVLINK_DEFAULT_SYSTEM,
          &settings->system_id) &&
      parse_id ("--component-id", o->component_id,
          FID_MAVLINK_DEFAULT_COMPONENT, &settings->component_id);
}

void
tool_mavlink_options_clear (ToolMavlinkOptions *o)
{
  GOptionEntry entries[TOOL_MAVLINK_N_OPTIONS];

  tool_mavlink_options_get_entries (o, entries);
  for (gint i = 0; i < TOOL_MAVLINK_N_OPTIONS; i++)
    g_clear_pointer ((gchar **) entries[i].arg_data, g_free);
}
