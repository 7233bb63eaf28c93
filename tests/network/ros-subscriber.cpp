/* Stands in for a ROS node on Fast DDS, and runs until it is killed.
 *
 *   ros-subscriber TOPIC...
 *
 * It prints a line for each writer that comes or goes, and for each message:
 * its topic, stamp, frame and other fields. */
#include "rosPubSubTypes.h"

#include <fastdds/dds/domain/DomainParticipant.hpp>
#include <fastdds/dds/domain/DomainParticipantFactory.hpp>
#include <fastdds/dds/domain/DomainParticipantListener.hpp>
#include <fastdds/dds/subscriber/DataReader.hpp>
#include <fastdds/dds/subscriber/SampleInfo.hpp>
#include <fastdds/dds/subscriber/Subscriber.hpp>
#include <iostream>
#include <mutex>
#include <unistd.h>

namespace {

using namespace eprosima::fastdds::dds;
using namespace geometry_msgs::msg::dds_;
using namespace sensor_msgs::msg::dds_;
using namespace tf2_msgs::msg::dds_;
using eprosima::fastrtps::rtps::WriterDiscoveryInfo;

std::mutex output;

void
print (const std_msgs::msg::dds_::Header_ &header)
{
  std::cout << ' '
            << header.stamp ().sec () * 1000000000LL +
          header.stamp ().nanosec ()
            << ' ' << header.frame_id ();
}

template <typename Vector>
void
print_xyz (const Vector &vector)
{
  std::cout << ' ' << vector.x () << ' ' << vector.y () << ' ' << vector.z ();
}

template <typename List>
void
print_list (const List &numbers)
{
  for (double number : numbers)
    std::cout << ' ' << number;
}

void
print (const Quaternion_ &rotation)
{
  std::cout << ' ' << rotation.w ();
  print_xyz (rotation);
}

void
print (const TFMessage_ &message)
{
  for (const TransformStamped_ &link : message.transforms ()) {
    print (link.header ());
    std::cout << ' ' << link.child_frame_id ();
    print_xyz (link.transform ().translation ());
    print (link.transform ().rotation ());
  }
}

void
print (const PoseWithCovarianceStamped_ &message)
{
  print (message.header ());
  print_xyz (message.pose ().pose ().position ());
  print (message.pose ().pose ().orientation ());
  print_list (message.pose ().covariance ());
}

void
print (const TwistWithCovarianceStamped_ &message)
{
  print (message.header ());
  print_xyz (message.twist ().twist ().linear ());
  print_xyz (message.twist ().twist ().angular ());
  print_list (message.twist ().covariance ());
}

void
print (const CameraInfo_ &message)
{
  print (message.header ());
  std::cout << ' ' << message.width () << ' ' << message.height () << ' '
            << message.distortion_model ();
  print_list (message.d ());
  print_list (message.k ());
}

template <typename Message> class Printer : public DataReaderListener
{
  void
  on_data_available (DataReader *reader) override
  {
    std::lock_guard<std::mutex> lock (output);
    Message message;
    SampleInfo info;

    while (reader->take_next_sample (&message, &info) ==
        ReturnCode_t::RETCODE_OK) {
      if (!info.valid_data)
        continue;
      std::cout << reader->get_topicdescription ()->get_name ();
      print (message);
      std::cout << std::endl;
    }
  }
};

class Graph : public DomainParticipantListener
{
  void
  on_publisher_discovery (DomainParticipant *,
      WriterDiscoveryInfo &&writer) override
  {
    std::lock_guard<std::mutex> lock (output);
    const auto &data = writer.info.m_qos.m_userData.data_vec ();

    std::cout << (writer.status == WriterDiscoveryInfo::REMOVED_WRITER
                         ? "gone "
                         : "writer ")
              << writer.info.topicName () << ' '
              << std::string (data.begin (), data.end ()) << std::endl;
  }
};

template <typename Type>
void
subscribe (DomainParticipant *participant, const std::string &name,
    ReliabilityQosPolicyKind reliability, int depth)
{
  static Printer<typename Type::type> printer;
  TypeSupport type (new Type);
  DataReaderQos qos;

  type.register_type (participant);
  qos.reliability ().kind = reliability;
  qos.history ().depth = depth;
  qos.endpoint ().history_memory_policy =
      eprosima::fastrtps::rtps::PREALLOCATED_WITH_REALLOC_MEMORY_MODE;
  participant->create_subscriber (SUBSCRIBER_QOS_DEFAULT)
      ->create_datareader (participant->create_topic ("rt" + name,
                               type.get_type_name (), TOPIC_QOS_DEFAULT),
          qos, &printer);
}

/* With the QoS of tf2's listener, ROS's default, and that for sensor data. */
void
subscribe (DomainParticipant *participant, const std::string &name)
{
  std::string last = name.substr (name.rfind ('/') + 1);

  if (last == "tf")
    subscribe<TFMessage_PubSubType> (participant, name,
        RELIABLE_RELIABILITY_QOS, 100);
  else if (last == "pose")
    subscribe<PoseWithCovarianceStamped_PubSubType> (participant, name,
        RELIABLE_RELIABILITY_QOS, 10);
  else if (last == "twist")
    subscribe<TwistWithCovarianceStamped_PubSubType> (participant, name,
        BEST_EFFORT_RELIABILITY_QOS, 5);
  else
    subscribe<CameraInfo_PubSubType> (participant, name,
        BEST_EFFORT_RELIABILITY_QOS, 5);
}

} // namespace

int
main (int argc, char **argv)
{
  DomainParticipantFactory *factory = DomainParticipantFactory::get_instance ();
  const char *domain = getenv ("ROS_DOMAIN_ID");
  DomainParticipant *participant;
  static Graph graph;

  factory->load_profiles ();
  if (!domain ||
      factory->get_default_participant_qos ()
          .transport ()
          .use_builtin_transports) {
    std::cerr << "The environment of `meson test`, which keeps DDS on "
                 "loopback, is missing\n";
    return 1;
  }

  std::cout.precision (17);
  participant = factory->create_participant (std::stoi (domain),
      PARTICIPANT_QOS_DEFAULT, &graph, StatusMask::none ());
  if (!participant)
    return 1;
  for (int i = 1; i < argc; i++)
    subscribe (participant, argv[i]);
  {
    std::lock_guard<std::mutex> lock (output);

    std::cout << "ready" << std::endl;
  }
  pause ();
}
