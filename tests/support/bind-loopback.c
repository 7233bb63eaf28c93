/* For LD_PRELOAD. Cyclone DDS sends only where it is told to, but has no
 * setting that stops it from listening on every address. */
#undef _GNU_SOURCE /* with which bind() takes a union */
#define _DEFAULT_SOURCE

#include <netinet/in.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

__attribute__ ((visibility ("default"))) int
bind (int fd, const struct sockaddr *addr, socklen_t len)
{
  struct sockaddr_in local;

  if (len != sizeof (local) || addr->sa_family != AF_INET)
    return (int) syscall (SYS_bind, fd, addr, len);

  memcpy (&local, addr, len);
  if (local.sin_addr.s_addr == htonl (INADDR_ANY))
    local.sin_addr.s_addr = htonl (INADDR_LOOPBACK);
  return (int) syscall (SYS_bind, fd, &local, len);
}
