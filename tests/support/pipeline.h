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

/* What a frame of a run must have: a camera, and the first of each list. */
const GstFiducialCamera *test_run_camera (const TestRun *run, guint frame);
const FidMarker *test_run_marker (const TestRun *run, guint frame);
const FidPose *test_run_pose (const TestRun *run, guint frame);
const FidMotion *test_run_motion (const TestRun *run, guint frame);
const FidMotion *test_run_truth (const TestRun *run, guint frame);

/* Asserts that a run of markertestsrc has @n_frames, and from the tenth on a
 * pose and an omega within so many degrees (a second) of the truth, and a
 * position within so many millimetres. */
void test_run_assert_truth (const TestRun *run, guint n_frames, gdouble degrees,
    gdouble millimetres, gdouble degrees_a_second);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (GstHarness, gst_harness_teardown)

G_END_DECLS
