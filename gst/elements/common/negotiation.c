#include "gst/elements/common/negotiation.h"

#include "gst/elements/common/frame.h"
#include "gst/elements/common/modes.h"

/* Set while this thread asks what the source may negotiate, since that query
 * comes down through our elements again. */
static _Thread_local gboolean asking;

/* The pad where the stream begins. NULL behind a mixer or an unlinked pad. */
static GstPad *
find_source (GstPad *sink)
{
  GstPad *pad = gst_pad_get_peer (sink);

  while (pad) {
    g_autoptr (GstElement) element = gst_pad_get_parent_element (pad);
    g_autoptr (GstPad) input = gst_pad_get_single_internal_link (pad);

    if (!input && element &&
        GST_OBJECT_FLAG_IS_SET (element, GST_ELEMENT_FLAG_SOURCE))
      break;
    gst_object_unref (pad);
    pad = input ? gst_pad_get_peer (input) : NULL;
  }
  return pad;
}

/* The source's modes that the whole pipeline takes. Our own peer would not know
 * those behind a decoder, and a scaler would add its own. */
static GstCaps *
query_offer (GstPad *source)
{
  g_autoptr (GstCaps) modes = gst_pad_query_caps (source, NULL);
  GstCaps *offer;

  asking = TRUE;
  offer = gst_pad_peer_query_caps (source, modes);
  asking = FALSE;
  return offer;
}

/* Once the source has a mode, a query with a filter may be from an element
 * between us that chooses its own output, and a wish for another mode than we
 * have would make it scale. */
static gboolean
may_cause_scaling (GstPad *sink, GstQuery *query, GstPad *source,
    const GstFiducialMode *mode)
{
  g_autoptr (GstCaps) current = gst_pad_get_current_caps (sink);
  g_autoptr (GstCaps) kept =
      current ? gst_fiducial_mode_filter (mode, current) : NULL;
  GstCaps *filter;

  gst_query_parse_caps (query, &filter);
  return filter && gst_pad_has_current_caps (source) &&
      (!kept || gst_caps_is_empty (kept));
}

/* v4l2src takes the first structure as a wish, and the modes nearest to it: in
 * size before 1.22.9, and in rate since. A mode that it has is nearest in both.
 */
static void
prefer_best_mode (GstBaseTransform *trans, GstQuery *query,
    const FidCamera *calibration)
{
  g_autoptr (GstPad) source = NULL;
  g_autoptr (GstCaps) offer = NULL;
  g_autoptr (GstCaps) ordered = NULL;
  GstFiducialMode mode;
  GstCaps *answer;

  if (asking || !gst_pad_is_active (trans->sinkpad))
    return;
  source = find_source (trans->sinkpad);
  if (!source || !gst_fiducial_source_is_live (source))
    return;
  offer = query_offer (source);
  if (!gst_fiducial_mode_choose (offer, calibration, &mode) ||
      may_cause_scaling (trans->sinkpad, query, source, &mode))
    return;

  gst_query_parse_caps_result (query, &answer);
  ordered = gst_caps_merge (gst_fiducial_mode_filter (&mode, answer),
      gst_caps_ref (answer));
  gst_query_set_caps_result (query, ordered);
}

static void
explain_refusal (GstBaseTransform *trans, GstQuery *query)
{
  g_autofree gchar *reason = NULL;
  gboolean accepted;
  GstCaps *caps;

  gst_query_parse_accept_caps (query, &caps);
  gst_query_parse_accept_caps_result (query, &accepted);
  reason = accepted ? NULL : gst_fiducial_describe_oversize (caps);
  /* Once, though upstream asks again and again. */
  if (reason &&
      g_object_replace_data (G_OBJECT (trans), "fiducial-told-oversize", NULL,
          trans, NULL, NULL))
    GST_ELEMENT_WARNING (trans, STREAM, FORMAT,
        ("Refused the video: %s; scale it down with videoscale", reason),
        (NULL));
}

void
gst_fiducial_amend_answer (GstBaseTransform *trans, GstQuery *query,
    const FidCamera *calibration)
{
  if (GST_QUERY_TYPE (query) == GST_QUERY_CAPS)
    prefer_best_mode (trans, query, calibration);
  else if (GST_QUERY_TYPE (query) == GST_QUERY_ACCEPT_CAPS)
    explain_refusal (trans, query);
}
