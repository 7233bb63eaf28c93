/* What tests share. */
#pragma once

#include "lib/camera/camera.h"
#include "lib/math/rotation.h"

G_BEGIN_DECLS

#define assert_near g_assert_cmpfloat_with_epsilon

#define assert_vec2_near(a, b, most) \
  g_assert_cmpfloat (fid_vec2_distance (a, b), <=, most)
#define assert_vec3_near(a, b, most) \
  g_assert_cmpfloat (fid_vec3_distance (a, b), <=, most)
#define assert_rotation_near(a, b, radians) \
  g_assert_cmpfloat (fid_vec3_length (fid_quat_between (a, b)), <=, radians)

#define assert_contains(text, part) \
  G_STMT_START \
  { \
    if (!strstr (text, part)) \
      g_assert_cmpstr (text, ==, part); \
  } \
  G_STMT_END

/* The paths below are freed when the test case ends. */

/* A file of the optional public data set in ../shared/data beside the checkout.
 * Where that is absent: NULL, and the test case is marked as skipped. */
const gchar *test_data_path (const gchar *name);

/* A path in a folder that is removed, with its files, when the case ends. */
const gchar *test_scratch_path (const gchar *name);

/* Writes a scratch file and gives its path. */
const gchar *test_write_file (const gchar *name, const gchar *text);

typedef struct
{
  gint status; /* the exit status, or -1 after a signal */
  const gchar *out, *err; /* freed when the test case ends */
} TestOutput;

/* Runs a shell command line. The tests' PATH has `fiducial` on it. */
TestOutput test_shell (const gchar *format, ...) G_GNUC_PRINTF (1, 2);

/* The 640x480 camera of the thesis, whose lens has a strong barrel. */
FidCamera test_thesis_camera (void);

G_END_DECLS
