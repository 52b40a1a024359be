/* SipHash-2-4 with 128 bits of output, for names of which no two may ever be equal by accident. */
#ifndef LAYER_DIGEST_H
#define LAYER_DIGEST_H

#include <stddef.h>
#include <stdint.h>

struct digest {
    uint64_t words[2];
};

/* `seed` is the function's key. Passing the digest of what came before chains several pieces. */
struct digest digest_bytes(struct digest seed, const void *data, size_t size);

#endif
