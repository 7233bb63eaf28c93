/* The codes are those of Krogius, Haggenmiller and Olson, "Flexible layouts for
 * fiducial tags", as AprilTag 3.3 has them. They are copyright The Regents of
 * The University of Michigan, under the licence in LICENSE.apriltag.
 *
 * AprilTag's generator goes through first + k STRIDE modulo 2^bits, for k = 0,
 * 1, 2 and so on, and keeps each word that is far from all earlier ones. That
 * search is too slow to repeat, so the tables hold the steps of k from one code
 * to the next, which take a third of the codes' own room. */
#include "lib/model/codes/apriltag.h"

#define STRIDE 982451653
#define INVERSE_STRIDE \
  G_GUINT64_CONSTANT (0x322955bc783a310d) /* modulo 2^64 \
                                           */

G_STATIC_ASSERT (STRIDE *INVERSE_STRIDE == 1);

typedef struct
{
  guint n_codes;
  guint64 first;
  guint64 last_k;
  const gchar *steps; /* unsigned LEB128, in Base64 */
} Family;

static const Family families[FID_N_LAYOUTS] = {
  [FID_LAYOUT_STANDARD_41] = {
#include "lib/model/codes/standard41h12.inc"
  },
  [FID_LAYOUT_STANDARD_52] = {
#include "lib/model/codes/standard52h13.inc"
  },
  [FID_LAYOUT_CUSTOM_48] = {
#include "lib/model/codes/custom48h12.inc"
  },
  [FID_LAYOUT_CIRCLE_21] = {
#include "lib/model/codes/circle21h7.inc"
  },
  [FID_LAYOUT_CIRCLE_49] = {
#include "lib/model/codes/circle49h12.inc"
  },
};

/* For each bit of AprilTag's word, that of our code. From the highest, they are
 * the cells between the upper halves of the diagonals, the same cells in each
 * quarter turn clockwise, and any middle cell. */
static void
order_bits (const FidLayout *layout, guint8 order[FID_LAYOUT_MAX_BITS])
{
  guint quarter = layout->n_bits / 4, top = layout->n_bits - 1, count = 0;

  order[0] = layout->n_bits / 2;
  for (guint i = 0; i < layout->n_bits; i++) {
    const FidDataCell *cell = &layout->bits[i];

    if (cell->column < cell->row ||
        cell->column >= layout->side - 1 - cell->row)
      continue;
    for (guint turn = 0, bit = i; turn < 4; turn++) {
      order[top - turn * quarter - count] = bit;
      bit = layout->bits[bit].turned;
    }
    count++;
  }
}

static guint64
read_step (const guint8 **bytes)
{
  guint64 step = 0;
  guint shift = 0;

  do {
    step |= (guint64) (**bytes & 127) << shift;
    shift += 7;
  } while (*(*bytes)++ & 128);
  return step;
}

guint64 *
fid_apriltag_codes_new (const FidLayout *layout, guint *n_codes)
{
  const Family *family = &families[layout->index];
  gsize size;
  g_autofree guint8 *steps = g_base64_decode (family->steps, &size);
  const guint8 *next = steps;
  guint64 *codes = g_new0 (guint64, family->n_codes), word = family->first;
  guint8 order[FID_LAYOUT_MAX_BITS] = { 0 };

  order_bits (layout, order);
  for (guint id = 0; id < family->n_codes; id++) {
    word += id > 0 ? read_step (&next) * STRIDE : 0;
    for (guint i = 0; i < layout->n_bits; i++)
      codes[id] |= (word >> i & 1) << order[i];
  }
  *n_codes = family->n_codes;
  return codes;
}

gboolean
fid_apriltag_may_have (const FidLayout *layout, guint64 code)
{
  const Family *family = &families[layout->index];
  guint64 mask = (G_GUINT64_CONSTANT (1) << layout->n_bits) - 1;
  guint8 order[FID_LAYOUT_MAX_BITS] = { 0 };

  order_bits (layout, order);
  for (gint turn = 0; turn < 4; turn++) {
    guint64 word = 0;

    for (guint i = 0; i < layout->n_bits; i++)
      word |= (code >> order[i] & 1) << i;
    if (((word - family->first) * INVERSE_STRIDE & mask) <= family->last_k)
      return TRUE;
    code = fid_layout_turn (layout, code);
  }
  return FALSE;
}
