#include "config.h"

#include "lib/io/ros/mcap.h"

#include "lib/io/ros/bytes.h"
#include "lib/io/ros/spool.h"

#include <string.h>
#include <zlib.h>

#define MAGIC "\x89MCAP0\r\n"
#define LARGEST_CHUNK (4 << 20)
#define NO_CRC 0
#define NO_COMPRESSION ""

typedef enum
{
  OP_HEADER = 0x01,
  OP_FOOTER = 0x02,
  OP_SCHEMA = 0x03,
  OP_CHANNEL = 0x04,
  OP_MESSAGE = 0x05,
  OP_CHUNK = 0x06,
  OP_MESSAGE_INDEX = 0x07,
  OP_CHUNK_INDEX = 0x08,
  OP_STATISTICS = 0x0b,
  OP_SUMMARY_OFFSET = 0x0e,
  OP_DATA_END = 0x0f,
} Opcode;

typedef struct
{
  guint id;
  gchar *topic;
  FidRosType type;
  guint64 n_messages;
  GByteArray *index; /* its messages in the open chunk; NULL if it has none */
} Channel;

typedef struct
{
  guint64 start, end;
} Span;

struct _FidMcapWriter
{
  guint64 size; /* of the file so far */
  GByteArray *next; /* the bytes that follow those */

  GPtrArray *channels;
  GHashTable *by_topic;
  guint n_of_type[FID_ROS_N_TYPES];

  GByteArray *chunk; /* the open one's records */
  Span chunk_times;
  FidSpool *chunk_indexes;

  guint64 n_messages;
  guint n_chunks;
  Span times;
};

static void
add_string (GByteArray *out, const gchar *text)
{
  fid_bytes_add_integer (out, strlen (text), 4);
  g_byte_array_append (out, (const guint8 *) text, strlen (text));
}

static void
add_span (GByteArray *out, Span span)
{
  fid_bytes_add_integer (out, span.start, 8);
  fid_bytes_add_integer (out, span.end, 8);
}

/* Records, maps and arrays start with their length, which is set at their end.
 * These give and take the offset of the content. */
static guint
begin_record (GByteArray *out, Opcode opcode)
{
  fid_bytes_add_integer (out, opcode, 1);
  fid_bytes_add_integer (out, 0, 8);
  return out->len;
}

static void
end_record (GByteArray *out, guint start)
{
  fid_bytes_set_integer (out, start - 8, out->len - start, 8);
}

static guint
begin_map (GByteArray *out)
{
  fid_bytes_add_integer (out, 0, 4);
  return out->len;
}

static void
end_map (GByteArray *out, guint start)
{
  fid_bytes_set_integer (out, start - 4, out->len - start, 4);
}

/* Where in the file the next byte will be. */
static guint64
position (const FidMcapWriter *self)
{
  return self->size + self->next->len;
}

static void
hand_over (FidMcapWriter *self, GString *out)
{
  g_string_append_len (out, (const gchar *) self->next->data, self->next->len);
  self->size += self->next->len;
  g_byte_array_set_size (self->next, 0);
}

static guint
schema_id (FidRosType type)
{
  return type + 1;
}

static void
add_schemas (FidMcapWriter *self)
{
  for (FidRosType type = 0; type < FID_ROS_N_TYPES; type++) {
    const FidRosTypeInfo *info = fid_ros_type_get_info (type);
    g_autofree gchar *name =
        g_strconcat (info->package, "/msg/", info->name, NULL);
    guint record = begin_record (self->next, OP_SCHEMA);

    fid_bytes_add_integer (self->next, schema_id (type), 2);
    add_string (self->next, name);
    add_string (self->next, "ros2msg");
    add_string (self->next, info->definition);
    end_record (self->next, record);
  }
}

static void
add_channel (GByteArray *out, const Channel *channel)
{
  guint record = begin_record (out, OP_CHANNEL), metadata;

  fid_bytes_add_integer (out, channel->id, 2);
  fid_bytes_add_integer (out, schema_id (channel->type), 2);
  add_string (out, channel->topic);
  add_string (out, "cdr");

  /* The form of a profile differs between releases of ROS. Given none, each
   * plays with its default, which is reliable and volatile. */
  metadata = begin_map (out);
  add_string (out, "offered_qos_profiles");
  add_string (out, "");
  add_string (out, "topic_type_hash");
  add_string (out, fid_ros_type_get_info (channel->type)->hash);
  end_map (out, metadata);
  end_record (out, record);
}

static void
channel_free (gpointer data)
{
  Channel *channel = data;

  g_free (channel->topic);
  g_clear_pointer (&channel->index, g_byte_array_unref);
  g_free (channel);
}

