/* Threads that share a frame's work. GThreadPool allocates for every task and
 * cannot wait for a batch, hence this. */
#pragma once

#include <glib.h>

G_BEGIN_DECLS

typedef struct _FidWorkers FidWorkers;

/* @worker is below fid_workers_count(), for indexing scratch memory. */
typedef void (*FidJobFunc) (guint job, guint worker, gpointer data);

/* @n_threads counts the caller's own; 0 means one for each processor. */
FidWorkers *fid_workers_new (guint n_threads);
void fid_workers_free (FidWorkers *workers);
guint fid_workers_count (const FidWorkers *workers);

/* Runs jobs 0 to @n_jobs - 1, and returns when all are done. */
void fid_workers_run (FidWorkers *workers, guint n_jobs, FidJobFunc func,
    gpointer data);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (FidWorkers, fid_workers_free)

G_END_DECLS
