#include "lib/io/mavlink/link.h"

#include "lib/io/mavlink/port.h"

#include <errno.h>
#include <gio/gio.h>
#include <unistd.h>

/* Times here are microseconds on the monotonic clock. */
#define HEARTBEAT_INTERVAL (FID_MAVLINK_HEARTBEAT_INTERVAL / 1000)
#define MAX_AGE (FID_MAVLINK_MAX_AGE / 1000)
#define RETRY_INTERVAL 5000

/* For a message of each kind: HEARTBEAT, TIMESYNC, LANDING_TARGET, ODOMETRY. */
#define N_SLOTS 4

typedef struct
{
  FidMavlinkMessage message;
  gint64 expiry;
} Slot;

struct _FidMavlinkLink
{
  gchar *address;
  FidPort port;
  GThread *thread;
  GCancellable *wakeup;

  GMutex lock; /* for all that follows */
  gint fd; /* -1 while the device is gone; only the thread changes it */
  FidNotices notices;
  FidMavlinkEncoder *encoder;
  FidMavlinkSender sender;
  FidMavlinkCounts counts;

  Slot slots[N_SLOTS]; /* in the order of sending */
  guint n_slots;
  GString *output; /* the rest of a packet that has been begun */
  GString *input;
  gint64 line_free, next_heartbeat;
  gint64 deadline; /* 0 until the link is closed */
};

static guint64
get_unix_time (void)
{
  return g_get_real_time () * 1000;
}

static gboolean
is_measurement (const FidMavlinkMessage *message)
{
  return message->id == FID_MAVLINK_LANDING_TARGET ||
      message->id == FID_MAVLINK_ODOMETRY;
}

static void
drop (FidMavlinkLink *link, const FidMavlinkMessage *message)
{
  if (!is_measurement (message))
    return;
  link->counts.dropped++;
  if (link->fd >= 0)
    fid_notices_tell (&link->notices, FID_NOTICE_WARNING,
        "%s is too slow for every frame, so only the newest messages are sent",
        link->address);
}

/* A message takes the place of an older one of its kind, so the kinds take
 * turns. */
static void
enqueue (FidMavlinkLink *link, const FidMavlinkMessage *message, gint64 life)
{
  guint i = 0;

  while (i < link->n_slots && link->slots[i].message.id != message->id)
    i++;
  if (i < link->n_slots)
    drop (link, &link->slots[i].message);
  else
    link->n_slots++;
  link->slots[i] = (Slot){ *message, g_get_monotonic_time () + life };
}

static Slot
dequeue (FidMavlinkLink *link)
{
  Slot first = link->slots[0];

  link->n_slots--;
  memmove (link->slots, link->slots + 1, link->n_slots * sizeof (Slot));
  return first;
}

static void
warn_of_failure (FidMavlinkLink *link, gint cause)
{
  fid_notices_tell (&link->notices, FID_NOTICE_WARNING,
      "cannot reach %s: %s; still trying", link->address,
      cause == ECONNREFUSED ? "nothing listens there" : g_strerror (cause));
}

/* FALSE if the packet is lost. A datagram is never kept for later. */
static gboolean
write_output (FidMavlinkLink *link)
{
  gssize size = write (link->fd, link->output->str, link->output->len);

  if (size >= 0) {
    g_string_erase (link->output, 0, size);
  } else if (errno != EAGAIN || !link->port.baud) {
    warn_of_failure (link, errno);
    g_string_truncate (link->output, 0);
    return FALSE;
  }
  return TRUE;
}

static void
send_message (FidMavlinkLink *link, const FidMavlinkMessage *message,
    gint64 now)
{
  fid_mavlink_write (&link->sender, message, link->output);
  link->line_free =
      now + fid_port_get_duration (&link->port, link->output->len);
  if (!write_output (link))
    link->counts.dropped += is_measurement (message);
  else if (message->id == FID_MAVLINK_LANDING_TARGET)
    link->counts.landing_targets++;
  else if (message->id == FID_MAVLINK_ODOMETRY)
    link->counts.odometries++;
}

/* The baud rate is kept to as well as the driver's count, because a USB adapter
 * or a radio has a buffer that the driver does not see. */
static gboolean
line_is_free (const FidMavlinkLink *link, gint64 now)
{
  return link->fd >= 0 && link->output->len == 0 && now >= link->line_free &&
      fid_port_count_waiting (&link->port, link->fd) == 0;
}

static void
send_waiting (FidMavlinkLink *link)
{
  gint64 now = g_get_monotonic_time ();

  if (link->output->len > 0)
    write_output (link);
  while (link->n_slots > 0 && line_is_free (link, now)) {
    Slot slot = dequeue (link);

    if (now > slot.expiry)
      drop (link, &slot.message);
    else
      send_message (link, &slot.message, now);
  }
}

static void
take_input (FidMavlinkLink *link)
{
  FidMavlinkMessage message, answer;
  FidMavlinkSender sender;

  /* An answer that has had to wait would skew the autopilot's clock offset. */
  while (fid_mavlink_read (link->input, &sender, &message))
    if (fid_mavlink_encoder_receive (link->encoder, &sender, &message,
            get_unix_time (), &answer))
      enqueue (link, &answer, 2 * RETRY_INTERVAL);
}

static void
receive (FidMavlinkLink *link)
{
  gchar bytes[4096];
  gssize size = read (link->fd, bytes, sizeof (bytes));

  if (size > 0) {
    g_string_append_len (link->input, bytes, size);
    take_input (link);
  } else if (size < 0 && (errno == EAGAIN || errno == EINTR)) {
    return;
  } else if (link->port.baud) {
    warn_of_failure (link, size < 0 ? errno : EIO);
    fid_port_close (&link->port, link->fd);
    link->fd = -1;
    g_string_truncate (link->output, 0);
  } else if (size < 0) {
    warn_of_failure (link, errno);
  }
}

