/* What the elements say at the DEBUG level. */
#include "lib/base/log.h"
#include "lib/base/workers.h"
#include "tests/support/pipeline.h"

#define SOURCE "markertestsrc num-buffers=4 ! "

G_LOCK_DEFINE_STATIC (lines);
static GString *lines;

static void
keep_line (GstDebugCategory *category, GstDebugLevel level, const gchar *file,
    const gchar *function, gint line, GObject *object, GstDebugMessage *message,
    gpointer data)
{
  G_LOCK (lines);
  g_string_append_printf (lines, "%s <%s> %s\n",
      gst_debug_category_get_name (category),
      GST_IS_ELEMENT (object) ? GST_OBJECT_NAME (object) : "",
      gst_debug_message_get (message));
  G_UNLOCK (lines);
}

static const gchar *
log_of (const gchar *category, const gchar *chain)
{
  g_string_truncate (lines, 0);
  gst_debug_set_threshold_for_name (category, GST_LEVEL_DEBUG);
  test_run_pipeline ("%s", chain);
  gst_debug_unset_threshold_for_name (category);
  return lines->str;
}

static void
test_reasons (void)
{
  static const gchar *const cases[][3] = {
    { "arucodetect", SOURCE "arucodetect name=a ids=3",
        "id 7 of 4x4_50, it is not among the ids" },
    { "arucodetect", SOURCE "arucodetect name=a n-threads=3",
        "arucodetect <a> candidate at" },
    { "planarpose",
        "markertestsrc num-buffers=2 board=grid:3x2,size=0.1,gap=0.02 ! "
        "arucodetect ! planarpose board=grid:4x2,size=0.1,gap=0.02",
        "rejected: it is" },
    { "ekfangvel",
        SOURCE "video/x-raw,framerate=30/1 ! arucodetect ! videorate ! "
               "video/x-raw,framerate=60/1 ! "
               "planarpose ! ekfangvel name=e",
        "ekfangvel <e> frame taken for a repeat" },
    { "ekfangvel",
        "markertestsrc num-buffers=30 motion=tumble ! "
        "video/x-raw,framerate=1/2 ! "
        "arucodetect ! planarpose ! ekfangvel filter=discrete",
        "track 7 restarted: the pose is too far" },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (cases); i++)
    assert_contains (log_of (cases[i][0], cases[i][1]), cases[i][2]);
}

static void
test_categories (void)
{
  GList *features =
      gst_registry_get_feature_list_by_plugin (gst_registry_get (), "fiducial");
  GSList *categories;
  g_autoptr (GString) names = g_string_new (NULL);

  /* One category does not speak for another, though they share a thread. */
  g_assert_null (
      strstr (log_of ("planarpose", SOURCE "arucodetect ids=3 ! planarpose"),
          "candidate"));

  categories = gst_debug_get_all_categories ();
  for (GSList *category = categories; category; category = category->next)
    g_string_append_printf (names, "<%s>",
        gst_debug_category_get_name (category->data));
  g_assert_nonnull (features);
  for (GList *feature = features; feature; feature = feature->next) {
    g_autofree gchar *name =
        g_strdup_printf ("<%s>", GST_OBJECT_NAME (feature->data));

    assert_contains (names->str, name);
  }
  g_slist_free (categories);
  gst_plugin_feature_list_free (features);
}

static gint n_arrived, n_written;

static void
count_line (const FidLogger *logger, const gchar *file, const gchar *function,
    gint line, const gchar *format, va_list arguments)
{
  g_atomic_int_inc (&n_written);
}

/* Waits for the other job, so that the two are on different threads. */
static void
log_job (guint job, guint worker, gpointer n_evaluated)
{
  g_atomic_int_inc (&n_arrived);
  while (g_atomic_int_get (&n_arrived) % 2)
    g_thread_yield ();
  FID_DEBUG ("%d", g_atomic_int_add ((gint *) n_evaluated, 1));
}

static void
test_workers (void)
{
  g_autoptr (FidWorkers) workers = fid_workers_new (2);
  const FidLogger logger = { count_line };
  gint n_evaluated = 0;

  fid_logger_set (&logger);
  fid_workers_run (workers, 2, log_job, &n_evaluated);
  fid_logger_set (NULL);
  fid_workers_run (workers, 2, log_job, &n_evaluated);
  g_assert_cmpint (n_written, ==, 2);
  g_assert_cmpint (n_evaluated, ==, 2);
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  lines = g_string_new (NULL);
  gst_debug_remove_log_function (gst_debug_log_default);
  gst_debug_add_log_function (keep_line, NULL, NULL);

  g_test_add_func ("/logging/reasons", test_reasons);
  g_test_add_func ("/logging/categories", test_categories);
  g_test_add_func ("/logging/workers", test_workers);
  return g_test_run ();
}
