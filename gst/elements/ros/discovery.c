#include "gst/elements/ros/discovery.h"

#include "lib/base/error.h"

#include <unistd.h>

#define NO_MULTICAST "<General><AllowMulticast>false</AllowMulticast></General>"
#define LOOPBACK_ONLY \
  "<General><Interfaces><NetworkInterface address=\"127.0.0.1\"/>" \
  "</Interfaces></General>"

/* Deleting a writer would otherwise wait a second for a silent reader, and
 * without a key hash Fast DDS 2.9 would not learn that it is gone. */
#define PROMPT_DELETION \
  "<Internal><WriterLingerDuration>0 s</WriterLingerDuration>" \
  "<GenerateKeyhash>true</GenerateKeyhash></Internal>"

static const gchar *
get_variable (GStrv environment, const gchar *name)
{
  const gchar *value = g_environ_getenv (environment, name);

  return value ? value : "";
}

gboolean
gst_ros_discovery_get_domain (GStrv environment, guint *domain, GError **error)
{
  const gchar *text = get_variable (environment, "ROS_DOMAIN_ID");
  guint64 number = 0;

  if (*text &&
      !g_ascii_string_to_unsigned (text, 10, 0, GST_ROS_MAX_DOMAIN, &number,
          NULL))
    return fid_fail (error, FID_ERROR_INVALID,
        "ROS_DOMAIN_ID is \"%s\", but must be a number from 0 to %d", text,
        GST_ROS_MAX_DOMAIN);
  *domain = number;
  return TRUE;
}

/* A domain has the ports for 120 participants on a machine, except the last.
 * ROS stops at 33, which a robot's other processes may have taken. */
static guint
last_participant (guint domain)
{
  return domain < GST_ROS_MAX_DOMAIN ? 119 : 62;
}

/* Without multicast, participants find each other by trying those ports. */
static void
add_peers (GString *config, guint domain, const gchar *first,
    const gchar *others)
{
  g_autofree gchar *list = g_strjoin (";", first, others, NULL);
  g_auto (GStrv) peers = g_strsplit (list, ";", -1);

  g_string_append_printf (config,
      "<Discovery><ParticipantIndex>auto</ParticipantIndex>"
      "<MaxAutoParticipantIndex>%u</MaxAutoParticipantIndex><Peers>",
      last_participant (domain));
  for (GStrv peer = peers; *peer; peer++) {
    g_autofree gchar *valid = g_utf8_make_valid (g_strstrip (*peer), -1);
    g_autofree gchar *address = g_markup_escape_text (valid, -1);

    if (*address)
      g_string_append_printf (config, "<Peer address=\"%s\"/>", address);
  }
  g_string_append (config, "</Peers></Discovery>");
}

/* ROS warns of an unknown range and goes on. We refuse it, since a slip should
 * not decide who gets the data. */
static gboolean
add_range (GString *config, guint domain, const gchar *range,
    const gchar *peers, GError **error)
{
  if (!*range || g_str_equal (range, "SUBNET")) {
    add_peers (config, domain, "", peers);
  } else if (g_str_equal (range, "LOCALHOST")) {
    g_string_append (config, NO_MULTICAST);
    add_peers (config, domain, "127.0.0.1", peers);
  } else if (g_str_equal (range, "OFF")) {
    /* Only participants with the same tag meet: the nodes of this process. */
    g_string_append_printf (config,
        NO_MULTICAST "<Discovery><Tag>ros_discovery_off_%d</Tag></Discovery>",
        (gint) getpid ());
  } else if (!g_str_equal (range, "SYSTEM_DEFAULT")) {
    return fid_fail (error, FID_ERROR_INVALID,
        "ROS_AUTOMATIC_DISCOVERY_RANGE is \"%s\", but must be SUBNET, "
        "LOCALHOST, OFF or SYSTEM_DEFAULT",
        range);
  }
  return TRUE;
}

gchar *
gst_ros_discovery_get_config (GStrv environment, guint domain, GError **error)
{
  g_autoptr (GString) config =
      g_string_new ("<CycloneDDS><Domain>" PROMPT_DELETION);

  if (g_str_equal (get_variable (environment, "ROS_LOCALHOST_ONLY"), "1")) {
    g_string_append (config, LOOPBACK_ONLY NO_MULTICAST);
    add_peers (config, domain, "127.0.0.1", "");
  } else if (!add_range (config, domain,
                 get_variable (environment, "ROS_AUTOMATIC_DISCOVERY_RANGE"),
                 get_variable (environment, "ROS_STATIC_PEERS"), error)) {
    return NULL;
  }

  /* Of the parts between commas, the later ones prevail. */
  g_string_append_printf (config, "</Domain></CycloneDDS>,%s",
      get_variable (environment, "CYCLONEDDS_URI"));
  return g_string_free (g_steal_pointer (&config), FALSE);
}