/* Opening a device can take a while, so the lock is given up for it. */
static void
reopen (FidMavlinkLink *link)
{
  gint fd;

  g_mutex_unlock (&link->lock);
  fd = fid_port_open (&link->port, NULL);
  g_mutex_lock (&link->lock);
  link->fd = fd;
  if (fd >= 0)
    fid_notices_tell (&link->notices, FID_NOTICE_INFO, "%s is back",
        link->address);
}

static void
beat (FidMavlinkLink *link)
{
  FidMavlinkMessage heartbeat = fid_mavlink_pack_heartbeat ();

  link->next_heartbeat = g_get_monotonic_time () + HEARTBEAT_INTERVAL;
  enqueue (link, &heartbeat, HEARTBEAT_INTERVAL);
}

static gboolean
is_busy (const FidMavlinkLink *link)
{
  return link->fd >= 0 &&
      (link->n_slots > 0 || link->output->len > 0 ||
          (link->deadline && !line_is_free (link, g_get_monotonic_time ())));
}

/* Gives up the lock until there is something to do. TRUE if that is reading. */
static gboolean
wait_for_work (FidMavlinkLink *link)
{
  gint64 now = g_get_monotonic_time (), until = link->next_heartbeat;
  GPollFD fds[2] = { { link->fd, G_IO_IN } };

  if (is_busy (link))
    until = MIN (until,
        link->line_free > now ? link->line_free : now + RETRY_INTERVAL);

  g_cancellable_reset (link->wakeup);
  g_cancellable_make_pollfd (link->wakeup, &fds[1]);
  g_mutex_unlock (&link->lock);
  g_poll (fds, 2, (gint) (MAX (until - now, 0) + 999) / 1000);
  g_mutex_lock (&link->lock);
  g_cancellable_release_fd (link->wakeup);
  return fds[0].revents != 0;
}

static gpointer
run (gpointer data)
{
  FidMavlinkLink *link = data;

  g_mutex_lock (&link->lock);
  while (!link->deadline ||
      (is_busy (link) && g_get_monotonic_time () < link->deadline)) {
    if (wait_for_work (link))
      receive (link);
    if (g_get_monotonic_time () >= link->next_heartbeat) {
      if (link->fd < 0)
        reopen (link);
      beat (link);
    }
    send_waiting (link);
  }
  g_mutex_unlock (&link->lock);
  return NULL;
}

static void
link_free (FidMavlinkLink *link)
{
  if (link->fd >= 0)
    fid_port_close (&link->port, link->fd);
  fid_port_clear (&link->port);
  fid_mavlink_encoder_free (link->encoder);
  fid_notices_clear (&link->notices);
  g_string_free (link->output, TRUE);
  g_string_free (link->input, TRUE);
  g_object_unref (link->wakeup);
  g_mutex_clear (&link->lock);
  g_free (link->address);
  g_free (link);
}

FidMavlinkLink *
fid_mavlink_link_open (const gchar *address, const FidMavlinkSettings *settings,
    FidNoticeFunc func, gpointer data, GError **error)
{
  FidMavlinkLink *link = g_new (FidMavlinkLink, 1);

  *link = (FidMavlinkLink){
    .address = g_strdup (address),
    .wakeup = g_cancellable_new (),
    .fd = -1,
    .notices = { func, data },
    .sender = { 0, settings->system_id, settings->component_id },
    .output = g_string_new (NULL),
    .input = g_string_new (NULL),
  };
  g_mutex_init (&link->lock);
  link->encoder = fid_mavlink_encoder_new (settings, &link->notices, error);
  if (link->encoder && fid_port_parse (&link->port, address, error))
    link->fd = fid_port_open (&link->port, error);
  if (link->fd < 0) {
    link_free (link);
    return NULL;
  }

  beat (link);
  send_waiting (link);
  link->thread = g_thread_new ("mavlink", run, link);
  return link;
}

void
fid_mavlink_link_send (FidMavlinkLink *link, const FidRecord *record)
{
  g_autoptr (GMutexLocker) locker = g_mutex_locker_new (&link->lock);
  guint64 now = get_unix_time ();
  gint64 age =
      record->unix_time ? (gint64) (now - record->unix_time) / 1000 : 0;
  FidMavlinkMessage messages[2];
  guint count =
      fid_mavlink_encoder_encode (link->encoder, record, now, messages);

  for (guint i = 0; i < count; i++)
    enqueue (link, &messages[i], MAX_AGE - age);
  if (count > 0) {
    link->counts.n_frames++;
    link->counts.total_age += (gdouble) age / G_USEC_PER_SEC;
  }
  send_waiting (link);
  if (is_busy (link))
    g_cancellable_cancel (link->wakeup);
}

FidMavlinkCounts
fid_mavlink_link_close (FidMavlinkLink *link)
{
  FidMavlinkCounts counts;

  g_mutex_lock (&link->lock);
  link->deadline = g_get_monotonic_time () + MAX_AGE;
  g_cancellable_cancel (link->wakeup);
  g_mutex_unlock (&link->lock);
  g_thread_join (link->thread);

  for (guint i = 0; i < link->n_slots; i++)
    link->counts.dropped += is_measurement (&link->slots[i].message);
  counts = link->counts;
  link_free (link);
  return counts;
}
