#include "base/digest.h"

#include <string.h>

static uint64_t rotate(uint64_t value, unsigned bits)
{
    return value << bits | value >> (64 - bits);
}

static void state_mix(uint64_t v[4], unsigned rounds)
{
    while (rounds-- > 0) {
        v[0] += v[1];
        v[2] += v[3];
        v[1] = rotate(v[1], 13) ^ v[0];
        v[3] = rotate(v[3], 16) ^ v[2];
        v[0] = rotate(v[0], 32) + v[3];
        v[2] += v[1];
        v[1] = rotate(v[1], 17) ^ v[2];
        v[3] = rotate(v[3], 21) ^ v[0];
        v[2] = rotate(v[2], 32);
    }
}

static void state_absorb(uint64_t v[4], uint64_t word)
{
    v[3] ^= word;
    state_mix(v, 2);
    v[0] ^= word;
}

static uint64_t state_squeeze(uint64_t v[4])
{
    state_mix(v, 4);
    return v[0] ^ v[1] ^ v[2] ^ v[3];
}

struct digest digest_bytes(struct digest seed, const void *data, size_t size)
{
    uint64_t v[4] = {
        seed.words[0] ^ UINT64_C(0x736f6d6570736575),
        seed.words[1] ^ UINT64_C(0x646f72616e646f6d) ^ 0xee,
        seed.words[0] ^ UINT64_C(0x6c7967656e657261),
        seed.words[1] ^ UINT64_C(0x7465646279746573),
    };
    const uint8_t *bytes = data;
    uint64_t word;
    size_t at = 0;
    for (; size - at >= sizeof(word); at += sizeof(word)) {
        memcpy(&word, bytes + at, sizeof(word));
        state_absorb(v, word);
    }
    for (word = (uint64_t)size << 56; at < size; at++)
        word |= (uint64_t)bytes[at] << at % 8 * 8;
    state_absorb(v, word);

    struct digest digest;
    v[2] ^= 0xee;
    digest.words[0] = state_squeeze(v);
    v[1] ^= 0xdd;
    digest.words[1] = state_squeeze(v);
    return digest;
}
