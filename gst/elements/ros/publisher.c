#include "gst/elements/ros/publisher.h"

#include "gst/elements/ros/discovery.h"
#include "gst/elements/ros/sertype.h"
#include "lib/base/error.h"

#include <string.h>

/* Those of ROS's default profile, and of tf2's broadcaster. */
#define DEPTH 10
#define TF_DEPTH 100

/* In microseconds. */
#define GONE_AFTER G_USEC_PER_SEC
#define LAST_WAIT (G_USEC_PER_SEC / 2)

typedef struct
{
  FidRosType type;
  dds_entity_t topic, writer;
  gint64 last_used;
} Writer;

struct _GstRosPublisher
{
  guint domain;
  dds_entity_t participant;
  GHashTable *writers; /* by topic */
  guint n_of_type[FID_ROS_N_TYPES];
};

/* Cyclone has one of each domain in a process, so publishers share it. */
G_LOCK_DEFINE_STATIC (domains);
static struct
{
  guint n_users;
  dds_entity_t handle; /* negative if the application made the domain */
} domains[GST_ROS_MAX_DOMAIN + 1];

/* Gives a participant, or a negative dds_return_t. Leave in either case. */
static dds_entity_t
join_domain (guint id, const gchar *config)
{
  dds_entity_t result;

  G_LOCK (domains);
  if (domains[id].n_users++ == 0)
    domains[id].handle = dds_create_domain (id, config);
  result = domains[id].handle;
  if (result >= 0 || result == DDS_RETCODE_PRECONDITION_NOT_MET)
    result = dds_create_participant (id, NULL, NULL);
  G_UNLOCK (domains);
  return result;
}

static void
leave_domain (guint id, dds_entity_t participant)
{
  G_LOCK (domains);
  if (participant >= 0)
    dds_delete (participant);
  if (--domains[id].n_users == 0 && domains[id].handle >= 0)
    dds_delete (domains[id].handle);
  G_UNLOCK (domains);
}

GstRosPublisher *
gst_ros_publisher_new (GError **error)
{
  g_auto (GStrv) environment = g_get_environ ();
  g_autofree gchar *config = NULL;
  GstRosPublisher *self;
  dds_entity_t participant;
  guint domain;

  if (gst_ros_discovery_get_domain (environment, &domain, error))
    config = gst_ros_discovery_get_config (environment, domain, error);
  if (!config)
    return NULL;

  participant = join_domain (domain, config);
  if (participant < 0) {
    leave_domain (domain, participant);
    g_set_error (error, FID_ERROR, FID_ERROR_FAILED,
        "cannot join ROS domain %u; Cyclone DDS has printed the reason. Check "
        "the network, CYCLONEDDS_URI and ROS_STATIC_PEERS",
        domain);
    return NULL;
  }

  self = g_new0 (GstRosPublisher, 1);
  self->domain = domain;
  self->participant = participant;
  self->writers =
      g_hash_table_new_full (g_str_hash, g_str_equal, g_free, g_free);
  return self;
}

void
gst_ros_publisher_free (GstRosPublisher *self)
{
  gint64 deadline = g_get_monotonic_time () + LAST_WAIT;
  GHashTableIter iter;
  Writer *writer;

  g_hash_table_iter_init (&iter, self->writers);
  while (g_hash_table_iter_next (&iter, NULL, (gpointer *) &writer)) {
    gint64 left = deadline - g_get_monotonic_time ();

    dds_wait_for_acks (writer->writer, DDS_USECS (MAX (left, 0)));
  }
  leave_domain (self->domain, self->participant);
  g_hash_table_unref (self->writers);
  g_free (self);
}

/* A reliable writer matches best-effort readers too. One that keeps only its
 * last messages never waits for a reader. */
static dds_entity_t
create_writer (dds_entity_t participant, dds_entity_t topic, FidRosType type)
{
  g_autofree gchar *user_data =
      g_strdup_printf ("typehash=%s;", fid_ros_type_get_info (type)->hash);
  dds_qos_t *qos = dds_create_qos ();
  dds_entity_t writer;

  dds_qset_reliability (qos, DDS_RELIABILITY_RELIABLE, 0);
  dds_qset_durability (qos, DDS_DURABILITY_VOLATILE);
  dds_qset_history (qos, DDS_HISTORY_KEEP_LAST,
      type == FID_ROS_TF ? TF_DEPTH : DEPTH);
  dds_qset_writer_data_lifecycle (qos, false);
  dds_qset_userdata (qos, user_data, strlen (user_data));
  writer = dds_create_writer (participant, topic, qos, NULL);
  dds_delete_qos (qos);
  return writer;
}

/* Of those that are gone, the one that has been for longest. */
static void
retire_oldest (GstRosPublisher *self, FidRosType type)
{
  gint64 oldest = g_get_monotonic_time () - GONE_AFTER;
  gpointer topic, chosen = NULL;
  GHashTableIter iter;
  Writer *writer;

  g_hash_table_iter_init (&iter, self->writers);
  while (g_hash_table_iter_next (&iter, &topic, (gpointer *) &writer))
    if (writer->type == type && writer->last_used < oldest) {
      oldest = writer->last_used;
      chosen = topic;
    }
  if (!chosen)
    return;

  writer = g_hash_table_lookup (self->writers, chosen);
  dds_delete (writer->writer);
  dds_delete (writer->topic);
  g_hash_table_remove (self->writers, chosen);
  self->n_of_type[type]--;
}

static gboolean
make_room (GstRosPublisher *self, FidRosType type, GError **error)
{
  if (self->n_of_type[type] == GST_ROS_MAX_TARGETS)
    retire_oldest (self, type);
  return self->n_of_type[type] < GST_ROS_MAX_TARGETS ||
      fid_fail (error, FID_ERROR_TOO_LARGE,
          "ROS gets topics for %d targets at a time, so further ones are only "
          "on /tf",
          GST_ROS_MAX_TARGETS);
}

static gboolean
check_result (dds_return_t result, const gchar *topic, GError **error)
{
  return result >= 0 ||
      fid_fail (error, FID_ERROR_FAILED, "cannot publish %s: %s", topic,
          dds_strretcode (result));
}

gboolean
gst_ros_publisher_advertise (GstRosPublisher *self, const gchar *topic,
    FidRosType type, GError **error)
{
  Writer writer = { type };

  if (g_hash_table_contains (self->writers, topic))
    return TRUE;
  if (!make_room (self, type, error))
    return FALSE;

  writer.topic = gst_ros_create_topic (self->participant, topic, type);
  if (!check_result (writer.topic, topic, error))
    return FALSE;
  writer.writer = create_writer (self->participant, writer.topic, type);
  if (!check_result (writer.writer, topic, error)) {
    dds_delete (writer.topic);
    return FALSE;
  }

  g_hash_table_insert (self->writers, g_strdup (topic),
      g_memdup2 (&writer, sizeof (writer)));
  self->n_of_type[type]++;
  return TRUE;
}

gboolean
gst_ros_publisher_publish (GstRosPublisher *self, const FidRosMessage *message,
    GError **error)
{
  Writer *writer;

  if (!gst_ros_publisher_advertise (self, message->topic, message->type, error))
    return FALSE;
  writer = g_hash_table_lookup (self->writers, message->topic);
  writer->last_used = g_get_monotonic_time ();
  return check_result (dds_write (writer->writer, message->cdr), message->topic,
      error);
}