FidMcapWriter *
fid_mcap_writer_new (GString *out)
{
  FidMcapWriter *self = g_new0 (FidMcapWriter, 1);
  guint record;

  self->next = g_byte_array_new ();
  self->channels = g_ptr_array_new_with_free_func (channel_free);
  self->by_topic = g_hash_table_new (g_str_hash, g_str_equal);
  self->chunk = g_byte_array_new ();
  self->chunk_indexes = fid_spool_new ();

  g_byte_array_append (self->next, (const guint8 *) MAGIC, strlen (MAGIC));
  record = begin_record (self->next, OP_HEADER);
  add_string (self->next, "ros2");
  add_string (self->next, PACKAGE " " VERSION);
  end_record (self->next, record);
  add_schemas (self);
  hand_over (self, out);
  return self;
}

void
fid_mcap_writer_free (FidMcapWriter *self)
{
  g_byte_array_unref (self->next);
  g_hash_table_unref (self->by_topic);
  g_ptr_array_unref (self->channels);
  g_byte_array_unref (self->chunk);
  fid_spool_free (self->chunk_indexes);
  g_free (self);
}

static void
add_chunk (FidMcapWriter *self)
{
  GByteArray *out = self->next;
  guint record = begin_record (out, OP_CHUNK);

  add_span (out, self->chunk_times);
  fid_bytes_add_integer (out, self->chunk->len, 8);
  fid_bytes_add_integer (out, crc32 (0, self->chunk->data, self->chunk->len),
      4);
  add_string (out, NO_COMPRESSION);
  fid_bytes_add_integer (out, self->chunk->len, 8);
  g_byte_array_append (out, self->chunk->data, self->chunk->len);
  end_record (out, record);
}

/* Also notes in @chunk_index where they are. */
static void
add_message_indexes (FidMcapWriter *self, GByteArray *chunk_index)
{
  guint64 start = position (self);
  guint offsets = begin_map (chunk_index);

  for (guint i = 0; i < self->channels->len; i++) {
    Channel *channel = self->channels->pdata[i];
    g_autoptr (GByteArray) index = g_steal_pointer (&channel->index);
    guint record;

    if (!index)
      continue;
    fid_bytes_add_integer (chunk_index, channel->id, 2);
    fid_bytes_add_integer (chunk_index, position (self), 8);

    record = begin_record (self->next, OP_MESSAGE_INDEX);
    fid_bytes_add_integer (self->next, channel->id, 2);
    fid_bytes_add_integer (self->next, index->len, 4);
    g_byte_array_append (self->next, index->data, index->len);
    end_record (self->next, record);
  }
  end_map (chunk_index, offsets);
  fid_bytes_add_integer (chunk_index, position (self) - start, 8);
}

static void
close_chunk (FidMcapWriter *self)
{
  g_autoptr (GByteArray) index = NULL;
  guint64 start = position (self);
  guint record;

  if (self->chunk->len == 0)
    return;
  add_chunk (self);

  index = g_byte_array_new ();
  record = begin_record (index, OP_CHUNK_INDEX);
  add_span (index, self->chunk_times);
  fid_bytes_add_integer (index, start, 8);
  fid_bytes_add_integer (index, position (self) - start, 8);
  add_message_indexes (self, index);
  add_string (index, NO_COMPRESSION);
  fid_bytes_add_integer (index, self->chunk->len, 8); /* as stored */
  fid_bytes_add_integer (index, self->chunk->len, 8); /* as read */
  end_record (index, record);
  fid_spool_add (self->chunk_indexes, index->data, index->len);

  self->n_chunks++;
  g_byte_array_set_size (self->chunk, 0);
}

/* NULL if there is no room for another. */
static Channel *
ensure_channel (FidMcapWriter *self, const FidRosMessage *message)
{
  Channel *channel = g_hash_table_lookup (self->by_topic, message->topic);

  if (channel || self->n_of_type[message->type] == FID_MCAP_MAX_TARGETS)
    return channel;

  channel = g_new (Channel, 1);
  *channel = (Channel){ self->channels->len + 1, g_strdup (message->topic),
    message->type };
  g_ptr_array_add (self->channels, channel);
  g_hash_table_insert (self->by_topic, channel->topic, channel);
  self->n_of_type[message->type]++;
  add_channel (self->next, channel);
  return channel;
}

static void
widen_span (Span *span, gboolean is_empty, guint64 time)
{
  span->start = is_empty ? time : MIN (span->start, time);
  span->end = is_empty ? time : MAX (span->end, time);
}

