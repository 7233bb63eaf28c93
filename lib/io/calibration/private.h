/* Every kind of calibration file is first made a tree of named fields, which is
 * then searched for a camera in any of the formats/. Names are in lower case,
 * without punctuation. */
#pragma once

#include "lib/io/calibration/calibration-file.h"
#include "lib/io/document/private.h"

G_BEGIN_DECLS

/* Names that can mean nothing else. */
#define FID_MATRIX_NAMES \
  "cameramatrix intrinsicmatrix intrinsicsmatrix calibrationmatrix cammatrix " \
  "cameramtx cammtx cammat cameramat camerak kmatrix mtx"
#define FID_DISTORTION_NAMES \
  "distortioncoefficients distortioncoefficient distortioncoeffs " \
  "distortioncoeff distortioncoefs distortioncoef " \
  "distcoeffs distcoeff distcoefs distcoef distcoefficients " \
  "distortionparameters distortionparams " \
  "distortionmatrix distortionvector cameradistortion distortion distortions " \
  "dist kc"

/* Pixels further from square than this are numbers in the wrong order. */
#define FID_MAX_PIXEL_ASPECT 5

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

/* 0 if @node holds anything else. */
guint fid_numbers_count (JsonNode *node);

/* Whether every number from @start on is 0. */
gboolean fid_numbers_end_at (const FidNumbers *numbers, guint start);

gboolean fid_numbers_begin_with_matrix (const FidNumbers *numbers);

/* By rows or by columns. */
gboolean fid_numbers_are_camera_matrix (JsonNode *node);

/* Needs @camera's model. */
gboolean fid_numbers_to_distortion (const FidNumbers *numbers,
    FidCamera *camera, GError **error);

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

/* table.c */

/* Whether @text is a spreadsheet's: cells that hold one value each. */
gboolean fid_table_recognize (const gchar *text);

/* As a listing, or a list of objects if the names are in a header. */
JsonNode *fid_table_parse (const gchar *text, GError **error);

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

/* Makes @inner the fields of @field, and gives it; NULL if that is no object.
 */
const FidFields *fid_field_open (FidField field, FidFields *inner);

/* The same, and whether it has one of @names. */
gboolean fid_field_enter (FidField field, const gchar *names, FidFields *inner);

/* These three leave their result alone if there is no such field. */
gboolean fid_field_read_numbers (FidField field, FidNumbers *numbers,
    GError **error);
gboolean fid_field_read_optional (FidField field, guint count, gdouble *values,
    GError **error);
gboolean fid_field_read_matrix (FidField field, FidCamera *camera,
    GError **error);

gboolean fid_fields_read_required (const FidFields *fields, const gchar *names,
    guint count, gdouble *values, GError **error);

/* FALSE for false, zeros, "none" and anything empty. */
gboolean fid_value_is_set (JsonNode *node);

gchar *fid_fields_fold_name (const gchar *name);

/* A listing holds even a single value in an array. This takes it out. */
JsonNode *fid_single_value (JsonNode *node);

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (FidFields, fid_fields_clear)

/* camera.c */

gboolean fid_fields_hold_camera (const FidFields *fields);

/* The section around a camera's @fields; NULL if that is another camera's. */
const FidFields *fid_fields_around (const FidFields *fields);

/* The camera's own name, or NULL. */
const gchar *fid_fields_name_camera (const FidFields *fields);

/* Adds lines to @notice. */
gboolean fid_fields_read_camera (const FidFields *fields, FidCamera *camera,
    GString *notice, GError **error);

/* model.c */

/* Whether @node is the name of a lens model, be it one that we lack. */
gboolean fid_lens_model_is_named (JsonNode *node);

/* Leaves @model alone if there is no such field. */
gboolean fid_field_read_model (FidField field, FidLensModel *model,
    GError **error);

/* The model is named by the camera's @fields, or else by the @section that
 * holds its distortion, which may be NULL, or else by one around it. */
gboolean fid_fields_read_model (const FidFields *fields,
    const FidFields *section, FidLensModel *model, gboolean *is_named,
    GError **error);

/* size.c */

/* Needs @camera's principal point. The size stays 0 if no field gives it. */
gboolean fid_fields_read_size (const FidFields *fields, FidCamera *camera,
    GError **error);

/* Fails unless the sides, which come from @field, are whole numbers. */
gboolean fid_field_set_size (FidField field, gdouble width, gdouble height,
    FidCamera *camera, GError **error);

/* Applies the fields that say how the pictures were cropped and scaled since
 * the calibration. Needs @camera's size, if the file gives one. */
gboolean fid_fields_apply_window (const FidFields *fields, FidCamera *camera,
    GError **error);

/* unread.c */

/* Fails for a field that changes the geometry and is not in @camera. Adds lines
 * to @notice for those that only may. */
gboolean fid_fields_check_unread (const FidFields *fields,
    const FidCamera *camera, GString *notice, GError **error);

/* For a camera whose distortion was not found. Fails if it seems to have one.
 */
gboolean fid_fields_check_no_distortion (const FidFields *fields,
    GError **error);

/* shutter.c */

/* Needs @camera's size. Adds lines to @notice. */
gboolean fid_fields_read_shutter (const FidFields *fields, FidCamera *camera,
    GString *notice, GError **error);

/* search.c */

gboolean fid_calibration_search (JsonNode *root, const gchar *pick,
    FidCamera *camera, GString *notice, GError **error);

G_END_DECLS
