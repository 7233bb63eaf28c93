/* The values of string properties. Each input goes to all of their parsers. */
#include "lib/calibrate/pattern.h"
#include "lib/detect/decode/codebook.h"
#include "lib/io/board/board-file.h"
#include "lib/io/board/pattern.h"
#include "lib/model/sizes.h"
#include "lib/render/scene.h"
#include "tests/fuzz/fuzz.h"

static void
try_boards (const gchar *text)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (GPtrArray) boards = fid_board_load_list (text, &error);

  if (fuzz_check_outcome (boards != NULL, &error))
    for (guint i = 0; i < boards->len; i++)
      fuzz_check_board (boards->pdata[i]);
}

static void
try_pattern (const gchar *text)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (FidPattern) pattern = fid_pattern_load (text, &error);

  if (fuzz_check_outcome (pattern != NULL, &error) && !pattern->board)
    g_assert_true (pattern->rows > 0 && isnormal (pattern->square));
}

static void
try_sizes (const gchar *text)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (GArray) sizes = fid_sizes_parse (text, &error);

  if (!fuzz_check_outcome (sizes != NULL, &error))
    return;
  for (guint i = 0; i < sizes->len; i++) {
    const FidSizeRange *range = &g_array_index (sizes, FidSizeRange, i);

    g_assert_true (range->size > 0 && isfinite (range->size));
    g_assert_cmpfloat (fid_sizes_lookup (sizes, range->ids.last, 0), ==,
        range->size);
  }
}

static void
try_codebook (const gchar *dictionaries, const gchar *ids)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (FidCodebook) codebook =
      fid_codebook_new (dictionaries, NULL, ids, &error);

  if (fuzz_check_outcome (codebook != NULL, &error))
    g_assert_nonnull (fid_codebook_get_largest (codebook, 0));
}

static void
try_scene (gchar *dictionary, gchar *axis)
{
  FidSceneSettings settings = { .dictionary = dictionary,
    .marker_size = FID_DEFAULT_MARKER_SIZE,
    .axis = axis };
  g_autoptr (GError) error = NULL;
  g_autoptr (FidScene) scene = fid_scene_new (&settings, &error);

  fuzz_check_outcome (scene != NULL, &error);
}

void
fuzz_one (const guint8 *data, gsize size)
{
  g_autofree gchar *text = fuzz_property_string (data, size);

  fuzz_try_calibration (text, NULL);
  fuzz_try_calibration ("{left: {K: [9, 0, 5, 0, 9, 5, 0, 0, 1]}}", text);
  try_boards (text);
  try_pattern (text);
  try_sizes (text);
  try_codebook (text, NULL);
  try_codebook ("4x4_50", text);
  try_scene (text, "0,0,1");
  try_scene ("4x4_50", text);
}
