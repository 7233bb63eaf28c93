#include "lib/camera/remap/kernel.h"

#ifdef __aarch64__
#include <arm_neon.h>

#define ROW (FID_REMAP_ONE << 8) /* in the scale of the rows' weights */

static inline uint8x8_t
interpolate (const uint8_t *window, ptrdiff_t stride, int rows,
    uint16x8_t spots, uint8x8_t left, uint8x8_t right)
{
  uint8x8_t byte =
      vmovn_u16 (vshrq_n_u16 (spots, FID_REMAP_DOWN_BITS + FID_REMAP_BITS));
  /* Twice the fraction, and twice the rest. */
  uint8x8_t right_weight =
      vand_u8 (vshrn_n_u16 (spots, FID_REMAP_DOWN_BITS - 1),
          vdup_n_u8 (2 * (FID_REMAP_ONE - 1)));
  uint8x8_t left_weight = vsub_u8 (vdup_n_u8 (2 * FID_REMAP_ONE), right_weight);
  uint16x8_t down =
      vshlq_n_u16 (vandq_u16 (spots, vdupq_n_u16 (FID_REMAP_DOWN_MASK)), 8);
  int16x8_t shares = vdupq_n_s16 (0);

  left = vadd_u8 (left, byte);
  right = vadd_u8 (right, byte);
  for (int i = 0; i < rows; i++) {
    uint8x16_t samples = vld1q_u8 (window + i * stride);
    uint16x8_t across =
        vmlal_u8 (vmull_u8 (vqtbl1_u8 (samples, left), left_weight),
            vqtbl1_u8 (samples, right), right_weight);
    uint16x8_t weight =
        vqsubq_u16 (vdupq_n_u16 (ROW), vabdq_u16 (down, vdupq_n_u16 (i * ROW)));

    shares = vaddq_s16 (shares,
        vqrdmulhq_s16 (vreinterpretq_s16_u16 (across),
            vreinterpretq_s16_u16 (weight)));
  }
  return vqrshrun_n_s16 (shares, 4);
}

void
fid_remap_line_neon (const FidRemapUnit *unit, const FidRemapLine *line,
    const uint8_t *source, ptrdiff_t stride, uint8_t *out)
{
  const FidRemapLine own = *line;
  ptrdiff_t size = unit->size, n_spots = unit->n_spots;
  uint8x8_t left = vld1_u8 (unit->left), right = vld1_u8 (unit->right);
  uint8x16_t spread = vreinterpretq_u8_u16 (vmlaq_n_u16 (vdupq_n_u16 (0x0100),
      vmovl_u8 (vld1_u8 (unit->spot)), 0x0202));

  for (ptrdiff_t i = 0; i < own.count; i++) {
    const uint8_t *window =
        source + own.windows[i].row * stride + own.windows[i].byte;
    uint8x16_t spots = vld1q_u8 ((const uint8_t *) (own.spots + i * n_spots));

    fid_remap_prefetch (window, stride, own.rows);
    vst1_u8 (out + i * size,
        interpolate (window, stride, own.rows,
            vreinterpretq_u16_u8 (vqtbl1q_u8 (spots, spread)), left, right));
  }
}
#endif
