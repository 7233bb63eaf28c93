#include "lib/math/statistics.h"

/* Hoare's selection. */
gdouble
fid_median (gdouble *values, guint n)
{
  gssize middle = n / 2, low = 0, high = (gssize) n - 1;

  while (low < high) {
    gdouble pivot = values[middle];
    gssize up = low, down = high;

    while (up <= down) {
      while (values[up] < pivot)
        up++;
      while (pivot < values[down])
        down--;
      if (up <= down) {
        gdouble swapped = values[up];

        values[up++] = values[down];
        values[down--] = swapped;
      }
    }
    if (down < middle)
      low = up;
    if (middle < up)
      high = down;
  }
  return values[middle];
}
