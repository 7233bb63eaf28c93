#include "lib/camera/remap/kernel.h"

static inline uint8_t
interpolate (const uint8_t *window, ptrdiff_t stride, int spot, int left,
    int right)
{
  int x = spot >> FID_REMAP_DOWN_BITS, y = spot & FID_REMAP_DOWN_MASK;
  int across = x % FID_REMAP_ONE, down = y % FID_REMAP_ONE;
  const uint8_t *top = window + y / FID_REMAP_ONE * stride + x / FID_REMAP_ONE;
  const uint8_t *bottom = down ? top + stride : top;

  return fid_remap_level (
      fid_remap_share (top[left], top[right], across, FID_REMAP_ONE - down) +
      fid_remap_share (bottom[left], bottom[right], across, down));
}

void
fid_remap_line_c (const FidRemapUnit *unit, const FidRemapLine *line,
    const uint8_t *source, ptrdiff_t stride, uint8_t *out)
{
  const FidRemapUnit lanes = *unit;
  const uint16_t *spots = line->spots;

  for (int i = 0; i < line->count; i++, spots += lanes.n_spots) {
    const uint8_t *window =
        source + line->windows[i].row * stride + line->windows[i].byte;

    for (int lane = 0; lane < lanes.size; lane++)
      *out++ = interpolate (window, stride, spots[lanes.spot[lane]],
          lanes.left[lane], lanes.right[lane]);
  }
}

FidRemapKernel
fid_remap_kernel (FidSimd simd)
{
#if defined(__x86_64__)
  if (simd == FID_SIMD_AVX2)
    return fid_remap_line_avx2;
#elif defined(__aarch64__)
  if (simd == FID_SIMD_NEON)
    return fid_remap_line_neon;
#endif
  return fid_remap_line_c;
}
