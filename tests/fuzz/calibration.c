/* Calibration files of every format. */
#include "tests/fuzz/fuzz.h"

void
fuzz_one (const guint8 *data, gsize size)
{
  static const guint8 distortion[] = "-0.2 0.1 0 0";

  fuzz_try_calibration (fuzz_write_file ("camera", data, size), NULL);

  /* The length chooses a second use, so that inputs stay plain files. */
  if (size % 4 == 0) {
    fuzz_write_file ("distortion", distortion, sizeof distortion - 1);
    fuzz_try_calibration ("camera,distortion", NULL);
  } else if (size % 4 == 1) {
    fuzz_try_calibration ("camera", size % 8 == 1 ? "1" : "right");
  }
}
