/* What the fuzz targets share. Each defines fuzz_one(), and is linked either
 * with libFuzzer or with a test that replays its seeds. */
#pragma once

#include "lib/model/board.h"

G_BEGIN_DECLS

/* Runs one input, and aborts on a finding. */
void fuzz_one (const guint8 *data, gsize size);

/* Moves into an empty folder, which is removed at exit. */
void fuzz_enter_folder (void);

/* Writes a file in that folder, and gives @name back. */
const gchar *fuzz_write_file (const gchar *name, const guint8 *data,
    gsize size);

/* The input as a property's value. It has no slashes, so what is taken for a
 * path cannot leave the folder. */
gchar *fuzz_property_string (const guint8 *data, gsize size);

/* Asserts that a failure, and only a failure, has a message.
 * Clears @error and gives @succeeded back. */
static inline gboolean
fuzz_check_outcome (gboolean succeeded, GError **error)
{
  if (succeeded) {
    g_assert_no_error (*error);
  } else {
    g_assert_nonnull (*error);
    g_assert_cmpstr ((*error)->message, !=, "");
    g_clear_error (error);
  }
  return succeeded;
}

/* Loads a calibration, and uses it if it is accepted. */
void fuzz_try_calibration (const gchar *description, const gchar *pick);

/* Asserts that a board is well formed, and that its poses are finite. */
void fuzz_check_board (FidBoard *board);

/* Asserts that every number of a list of FidMarker, FidPose or FidMotion is
 * finite. The lists may be NULL. */
void fuzz_check_lists (GArray *markers, GArray *poses, GArray *motions);

G_END_DECLS
