/* --mavlink, and the options that go with it. */
#pragma once

#include "lib/io/mavlink/encoder.h"

G_BEGIN_DECLS

#define TOOL_MAVLINK_N_OPTIONS 8

typedef struct
{
  gchar *address; /* NULL without --mavlink */
  FidMavlinkSettings settings;
  gchar *autopilot, *map_up, *system_id, *component_id; /* as they were given */
} ToolMavlinkOptions;

void tool_mavlink_options_get_entries (ToolMavlinkOptions *options,
    GOptionEntry entries[TOOL_MAVLINK_N_OPTIONS]);

/* Completes the settings. FALSE, with the usage error printed. */
gboolean tool_mavlink_options_check (ToolMavlinkOptions *options);

void tool_mavlink_options_clear (ToolMavlinkOptions *options);

G_END_DECLS
