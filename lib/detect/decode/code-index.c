/* A code with t wrong bits has one of t + 1 parts right, so each part gets a
 * table: Norouzi, Punjani and Fleet's multi-index hashing. */
#include "lib/detect/decode/code-index.h"

#define MAX_KEY_BITS 12

/* The ids, sorted by key. */
typedef struct
{
  guint *starts; /* by key, and one more */
  guint *ids;
} Table;

struct _FidCodeIndex
{
  const FidDictionary *dictionary;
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
fill_table (FidCodeIndex *index, guint part)
{
  const guint64 *codes = index->dictionary->codes;
  guint count = index->dictionary->n_codes;
  Table *table = &index->tables[part];

  table->starts = g_new0 (guint, index->key_mask + 2);
  table->ids = g_new (guint, count);

  for (guint id = 0; id < count; id++)
    table->starts[key_of (index, codes[id], part)]++;
  for (guint key = 0; key <= index->key_mask; key++)
    table->starts[key + 1] += table->starts[key];
  for (guint id = count; id-- > 0;)
    table->ids[--table->starts[key_of (index, codes[id], part)]] = id;
}

FidCodeIndex *
fid_code_index_new (const FidDictionary *dictionary)
{
  FidCodeIndex *index = g_new0 (FidCodeIndex, 1);

  index->dictionary = dictionary;
  index->correctable = fid_dictionary_correctable (dictionary);
  index->part_bits = dictionary->layout->n_bits / (index->correctable + 1);
  index->key_mask = (1u << MIN (index->part_bits, MAX_KEY_BITS)) - 1;
  for (guint part = 0; part <= index->correctable; part++)
    fill_table (index, part);
  return index;
}

void
fid_code_index_free (FidCodeIndex *index)
{
  for (guint part = 0; part <= index->correctable; part++) {
    g_free (index->tables[part].starts);
    g_free (index->tables[part].ids);
  }
  g_free (index);
}

FidCodeTurns
fid_code_turns (const FidLayout *layout, guint64 code)
{
  FidCodeTurns turns = { { code } };

  for (gint i = 3; i > 0; i--)
    turns.upright[i] = fid_layout_turn (layout, turns.upright[(i + 1) % 4]);
  return turns;
}

gboolean
fid_code_index_find (const FidCodeIndex *index, const FidCodeTurns *read,
    FidCodeHit *hit)
{
  const guint64 *codes = index->dictionary->codes;
  gboolean unique = FALSE;

  *hit = (FidCodeHit){ .distance = index->correctable + 1 };
  for (guint n = 0; n < 4 * (index->correctable + 1); n++) {
    guint part = n / 4, turns = n % 4;
    const Table *table = &index->tables[part];
    guint64 code = read->upright[turns];
    guint key = key_of (index, code, part);

    for (guint i = table->starts[key]; i < table->starts[key + 1]; i++) {
      guint id = table->ids[i], distance = fid_code_distance (code, codes[id]);

      if (distance < hit->distance) {
        *hit = (FidCodeHit){ id, turns, distance };
        unique = TRUE;
      } else if (distance == hit->distance && id != hit->id) {
        unique = FALSE;
      }
    }
  }
  return unique;
}
