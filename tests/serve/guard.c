/* The rules for other addresses than loopback, with no socket. */
#include "gst/tool/serve/http/guard.h"

#include "gst/tool/serve/http/address.h"
#include "tests/support/support.h"

static ToolGuard
guard_for (const gchar *text)
{
  g_autoptr (GInetSocketAddress) address = tool_address_parse (text, NULL);
  ToolGuard guard;

  g_assert_true (tool_guard_init (&guard,
      g_inet_socket_address_get_address (address), NULL));
  return guard;
}

static void
assert_refused (const ToolGuard *guard, const gchar *host, const gchar *origin,
    const gchar *path, const gchar *reason)
{
  g_autoptr (GError) error = NULL;

  g_assert_null (tool_guard_admit (guard, host, origin, path, &error));
  assert_contains (error->message, reason);
}

static void
test_addresses (void)
{
  const gchar *good[][2] = { { "8080", "127.0.0.1:8080" },
    { "localhost:0", "127.0.0.1:0" }, { "0.0.0.0:80", "0.0.0.0:80" },
    { "[::]:65535", "[::]:65535" }, { "[2001:db8::5]:1", "[2001:db8::5]:1" } };
  const gchar *bad[] = { "", ":8080", "65536", "-1", "80a", "::1:80", "[::1]",
    "[:80", "[]:80", "192.0.2.5", "192.0.2.5:", "pi.example:80" };

  for (guint i = 0; i < G_N_ELEMENTS (good); i++) {
    g_autoptr (GInetSocketAddress) address =
        tool_address_parse (good[i][0], NULL);
    g_autofree gchar *text = tool_address_to_string (address);

    g_assert_cmpstr (text, ==, good[i][1]);
  }
  for (guint i = 0; i < G_N_ELEMENTS (bad); i++) {
    g_autoptr (GError) error = NULL;

    g_assert_null (tool_address_parse (bad[i], &error));
    assert_contains (error->message, "0.0.0.0:8080");
  }
}

static void
test_wildcards_become_usable_addresses (void)
{
  const gchar *wildcards[] = { "0.0.0.0:81", "[::]:81" };

  for (guint i = 0; i < G_N_ELEMENTS (wildcards); i++) {
    g_autoptr (GInetSocketAddress) any =
        tool_address_parse (wildcards[i], NULL);
    g_auto (GStrv) list = tool_address_list_reachable (any);

    g_assert_nonnull (list[0]);
    for (GStrv text = list; *text; text++) {
      g_autoptr (GInetSocketAddress) one = tool_address_parse (*text, NULL);

      g_assert_cmpuint (g_inet_socket_address_get_port (one), ==, 81);
      g_assert_false (
          g_inet_address_get_is_any (g_inet_socket_address_get_address (one)));
      g_assert_false (g_str_has_prefix (*text, "[fe80"));
    }
  }
}

static void
test_only_loopback_needs_no_token (void)
{
  const gchar *outside[] = { "0.0.0.0:1", "[::]:1", "192.0.2.5:1",
    "[2001:db8::5]:1" };
  ToolGuard four = guard_for ("1"), six = guard_for ("[::1]:1"), last = four;

  g_assert_cmpstr (four.token, ==, "");
  g_assert_cmpstr (six.token, ==, "");
  for (guint i = 0; i < G_N_ELEMENTS (outside); i++) {
    ToolGuard guard = guard_for (outside[i]);

    g_assert_cmpuint (strlen (guard.token), ==, 20);
    g_assert_cmpstr (guard.token, !=, last.token);
    last = guard;
  }
}

static void
test_token (void)
{
  ToolGuard guard = guard_for ("0.0.0.0:8080");
  g_autofree gchar *root = tool_guard_get_root (&guard);
  g_autofree gchar *path = g_strconcat (root, "state", NULL);
  g_autofree gchar *longer = g_strdup_printf ("/%s0/", guard.token);
  g_autofree gchar *shorter = g_strndup (root, TOOL_TOKEN_LENGTH);
  const gchar *wrong[] = { "", "*", "/", "//", "/state", longer, shorter };
  const gchar *host = "192.0.2.5:8080";

  g_assert_cmpstr (tool_guard_admit (&guard, host, NULL, root, NULL), ==, "/");
  g_assert_cmpstr (tool_guard_admit (&guard, host, NULL, path, NULL), ==,
      "/state");
  for (guint i = 0; i < G_N_ELEMENTS (wrong); i++)
    assert_refused (&guard, host, NULL, wrong[i], "token");
  assert_refused (&guard, "127.0.0.1:8080", NULL, "/", "token");
  for (gint i = 1; i <= TOOL_TOKEN_LENGTH; i++) {
    path[i] ^= 1;
    assert_refused (&guard, host, NULL, path, "token");
    path[i] ^= 1;
  }
}

static void
test_host_and_origin (void)
{
  ToolGuard open = guard_for ("0.0.0.0:8080"), local = guard_for ("8080");
  g_autofree gchar *root = tool_guard_get_root (&open);
  g_autofree gchar *own = g_strdup_printf ("%s.local:8080", g_get_host_name ());
  const gchar *always[] = { "localhost:9000", "127.0.0.1", "[::1]:8080" };
  const gchar *outside[] = { "192.0.2.5:8080", "[2001:db8::5]:8080", own };
  const gchar *never[] = { NULL, "", "other.example:8080", "localhost.example",
    "127.0.0.1.example:8080" };
  const gchar *origins[] = { "null", "http://other.example",
    "http://localhost:9001", "https://localhost:9000" };

  for (guint i = 0; i < G_N_ELEMENTS (always); i++) {
    g_autofree gchar *origin = g_strconcat ("http://", outside[i], NULL);

    g_assert_nonnull (tool_guard_admit (&local, always[i], NULL, "/", NULL));
    g_assert_nonnull (tool_guard_admit (&open, always[i], NULL, root, NULL));
    g_assert_nonnull (tool_guard_admit (&open, outside[i], origin, root, NULL));
    assert_refused (&local, outside[i], NULL, "/", "Host");
  }
  for (guint i = 0; i < G_N_ELEMENTS (never); i++) {
    assert_refused (&local, never[i], NULL, "/", "Host");
    assert_refused (&open, never[i], NULL, root, "Host");
  }
  for (guint i = 0; i < G_N_ELEMENTS (origins); i++) {
    assert_refused (&local, "localhost:9000", origins[i], "/", "Origin");
    assert_refused (&open, "localhost:9000", origins[i], root, "Origin");
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/guard/addresses", test_addresses);
  g_test_add_func ("/guard/wildcards-become-usable-addresses",
      test_wildcards_become_usable_addresses);
  g_test_add_func ("/guard/only-loopback-needs-no-token",
      test_only_loopback_needs_no_token);
  g_test_add_func ("/guard/token", test_token);
  g_test_add_func ("/guard/host-and-origin", test_host_and_origin);
  return g_test_run ();
}
