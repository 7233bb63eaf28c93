/* A code with t wrong bits has one of t + 1 parts right, so each part gets a
 * table: Norouzi, Punjani and Fleet's multi-index hashing. */
#include "lib/detect/decode/code-index.h"

#define MAX_KEY_BITS 12

/* Entry 4 id + turns is a code in one of its turns. They are sorted by key. */
typedef struct
{
  guint *starts; /* by key, and one more */
  guint64 *codes;
  guint *entries;
} Table;

struct _FidCodeIndex
{
  guint correctable;
  guint part_bits, key_mask;
  Table tables[FID_CODE_MAX_CORRECTABLE + 1];
};

static inline guint
key_of (const FidCodeIndex *index, guint64 code, guint part)
{
  return code >> part * index->part_bits & index->key_mask;
}

static void
fill_table (FidCodeIndex *index, guint part, const guint64 *codes, guint count)
{
  Table *table = &index->tables[part];

  table->starts = g_new0 (guint, index->key_mask + 2);
  table->codes = g_new (guint64, count);
  table->entries = g_new (guint, count);

  for (guint entry = 0; entry < count; entry++)
    table->starts[key_of (index, codes[entry], part)]++;
  for (guint key = 0; key <= index->key_mask; key++)
    table->starts[key + 1] += table->starts[key];
  for (guint entry = count; entry-- > 0;) {
    guint place = --table->starts[key_of (index, codes[entry], part)];

    table->codes[place] = codes[entry];
    table->entries[place] = entry;
  }
}

FidCodeIndex *
fid_code_index_new (const FidDictionary *dictionary)
{
  FidCodeIndex *index = g_new0 (FidCodeIndex, 1);
  guint n_entries = 4 * dictionary->n_codes;
  g_autofree guint64 *codes = g_new (guint64, n_entries);

  index->correctable = fid_dictionary_correctable (dictionary);
  index->part_bits = dictionary->layout->n_bits / (index->correctable + 1);
  index->key_mask = (1u << MIN (index->part_bits, MAX_KEY_BITS)) - 1;

  for (guint i = 0; i < n_entries; i++)
    codes[i] = i % 4 ? fid_layout_turn (dictionary->layout, codes[i - 1])
                     : dictionary->codes[i / 4];
  for (guint part = 0; part <= index->correctable; part++)
    fill_table (index, part, codes, n_entries);
  return index;
}

void
fid_code_index_free (FidCodeIndex *index)
{
  for (guint part = 0; part <= index->correctable; part++) {
    g_free (index->tables[part].starts);
    g_free (index->tables[part].codes);
    g_free (index->tables[part].entries);
  }
  g_free (index);
}

gboolean
fid_code_index_find (const FidCodeIndex *index, guint64 code, FidCodeHit *hit)
{
  gboolean unique = FALSE;

  *hit = (FidCodeHit){ .distance = index->correctable + 1 };
  for (guint part = 0; part <= index->correctable; part++) {
    const Table *table = &index->tables[part];
    guint key = key_of (index, code, part);

    for (guint i = table->starts[key]; i < table->starts[key + 1]; i++) {
      guint distance = fid_code_distance (code, table->codes[i]);

      if (distance < hit->distance) {
        *hit = (FidCodeHit){ table->entries[i] / 4, table->entries[i] % 4,
          distance };
        unique = TRUE;
      } else if (distance == hit->distance &&
          table->entries[i] / 4 != hit->id) {
        unique = FALSE;
      }
    }
  }
  return unique;
}
