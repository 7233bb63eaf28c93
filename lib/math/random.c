#include "lib/math/random.h"

/* Box and Muller's transform. */
gdouble
fid_random_normal (GRand *rand, gdouble sigma)
{
  gdouble radius = sqrt (-2 * log (1 - g_rand_double (rand)));

  return sigma * radius * cos (2 * G_PI * g_rand_double (rand));
}

FidVec3
fid_random_vec3 (GRand *rand, gdouble sigma)
{
  FidVec3 result;

  for (gint i = 0; i < 3; i++)
    result.v[i] = fid_random_normal (rand, sigma);
  return result;
}

FidQuat
fid_random_rotation (GRand *rand)
{
  FidQuat result;

  for (gint i = 0; i < 4; i++)
    result.v[i] = fid_random_normal (rand, 1);
  return fid_quat_normalize (result);
}
