/* Running pipelines in tests. */
#pragma once

#include "gst/meta/private.h"
#include "tests/support/support.h"

#include <gst/check/gstharness.h>

G_BEGIN_DECLS

typedef struct
{
  GPtrArray *buffers; /* copies of all that left the last element */
  GPtrArray *messages; /* the element messages' GstStructures */
  GPtrArray *warnings; /* their texts */
  GPtrArray *notices; /* the info messages' texts */
  gchar *error; /* the first one's text, or NULL */
} TestRun;

/* Initialises GLib's tests and GStreamer. */
void test_init (gint *argc, gchar ***argv);

/* Runs a pipeline to its end or its first error. The description has no sink.
 * The result is freed when the test case ends. */
const TestRun *test_try_pipeline (const gchar *format, ...)
    G_GNUC_PRINTF (1, 2);

/* The same, for a pipeline that must not fail. */
const TestRun *test_run_pipeline (const gchar *format, ...)
    G_GNUC_PRINTF (1, 2);

/* The buffers' bytes as one string, freed when the test case ends. */
const gchar *test_run_text (const TestRun *run);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstHarness, gst_harness_teardown)

G_END_DECLS
