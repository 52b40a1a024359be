/* The application and its shaders may take every sampler that the driver allows before a heap has any. Sampler
 * descriptors then borrow one of theirs. These functions need the device's mutex. */
#ifndef LAYER_SAMPLER_LOAN_H
#define LAYER_SAMPLER_LOAN_H

#include "base/object_key.h"
#include "gpu/device.h"

/* Only the samplers that take the last places are offered, so other programs pay nothing. */
#define MAX_SAMPLER_OFFERS 16

struct sampler_offer {
    VkSampler handle;
    struct object_key family_key;
};

/* Starts out zeroed. */
struct sampler_loans {
    struct sampler_offer offers[MAX_SAMPLER_OFFERS];
    uint32_t offer_count;
    VkSampler borrowed;
    bool owns_borrowed;
};

void sampler_loans_finish(struct device *device);

/* Whether a sampler that is about to be made should be offered. A borrowed one may outlive its owner's allocator, so
 * it must then be made with the device's. */
bool sampler_loans_want(const struct device *device, const VkSamplerCreateInfo *info);

void sampler_loans_offer(struct device *device, const VkSamplerCreateInfo *info, VkSampler handle);

/* Borrows the offer most like a family, for the life of the device. Later calls give the same one. Null if nothing
 * is offered. */
VkSampler sampler_loans_borrow(struct device *device, const struct object_key *family_key);

enum sampler_loan_state {
    SAMPLER_NOT_OFFERED,
    SAMPLER_OFFERED,
    SAMPLER_BORROWED, /* it is now destroyed with the device */
};

/* For when the application destroys a sampler. */
enum sampler_loan_state sampler_loans_withdraw(struct device *device, VkSampler handle);

#endif
