/* Dictionaries as OpenCV's Dictionary::writeDictionary() saves them. */
#pragma once

#include "lib/model/dictionary.h"

G_BEGIN_DECLS

#define FID_DICTIONARY_FILE_MAX_CODES 65536

/* Reads YAML, XML or JSON. The dictionary is named after the file, without its
 * folder and extensions. Errors name the file. */
FidDictionary *fid_dictionary_load (const gchar *path, GError **error);

G_END_DECLS
