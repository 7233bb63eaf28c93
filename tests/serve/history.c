#include "gst/tool/serve/history.h"

#include "lib/model/pose.h"
#include "tests/support/support.h"

#define N_POSES 200
#define N_FRAMES 150

static void
test_keeps_the_newest_within_its_limit (void)
{
  g_auto (FidRecord) record = {
    .poses = g_array_new (FALSE, TRUE, sizeof (FidPose)),
  };
  g_auto (FidRecord) oldest = { 0 };
  g_autoptr (GPtrArray) all = NULL, recent = NULL, few = NULL;
  guint fitting = TOOL_HISTORY_BYTES / (N_POSES * sizeof (FidPose));
  ToolHistory history = { 0 };

  g_array_set_size (record.poses, N_POSES);
  for (; record.frame < N_FRAMES; record.frame++) {
    g_array_index (record.poses, FidPose, N_POSES - 1).distance = record.frame;
    tool_history_add (&history, tool_entry_new (&record, record.frame / 4.0));
  }
  all = tool_history_get_last (&history, G_MAXUINT64, INFINITY);
  recent = tool_history_get_last (&history, G_MAXUINT64, 2);
  few = tool_history_get_last (&history, 3, 2);
  g_assert_cmpuint (all->len, <=, fitting);
  g_assert_cmpuint (all->len, >=, fitting - 1);
  g_assert_cmpuint (recent->len, ==, 9);
  g_assert_cmpuint (few->len, ==, 3);
  g_assert_cmpfloat (tool_history_get_span (&history), ==,
      (all->len - 1) / 4.0);

  /* A download's records outlive the history's. */
  tool_history_clear (&history);
  tool_entry_unpack (all->pdata[0], &oldest);
  g_assert_cmpuint (oldest.frame, ==, N_FRAMES - all->len);
  g_assert_cmpfloat (
      g_array_index (oldest.poses, FidPose, N_POSES - 1).distance, ==,
      oldest.frame);
  g_assert_null (oldest.markers);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/history/keeps-the-newest-within-its-limit",
      test_keeps_the_newest_within_its_limit);
  return g_test_run ();
}
