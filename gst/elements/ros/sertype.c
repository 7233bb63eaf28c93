#include "gst/elements/ros/sertype.h"

#include <dds/ddsi/ddsi_serdata.h>
#include <dds/ddsi/ddsi_sertype.h>
#include <string.h>

typedef struct ddsi_sertype Sertype;
typedef struct ddsi_serdata Serdata;

typedef struct
{
  Serdata parent;
  guint32 size;
  guint8 bytes[]; /* Cyclone reads on to a multiple of four */
} Sample;

/* ROS's types have no key, so all that is not data is empty. */
static Serdata *
sample_new (const Sertype *type, enum ddsi_serdata_kind kind,
    const GByteArray *cdr)
{
  guint32 size = kind == SDK_DATA ? cdr->len : 0;
  Sample *sample = g_malloc0 (sizeof (Sample) + size + 3);

  ddsi_serdata_init (&sample->parent, type, kind);
  sample->size = size;
  if (size > 0)
    memcpy (sample->bytes, cdr->data, size);
  return &sample->parent;
}

static Serdata *
from_sample (const Sertype *type, enum ddsi_serdata_kind kind, const void *cdr)
{
  return sample_new (type, kind, cdr);
}

static void
free_sample (Serdata *sample)
{
  g_free (sample);
}

static Serdata *
to_untyped (const Serdata *sample)
{
  Serdata *key = sample_new (sample->type, SDK_KEY, NULL);

  key->type = NULL;
  return key;
}

static bool
have_equal_keys (const Serdata *a, const Serdata *b)
{
  return true;
}

static void
get_keyhash (const Serdata *sample, struct ddsi_keyhash *hash, bool force_md5)
{
  memset (hash, 0, sizeof (*hash));
}

static uint32_t
get_size (const Serdata *sample)
{
  return ((const Sample *) sample)->size;
}

static void
copy_bytes (const Serdata *sample, size_t offset, size_t size, void *to)
{
  memcpy (to, ((const Sample *) sample)->bytes + offset, size);
}

static Serdata *
lend_bytes (const Serdata *sample, size_t offset, size_t size,
    ddsrt_iovec_t *loan)
{
  loan->iov_base = ((Sample *) sample)->bytes + offset;
  loan->iov_len = size;
  return ddsi_serdata_ref (sample);
}

static void
return_bytes (Serdata *sample, const ddsrt_iovec_t *loan)
{
  ddsi_serdata_unref (sample);
}

/* For Cyclone's trace. */
static size_t
print (const Sertype *type, const Serdata *sample, char *text, size_t size)
{
  return g_snprintf (text, size, "%u bytes", get_size (sample));
}

static const struct ddsi_serdata_ops serdata_ops = {
  .eqkey = have_equal_keys,
  .get_size = get_size,
  .from_sample = from_sample,
  .to_ser = copy_bytes,
  .to_ser_ref = lend_bytes,
  .to_ser_unref = return_bytes,
  .to_untyped = to_untyped,
  .free = free_sample,
  .print = print,
  .get_keyhash = get_keyhash,
};

static void
free_type (Sertype *type)
{
  ddsi_sertype_fini (type);
  g_free (type);
}

/* Cyclone compares and hashes the names itself, and there is nothing else. */
static bool
types_are_equal (const Sertype *a, const Sertype *b)
{
  return true;
}

static uint32_t
hash_type (const Sertype *type)
{
  return 0;
}

static const struct ddsi_sertype_ops sertype_ops = {
  .version = ddsi_sertype_v0,
  .free = free_type,
  .equal = types_are_equal,
  .hash = hash_type,
};

dds_entity_t
gst_ros_create_topic (dds_entity_t participant, const gchar *name,
    FidRosType type)
{
  const FidRosTypeInfo *info = fid_ros_type_get_info (type);
  g_autofree gchar *topic_name = g_strconcat ("rt", name, NULL);
  g_autofree gchar *type_name =
      g_strdup_printf ("%s::msg::dds_::%s_", info->package, info->name);
  Sertype *sertype = g_new0 (Sertype, 1);
  dds_entity_t topic;

  ddsi_sertype_init_flags (sertype, type_name, &sertype_ops, &serdata_ops,
      DDSI_SERTYPE_FLAG_TOPICKIND_NO_KEY);
  sertype->allowed_data_representation = DDS_DATA_REPRESENTATION_FLAG_XCDR1;
  topic = dds_create_topic_sertype (participant, topic_name, &sertype, NULL,
      NULL, NULL);
  if (topic < 0)
    free_type (sertype);
  return topic;
}
