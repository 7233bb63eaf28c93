/* What is learnt of the camera travels in the metas and the records alone, so
 * neither a replay nor a queue changes a number. */
#include "tests/support/pipeline.h"

#define LENS "calibration=\"fx=640,fy=640,cx=322,cy=236,k1=-0.1\""
#define WRONG_LENS "calibration=\"fx=620,fy=620,cx=320,cy=240,k1=-0.08\""

/* A flip takes the simulated camera's meta off, as a real camera has none. */
#define SOURCE \
  "markertestsrc num-buffers=60 motion=tumble readout-time=25000000 " \
  "exposure=%u " LENS " ! videoflip video-direction=%s"

typedef struct
{
  const gchar *turn;
  const gchar *detector, *solver; /* their properties */
  const gchar *fields[8]; /* that the case is to put to use */
  guint exposure; /* nanoseconds; slow to draw */
} Case;

static const gchar *
measure (const Case *c, const gchar *link)
{
  return test_run_text (test_run_pipeline (SOURCE
      " %s arucodetect %s %s planarpose %s %s ekfangvel %s poseexport",
      c->exposure, c->turn, link, c->detector, link, c->solver, link, link));
}

/* Line by line, so that a failure shows one record. */
static void
assert_same_records (const gchar *text, const gchar *expected)
{
  g_auto (GStrv) lines = g_strsplit (text, "\n", 0);
  g_auto (GStrv) wanted = g_strsplit (expected, "\n", 0);

  g_assert_cmpuint (g_strv_length (lines), ==, g_strv_length (wanted));
  for (guint i = 0; lines[i]; i++)
    g_assert_cmpstr (lines[i], ==, wanted[i]);
}

static void
assert_replays (const gchar *log, const gchar *chain, const gchar *expected)
{
  assert_same_records (test_run_text (test_run_pipeline (
                           "filesrc location=%s ! poseimport ! %s ! poseexport",
                           test_write_file ("log.json", log), chain)),
      expected);
}

static void
test_replay (gconstpointer data)
{
  const Case *c = data;
  const gchar *live = measure (c, "!");
  g_autofree gchar *both =
      g_strconcat ("planarpose ", c->solver, " ! ekfangvel", NULL);

  assert_contains (live, "\"tracking\"");
  for (guint i = 0; c->fields[i]; i++) {
    g_test_message ("%s", c->fields[i]);
    g_assert_nonnull (strstr (live, c->fields[i]));
  }
  assert_replays (live, "identity", live);
  assert_replays (live, "ekfangvel", live);
  assert_replays (live, both, live);
  assert_same_records (measure (c, "! queue !"), live);
}

int
main (int argc, char **argv)
{
  static const Case nothing_set = { "180", "", "",
    { "\"learnt\": true", "\"focal_sigma\"", "\"readout\": -0.02",
        "\"exposure\"", "\"skew\": [", "\"camera_jacobian\"" },
    4000000 };
  static const Case turned = { "90r", "", "",
    { "\"readout_axis\": \"horizontal\"" } };
  static const Case calibrated = { "180", "", LENS,
    { "\"calibrated\": true", "\"readout\": -0.02", "\"camera_jacobian\"" } };
  static const Case refined = { "180", "learn=all", WRONG_LENS,
    { "\"calibrated\": true, \"learnt\": true", "\"given_focal\"" } };
  static const Case rectified = { "180",
    "learn=all " WRONG_LENS " ! undistort mode=points", "",
    { "\"rectified\": true, \"learnt\": true" } };

  test_init (&argc, &argv);
  g_test_add_data_func ("/replay/nothing-set", &nothing_set, test_replay);
  g_test_add_data_func ("/replay/turned", &turned, test_replay);
  g_test_add_data_func ("/replay/calibrated", &calibrated, test_replay);
  g_test_add_data_func ("/replay/refined", &refined, test_replay);
  g_test_add_data_func ("/replay/rectified", &rectified, test_replay);
  return g_test_run ();
}
