/* What the detector allocates in a steady stream, and what a 1080p pipeline
 * holds beyond its source. */
#include "tests/support/watch.h"

#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>

#define WARM_FRAMES 40
#define FRAMES 100

/* A source of ours would load the plugin, and hide its libraries' share. */
#define SOURCE \
  "gst-launch-1.0 -q videotestsrc num-buffers=30 pattern=snow ! " \
  "video/x-raw,format=YUY2,width=1920,height=1080"

static guint n_allocations;

/* These stand in for the C library's, under glibc's other names for them. */
void *__libc_malloc (size_t size);
void *__libc_calloc (size_t nmemb, size_t size);
void *__libc_realloc (void *ptr, size_t size);

__attribute__ ((visibility ("default"))) void *
malloc (size_t size)
{
  n_allocations++;
  return __libc_malloc (size);
}

__attribute__ ((visibility ("default"))) void *
calloc (size_t nmemb, size_t size)
{
  n_allocations++;
  return __libc_calloc (nmemb, size);
}

__attribute__ ((visibility ("default"))) void *
realloc (void *ptr, size_t size)
{
  n_allocations++;
  return __libc_realloc (ptr, size);
}

/* Markers come and go, so there are full searches too. */
static void
count_allocations (void)
{
  guint counts[2] = { 0 };
  g_auto (Stage) stage;
  g_auto (Watch) watch;

  stage_init (&stage, 640, 480, NULL);
  watch_init (&watch, (FidDetectorSettings){ .tracking = TRUE });
  for (gint frame = 0; frame < WARM_FRAMES + FRAMES; frame++) {
    guint before;

    stage_paint_clutter (&stage, 1);
    for (gint i = 0; i < 1 + frame / 5 % 5; i++)
      stage_paint (&stage,
          &(Actor){ "6x6_50", i, 80 + 120 * i, 100 + 2 * frame, 60, frame });
    stage_shoot (&stage);

    before = n_allocations;
    watch_image (&watch, &stage.image);
    counts[frame >= WARM_FRAMES] += n_allocations - before;
  }
  g_print ("Allocations: %u in the first %d frames, %u in the next %d\n",
      counts[0], WARM_FRAMES, counts[1], FRAMES);
}

static gdouble
peak_megabytes (const gchar *command)
{
  g_auto (GStrv) words = g_strsplit (command, " ", -1);
  struct rusage usage;
  gint status;
  GPid pid;

  if (!g_spawn_async (NULL, words, NULL,
          G_SPAWN_SEARCH_PATH | G_SPAWN_DO_NOT_REAP_CHILD, NULL, NULL, &pid,
          NULL) ||
      wait4 (pid, &status, 0, &usage) != pid || status != 0)
    return NAN;
  return usage.ru_maxrss * 1024e-6;
}

int
main (void)
{
  g_print ("Peak resident memory at 1080p: %.0f MB for the source alone, %.0f "
           "MB with the pipeline\n",
      peak_megabytes (SOURCE " ! fakesink"),
      peak_megabytes (
          SOURCE " ! arucodetect ! planarpose ! ekfangvel ! fakesink"));
  count_allocations ();
  return 0;
}
