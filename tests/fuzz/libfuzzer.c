/* libFuzzer's entry points. */
#include "tests/fuzz/fuzz.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>

#define NUMBER_CHARACTERS "0123456789.-e"

int LLVMFuzzerInitialize (int *argc, char ***argv);
int LLVMFuzzerTestOneInput (const guint8 *data, gsize size);
gsize LLVMFuzzerCustomMutator (guint8 *data, gsize size, gsize most,
    guint seed);
gsize LLVMFuzzerMutate (guint8 *data, gsize size, gsize most);

/* GLib dies at a breakpoint, for which libFuzzer would save no input. */
static void
abort_instead (int signal_number)
{
  abort ();
}

int
LLVMFuzzerInitialize (int *argc, char ***argv)
{
  g_log_set_always_fatal (G_LOG_LEVEL_CRITICAL | G_LOG_LEVEL_WARNING);
  (void) signal (SIGTRAP, abort_instead);
  fuzz_enter_folder ();
  return 0;
}

int
LLVMFuzzerTestOneInput (const guint8 *data, gsize size)
{
  fuzz_one (data, size);
  return 0;
}

static gboolean
is_in_number (guint8 byte)
{
  return byte && strchr (NUMBER_CHARACTERS, byte);
}

/* Changed bytes seldom spell an extreme number, so one mutation in three puts
 * one in place of a number of the text. */
gsize
LLVMFuzzerCustomMutator (guint8 *data, gsize size, gsize most, guint seed)
{
  static const gchar *const extremes[] = { "0", "1", "-1", "0.5", "1e-9",
    "1e-30", "1e-160", "1e-320", "1e6", "1e9", "8e9", "1e30", "9e99", "-9e99",
    "1e160", "1e308", "-1e308", "1e999", "nan", "2147483647", "2147483648",
    "4294967296", "9223372036854775807" };
  const gchar *number = extremes[seed / 3 % G_N_ELEMENTS (extremes)];
  gsize length = strlen (number);
  gsize start = size ? seed / 3 / G_N_ELEMENTS (extremes) % size : 0, end;

  while (start < size && !g_ascii_isdigit (data[start]))
    start++;
  if (seed % 3 != 0 || start == size || size + length > most)
    return LLVMFuzzerMutate (data, size, most);

  for (end = start; end < size && is_in_number (data[end]);)
    end++;
  while (start > 0 && is_in_number (data[start - 1]))
    start--;
  memmove (data + start + length, data + end, size - end);
  for (gsize i = 0; i < length; i++)
    data[start + i] = number[i];
  return size - (end - start) + length;
}
