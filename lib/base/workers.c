#include "lib/base/workers.h"

#include "lib/base/log.h"

typedef struct
{
  FidWorkers *workers;
  GThread *thread;
  guint index;
} Worker;

struct _FidWorkers
{
  guint count;
  Worker *threads; /* the first stands for the caller */

  GMutex lock;
  GCond job_waiting;
  GCond batch_done;
  FidJobFunc func;
  gpointer data;
  const FidLogger *logger;
  guint n_jobs;
  guint n_taken;
  guint n_done;
  gboolean quitting;
};

/* Called with the lock held. */
static void
take_jobs (FidWorkers *workers, guint worker)
{
  while (workers->n_taken < workers->n_jobs) {
    guint job = workers->n_taken++;

    fid_logger_set (workers->logger);
    g_mutex_unlock (&workers->lock);
    workers->func (job, worker, workers->data);
    g_mutex_lock (&workers->lock);

    if (++workers->n_done == workers->n_jobs)
      g_cond_signal (&workers->batch_done);
  }
}

static gpointer
work (gpointer data)
{
  const Worker *worker = data;
  FidWorkers *workers = worker->workers;

  g_mutex_lock (&workers->lock);
  while (!workers->quitting) {
    if (workers->n_taken < workers->n_jobs)
      take_jobs (workers, worker->index);
    else
      g_cond_wait (&workers->job_waiting, &workers->lock);
  }
  g_mutex_unlock (&workers->lock);
  return NULL;
}

FidWorkers *
fid_workers_new (guint n_threads)
{
  FidWorkers *workers = g_new0 (FidWorkers, 1);
  guint wanted = n_threads ? n_threads : g_get_num_processors ();

  g_mutex_init (&workers->lock);
  g_cond_init (&workers->job_waiting);
  g_cond_init (&workers->batch_done);
  workers->threads = g_new0 (Worker, wanted);

  /* Where the system refuses a thread, fewer do the same work. */
  for (workers->count = 1; workers->count < wanted; workers->count++) {
    Worker *worker = &workers->threads[workers->count];

    worker->workers = workers;
    worker->index = workers->count;
    worker->thread = g_thread_try_new ("fiducial", work, worker, NULL);
    if (!worker->thread)
      break;
  }
  return workers;
}

void
fid_workers_free (FidWorkers *workers)
{
  g_mutex_lock (&workers->lock);
  workers->quitting = TRUE;
  g_cond_broadcast (&workers->job_waiting);
  g_mutex_unlock (&workers->lock);

  for (guint i = 1; i < workers->count; i++)
    g_thread_join (workers->threads[i].thread);

  g_cond_clear (&workers->batch_done);
  g_cond_clear (&workers->job_waiting);
  g_mutex_clear (&workers->lock);
  g_free (workers->threads);
  g_free (workers);
}

guint
fid_workers_count (const FidWorkers *workers)
{
  return workers->count;
}

void
fid_workers_run (FidWorkers *workers, guint n_jobs, FidJobFunc func,
    gpointer data)
{
  if (workers->count == 1 || n_jobs == 1) {
    for (guint job = 0; job < n_jobs; job++)
      func (job, 0, data);
    return;
  }

  g_mutex_lock (&workers->lock);
  workers->func = func;
  workers->data = data;
  workers->logger = fid_logger_get ();
  workers->n_jobs = n_jobs;
  workers->n_taken = workers->n_done = 0;
  g_cond_broadcast (&workers->job_waiting);

  take_jobs (workers, 0);
  while (workers->n_done < n_jobs)
    g_cond_wait (&workers->batch_done, &workers->lock);
  g_mutex_unlock (&workers->lock);
}
