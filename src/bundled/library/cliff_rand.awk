# cliff_rand(): the next number of the Cliff generator, from 0 up to 1. Its state is _cliff_seed.

BEGIN { _cliff_seed = 0.1 }

function cliff_rand(    scaled)
{
    scaled = 100 * log(_cliff_seed)
    return _cliff_seed = (scaled < 0 ? -scaled : scaled) % 1
}
