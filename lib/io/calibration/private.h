/* Every kind of calibration file is first made a tree of named fields, in which
 * one reader then looks for cameras. */
#pragma once

#include "lib/io/calibration/calibration-file.h"
#include "lib/io/document/private.h"

G_BEGIN_DECLS

/* numbers.c */

/* Room for a camera matrix and the longest distortion. */
#define FID_NUMBERS_MAX (9 + FID_CAMERA_MAX_DISTORTION)

typedef struct
{
  guint count; /* may exceed the room, and then the rest is not kept */
  gdouble values[FID_NUMBERS_MAX];
} FidNumbers;

/* Appends the numbers of a matrix in any tool's form. FALSE if @node holds
 * anything but finite numbers. */
gboolean fid_numbers_append (FidNumbers *numbers, JsonNode *node);

/* Appends binary values of a NumPy @type, such as "<f8". */
gboolean fid_numbers_append_raw (FidNumbers *numbers, const gchar *type,
    const guint8 *data, gsize size);

JsonNode *fid_numbers_to_node (const FidNumbers *numbers);

/* numpy.c */

#define FID_NPY_MAGIC "\x93NUMPY"

gboolean fid_bytes_have_magic (GBytes *bytes, gsize offset, const gchar *magic);

/* A short array or a text; NULL for anything else. */
JsonNode *fid_npy_parse (GBytes *bytes);
JsonNode *fid_npz_parse (GBytes *bytes, GError **error);

/* listing.c */

gboolean fid_listing_recognize (const gchar *text);

/* Whether @text holds an array as NumPy prints it, which is not YAML. */
gboolean fid_listing_has_printed_array (const gchar *text);

/* An object, or an array if @text has numbers and no names. */
JsonNode *fid_listing_parse (const gchar *text, GError **error);

/* fields.c */

/* The members of an object that belong to one camera. */
typedef struct _FidFields FidFields;
struct _FidFields
{
  GHashTable
      *keys; /* from a key's letters and digits in lower case to the key */
  JsonObject *object;
  /* What sets a stereo camera's keys apart, as in "left_K" and "M2". */
  const gchar *prefix, *suffix;
  const FidFields *outer;
};

typedef struct
{
  const gchar *key; /* as the file spells it */
  JsonNode *node; /* NULL if there is no such field */
} FidField;

void fid_fields_init (FidFields *fields, JsonObject *object,
    const FidFields *outer);
void fid_fields_clear (FidFields *fields);

/* The first field that has one of @names, which are parted by spaces, and whose
 * value passes @test, which may be NULL. */
FidField fid_fields_find (const FidFields *fields, const gchar *names,
    gboolean (*test) (JsonNode *node));

gchar *fid_fields_fold_name (const gchar *name);

/* A listing holds even a single value in an array. This takes it out. */
JsonNode *fid_single_value (JsonNode *node);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (FidFields, fid_fields_clear)

/* camera.c */

gboolean fid_fields_hold_camera (const FidFields *fields);

/* Adds lines to @notice. */
gboolean fid_fields_read_camera (const FidFields *fields, FidCamera *camera,
    GString *notice, GError **error);

gboolean fid_numbers_begin_with_matrix (const FidNumbers *numbers);

/* model.c */

/* The model is named by the camera's @fields, or else by the @section that
 * holds its distortion, which may be NULL, or else by one around it. */
gboolean fid_fields_read_model (const FidFields *fields,
    const FidFields *section, FidLensModel *model, gboolean *is_named,
    GError **error);

/* size.c */

/* Needs @camera's principal point. The size stays 0 if no field gives it. */
gboolean fid_fields_read_size (const FidFields *fields, FidCamera *camera,
    GError **error);

/* shutter.c */

/* Needs @camera's size. Adds lines to @notice. */
gboolean fid_fields_read_shutter (const FidFields *fields, FidCamera *camera,
    GString *notice, GError **error);

/* search.c */

gboolean fid_calibration_search (JsonNode *root, const gchar *pick,
    FidCamera *camera, GString *notice, GError **error);

G_END_DECLS
