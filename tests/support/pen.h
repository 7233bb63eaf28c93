/* A real recording: another tracker's poses of a pen in a writing hand, beside
 * the pen's gyroscope (github.com/Jcparkyn/dpoint). */
#pragma once

#include "tests/support/motion.h"

G_BEGIN_DECLS

#define TEST_PEN_FOLDER "dpoint-pose-gyro"

/* An array of TestFrame, or NULL if @folder does not hold the recording. */
GArray *test_pen_load (const gchar *folder);

G_END_DECLS
