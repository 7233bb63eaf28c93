#include "gst/tool/serve/http/guard.h"

#include "lib/base/error.h"

#include <errno.h>
#include <unistd.h>

/* Crockford's base 32, which has no letters that look alike: the token may have
 * to be typed into a phone. */
static const gchar alphabet[] = "0123456789abcdefghjkmnpqrstvwxyz";

gboolean
tool_guard_init (ToolGuard *guard, GInetAddress *listening, GError **error)
{
  guint8 random[TOOL_TOKEN_LENGTH];

  *guard = (ToolGuard){ 0 };
  if (g_inet_address_get_is_loopback (listening))
    return TRUE;
  if (getentropy (random, sizeof (random)) != 0)
    return fid_fail (error, FID_ERROR_FAILED,
        "the system gives no random numbers for a token: %s",
        g_strerror (errno));

  for (gint i = 0; i < TOOL_TOKEN_LENGTH; i++)
    guard->token[i] = alphabet[random[i] % 32];
  return TRUE;
}

gchar *
tool_guard_get_root (const ToolGuard *guard)
{
  return g_strconcat ("/", guard->token, *guard->token ? "/" : "", NULL);
}

static gboolean
is_own_name (const gchar *name)
{
  g_autofree gchar *local = g_strconcat (g_get_host_name (), ".local", NULL);

  return g_ascii_strcasecmp (name, g_get_host_name ()) == 0 ||
      g_ascii_strcasecmp (name, local) == 0;
}

/* Any other name could be a stranger's, whose DNS points it here so that their
 * script may read the page. The port is free to differ, as in an SSH tunnel. */
static gboolean
accepts_host (const ToolGuard *guard, const gchar *host)
{
  g_autoptr (GSocketConnectable) parsed =
      host ? g_network_address_parse (host, 0, NULL) : NULL;
  g_autoptr (GInetAddress) number = NULL;
  const gchar *name;

  if (!parsed)
    return FALSE;

  name = g_network_address_get_hostname (G_NETWORK_ADDRESS (parsed));
  number = g_inet_address_new_from_string (name);
  if (g_ascii_strcasecmp (name, "localhost") == 0)
    return TRUE;
  if (*guard->token)
    return number || is_own_name (name);
  return number && g_inet_address_get_is_loopback (number);
}

static gboolean
accepts_origin (const gchar *origin, const gchar *host)
{
  g_autofree gchar *own = g_strconcat ("http://", host, NULL);

  return !origin || g_ascii_strcasecmp (origin, own) == 0;
}

/* In a time that does not tell how many characters were right. */
static gboolean
starts_with_token (const ToolGuard *guard, const gchar *path)
{
  volatile guint8 difference = 0;

  if (*path != '/' || strcspn (path + 1, "/") != TOOL_TOKEN_LENGTH)
    return FALSE;
  for (gint i = 0; i < TOOL_TOKEN_LENGTH; i++)
    difference |= path[1 + i] ^ guard->token[i];
  return difference == 0;
}

const gchar *
tool_guard_admit (const ToolGuard *guard, const gchar *host,
    const gchar *origin, const gchar *path, GError **error)
{
  const gchar *refusal;

  if (!accepts_host (guard, host))
    refusal = "the Host header does not name this machine; use the address "
              "that fiducial printed";
  else if (!accepts_origin (origin, host))
    refusal = "the Origin header says that another site sent this request";
  else if (!*guard->token)
    return path;
  else if (starts_with_token (guard, path))
    return path + 1 + TOOL_TOKEN_LENGTH;
  else
    refusal = "the token is missing or wrong; use the whole address that "
              "fiducial printed, which is different in each run";

  g_set_error_literal (error, FID_ERROR, FID_ERROR_INVALID, refusal);
  return NULL;
}
