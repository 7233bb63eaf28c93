#include "gst/elements/ros/sender.h"

#include "lib/base/error.h"

#define MAX_WAITING 32 /* frames */

struct _GstRosSender
{
  GstElement *element;
  GThreadPool *thread;
  GAsyncQueue *room; /* has an item for each frame that may still wait */
  gboolean warned_of_dropping;

  /* The thread's. */
  GstRosPublisher *publisher;
  gboolean warned_of_targets, warned_of_failure;
};

static void
warn_once (GstRosSender *self, gboolean *warned, const gchar *text)
{
  if (!*warned)
    GST_ELEMENT_WARNING (self->element, RESOURCE, WRITE, ("%s", text), (NULL));
  *warned = TRUE;
}

static void
send_frame (gpointer frame, gpointer data)
{
  g_autoptr (GPtrArray) messages = frame;
  GstRosSender *self = data;

  for (guint i = 0; i < messages->len; i++) {
    g_autoptr (GError) error = NULL;

    if (!gst_ros_publisher_publish (self->publisher, messages->pdata[i],
            &error))
      warn_once (self,
          error->code == FID_ERROR_TOO_LARGE ? &self->warned_of_targets
                                             : &self->warned_of_failure,
          error->message);
  }
  g_async_queue_push (self->room, self);
}

static void
fill_room (GstRosSender *self)
{
  for (guint i = 0; i < MAX_WAITING; i++)
    g_async_queue_push (self->room, self);
}

GstRosSender *
gst_ros_sender_new (GstElement *element, GstRosPublisher *publisher)
{
  GstRosSender *self = g_new0 (GstRosSender, 1);

  self->element = element;
  self->publisher = publisher;
  self->room = g_async_queue_new ();
  fill_room (self);
  self->thread = g_thread_pool_new (send_frame, self, 1, TRUE, NULL);
  return self;
}

void
gst_ros_sender_free (GstRosSender *self)
{
  g_thread_pool_free (self->thread, FALSE, TRUE);
  gst_ros_publisher_free (self->publisher);
  g_async_queue_unref (self->room);
  g_free (self);
}

void
gst_ros_sender_push (GstRosSender *self, GPtrArray *messages, gboolean may_wait)
{
  if (may_wait ? g_async_queue_pop (self->room)
               : g_async_queue_try_pop (self->room)) {
    g_thread_pool_push (self->thread, messages, NULL);
  } else {
    g_ptr_array_unref (messages);
    warn_once (self, &self->warned_of_dropping,
        "publishing to ROS is too slow for the camera, and loses frames");
  }
}

void
gst_ros_sender_drain (GstRosSender *self)
{
  for (guint i = 0; i < MAX_WAITING; i++)
    g_async_queue_pop (self->room);
  fill_room (self);
}
