/* Driving ekfangvel through its pads with a target that spins. */
#pragma once

#include "tests/support/motion.h"
#include "tests/support/pipeline.h"

G_BEGIN_DECLS

#define TEST_FRAME (GST_SECOND / 25)
#define TEST_RATE 2.0 /* about the target's z, rad/s */

typedef struct
{
  GstHarness *harness;
  GstBus *bus;
  GRand *rand;
} TestMotionHarness;

/* @properties as gst-launch takes them. The caps say 25 frames a second. It is
 * freed when the test case ends. */
TestMotionHarness *test_motion_harness_new (const gchar *properties);

/* A frame stamped @timestamp that shows the target as it was at @time. */
GstBuffer *test_motion_harness_frame (TestMotionHarness *self,
    GstClockTime timestamp, GstClockTime time);

/* Pushes frames @first to @last, in either direction, with true timestamps. */
void test_motion_harness_play (TestMotionHarness *self, gint first, gint last);

/* Pulls all the buffers that left, and returns the last one's only motion. */
FidMotion test_motion_harness_latest (TestMotionHarness *self);

/* Empties the bus, and returns the messages of @type. The array is freed when
 * the test case ends. */
GPtrArray *test_motion_harness_messages (TestMotionHarness *self,
    GstMessageType type);

/* The bus holds one warning or error, as @type says, and it contains @part. */
void test_motion_harness_assert_said (TestMotionHarness *self,
    GstMessageType type, const gchar *part);

G_END_DECLS
