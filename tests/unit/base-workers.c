#include "lib/base/workers.h"

#define N_JOBS 37
#define N_BATCHES 200

static void
count_job (guint job, guint worker, gpointer data)
{
  g_assert_cmpuint (worker, <, 3);
  ((guint *) data)[job]++;
}

static void
test_each_job_runs_once (void)
{
  for (guint n_threads = 1; n_threads <= 3; n_threads++) {
    g_autoptr (FidWorkers) workers = fid_workers_new (n_threads);
    guint runs[N_JOBS] = { 0 };

    g_assert_cmpuint (fid_workers_count (workers), ==, n_threads);
    fid_workers_run (workers, 0, count_job, NULL);
    for (guint batch = 1; batch <= N_BATCHES; batch++) {
      fid_workers_run (workers, N_JOBS, count_job, runs);
      for (guint job = 0; job < N_JOBS; job++)
        g_assert_cmpuint (runs[job], ==, batch);
    }
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/workers/each-job-runs-once", test_each_job_runs_once);
  return g_test_run ();
}
