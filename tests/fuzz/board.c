/* Board files of every format. */
#include "lib/io/board/board-file.h"
#include "tests/fuzz/fuzz.h"

#include <string.h>

static void
check_round_trip (const FidBoard *board)
{
  g_autofree gchar *json = fid_board_to_json (board);
  g_autoptr (GError) error = NULL;
  g_autoptr (FidBoard) again = fid_board_load (
      fuzz_write_file ("again", (const guint8 *) json, strlen (json)), &error);

  /* Rounding may push a marker that was at a limit over it. */
  if (fuzz_check_outcome (again != NULL, &error))
    g_assert_cmpuint (again->markers->len, ==, board->markers->len);
}

void
fuzz_one (const guint8 *data, gsize size)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (FidBoard) board = NULL;

  fuzz_write_file ("pad", data, size);
  board = fid_board_load (size % 4 ? "pad" : "pad,size=0.04", &error);
  if (fuzz_check_outcome (board != NULL, &error)) {
    fuzz_check_board (board);
    check_round_trip (board);
  }
}
