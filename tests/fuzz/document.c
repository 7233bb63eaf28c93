/* YAML, JSON and XML in any encoding, packed or not, and as dictionary files.
 */
#include "lib/io/document/document.h"
#include "lib/detect/decode/codebook.h"
#include "lib/io/dictionary-file.h"
#include "tests/fuzz/fuzz.h"

/* Aliases can make a tree far larger than its text. */
#define MAX_VISITS 10000

static void
check_node (JsonNode *node, guint depth, guint *visits)
{
  const gchar *text = fid_document_get_string (node);
  g_autoptr (GList) children = NULL;
  gdouble number;

  g_assert_cmpuint (depth, <=, FID_DOCUMENT_MAX_DEPTH + 1);
  if (text)
    g_assert_true (g_utf8_validate (text, -1, NULL));
  if (fid_document_get_number (node, &number))
    g_assert_true (isfinite (number));

  if (JSON_NODE_HOLDS_ARRAY (node))
    children = json_array_get_elements (json_node_get_array (node));
  else if (JSON_NODE_HOLDS_OBJECT (node))
    children = json_object_get_values (json_node_get_object (node));
  for (GList *child = children; child && ++*visits < MAX_VISITS;
       child = child->next)
    check_node (child->data, depth + 1, visits);
}

/* No code of a dictionary may be read as another id. */
static void
try_dictionary (const gchar *path)
{
  g_autoptr (GError) error = NULL;
  FidDictionary *own = fid_dictionary_load (path, &error);
  g_autoptr (FidCodebook) codebook = NULL;

  if (!fuzz_check_outcome (own != NULL, &error))
    return;

  codebook = fid_codebook_new (NULL, own, NULL, &error);
  g_assert_no_error (error);
  for (guint id = 0; id < own->n_codes; id++) {
    FidMatch match;

    if (fid_codebook_match (codebook, own->codes[id], own->layout, 0, &match) &&
        match.kind == FID_MATCH_WANTED)
      g_assert_cmpuint (match.hit.id, ==, id);
  }
}

void
fuzz_one (const guint8 *data, gsize size)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (JsonNode) root =
      fid_document_load (fuzz_write_file ("document", data, size), &error);
  guint visits = 0;

  if (fuzz_check_outcome (root != NULL, &error)) {
    check_node (root, 0, &visits);
    try_dictionary ("document");
  }
}