static void
add_message (FidMcapWriter *self, Channel *channel, const GByteArray *cdr,
    guint64 time)
{
  guint record;

  widen_span (&self->chunk_times, self->chunk->len == 0, time);
  widen_span (&self->times, self->n_messages++ == 0, time);
  if (!channel->index)
    channel->index = g_byte_array_new ();
  fid_bytes_add_integer (channel->index, time, 8);
  fid_bytes_add_integer (channel->index, self->chunk->len, 8);

  record = begin_record (self->chunk, OP_MESSAGE);
  fid_bytes_add_integer (self->chunk, channel->id, 2);
  fid_bytes_add_integer (self->chunk, ++channel->n_messages, 4);
  fid_bytes_add_integer (self->chunk, time, 8); /* logged */
  fid_bytes_add_integer (self->chunk, time, 8); /* published */
  g_byte_array_append (self->chunk, cdr->data, cdr->len);
  end_record (self->chunk, record);
}

gboolean
fid_mcap_writer_add (FidMcapWriter *self, const GPtrArray *messages,
    guint64 time, GString *out)
{
  gboolean took_all = TRUE;

  /* Where time steps back, this keeps each chunk in order. */
  if (time < self->chunk_times.end)
    close_chunk (self);

  for (guint i = 0; i < messages->len; i++) {
    const FidRosMessage *message = messages->pdata[i];
    Channel *channel = ensure_channel (self, message);

    if (channel)
      add_message (self, channel, message->cdr, time);
    else
      took_all = FALSE;
  }

  if (time - self->chunk_times.start >= FID_MCAP_CHUNK_DURATION ||
      self->chunk->len >= LARGEST_CHUNK)
    close_chunk (self);
  hand_over (self, out);
  return took_all;
}

static void
add_channels (FidMcapWriter *self)
{
  for (guint i = 0; i < self->channels->len; i++)
    add_channel (self->next, self->channels->pdata[i]);
}

/* Without them the file is still valid, and is read from its start. */
static void
add_chunk_indexes (FidMcapWriter *self)
{
  (void) fid_spool_read (self->chunk_indexes, self->next);
}

static void
add_statistics (FidMcapWriter *self)
{
  GByteArray *out = self->next;
  guint record = begin_record (out, OP_STATISTICS), counts;

  fid_bytes_add_integer (out, self->n_messages, 8);
  fid_bytes_add_integer (out, FID_ROS_N_TYPES, 2);
  fid_bytes_add_integer (out, self->channels->len, 4);
  fid_bytes_add_integer (out, 0, 4); /* attachments */
  fid_bytes_add_integer (out, 0, 4); /* metadata records */
  fid_bytes_add_integer (out, self->n_chunks, 4);
  add_span (out, self->times);

  counts = begin_map (out);
  for (guint i = 0; i < self->channels->len; i++) {
    const Channel *channel = self->channels->pdata[i];

    fid_bytes_add_integer (out, channel->id, 2);
    fid_bytes_add_integer (out, channel->n_messages, 8);
  }
  end_map (out, counts);
  end_record (out, record);
}

/* Also notes in @offsets where its groups of records are. */
static void
add_summary (FidMcapWriter *self, GByteArray *offsets)
{
  static const struct
  {
    Opcode opcode;
    void (*add) (FidMcapWriter *self);
  } groups[] = {
    { OP_SCHEMA, add_schemas },
    { OP_CHANNEL, add_channels },
    { OP_STATISTICS, add_statistics },
    { OP_CHUNK_INDEX, add_chunk_indexes },
  };

  for (guint i = 0; i < G_N_ELEMENTS (groups); i++) {
    guint64 start = position (self);
    guint record;

    groups[i].add (self);
    if (position (self) == start)
      continue;
    record = begin_record (offsets, OP_SUMMARY_OFFSET);
    fid_bytes_add_integer (offsets, groups[i].opcode, 1);
    fid_bytes_add_integer (offsets, start, 8);
    fid_bytes_add_integer (offsets, position (self) - start, 8);
    end_record (offsets, record);
  }
}

void
fid_mcap_writer_finish (FidMcapWriter *self, GString *out)
{
  g_autoptr (GByteArray) offsets = g_byte_array_new ();
  Span summary;
  guint record;

  close_chunk (self);
  record = begin_record (self->next, OP_DATA_END);
  fid_bytes_add_integer (self->next, NO_CRC, 4);
  end_record (self->next, record);

  summary.start = position (self);
  add_summary (self, offsets);
  summary.end = position (self);
  g_byte_array_append (self->next, offsets->data, offsets->len);

  record = begin_record (self->next, OP_FOOTER);
  add_span (self->next, summary);
  fid_bytes_add_integer (self->next, NO_CRC, 4);
  end_record (self->next, record);
  g_byte_array_append (self->next, (const guint8 *) MAGIC, strlen (MAGIC));
  hand_over (self, out);
}
