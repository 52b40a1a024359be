#include "descriptors/sampler_state.h"

#include "base/chain.h"
#include "base/util.h"
#include "descriptors/sampler.h"

struct sampler_precision sampler_precision_find(const VkPhysicalDeviceLimits *limits)
{
    uint32_t size = MAX(MAX(limits->maxImageDimension1D, limits->maxImageDimension2D),
                        MAX(limits->maxImageDimension3D, limits->maxImageDimensionCube));
    /* Some formats allow larger images than these limits, which are only the least. */
    uint32_t last_level = 16;
    while ((uint64_t)size >> last_level > 1)
        last_level++;
    return (struct sampler_precision){
        .steps = (float)(1u << MIN(limits->mipmapPrecisionBits, 16)),
        .last_level = (float)last_level,
        .max_bias = limits->maxSamplerLodBias,
        .max_anisotropy = limits->maxSamplerAnisotropy,
    };
}

/* To the nearest step from 0 to `most`. NaN gives 0. */
static float round_to_step(float value, float most, float steps)
{
    if (!(value > 0))
        return 0;
    float rounded = (float)(int32_t)(MIN(MIN(value, most), 1024.0f) * steps + 0.5f) / steps;
    return MIN(rounded, most);
}

/* Any clamp above 0 allows or forces minification, so it must stay above 0. */
static float clamp_reduce(float clamp, const struct sampler_precision *precision)
{
    if (!(clamp > 0))
        return 0;
    return round_to_step(MAX(clamp, 1 / precision->steps), precision->last_level, precision->steps);
}

static bool sampler_shows_border(const VkSamplerCreateInfo *info)
{
    const VkSamplerAddressMode border = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER;
    return info->addressModeU == border || info->addressModeV == border || info->addressModeW == border;
}

struct sampler_state sampler_state_reduce(const VkSamplerCreateInfo *info, const struct sampler_precision *precision)
{
    struct sampler_state state = {.info = *info};
    VkSamplerCreateInfo *reduced = &state.info;
    bool negative = info->mipLodBias < 0;
    float bias = round_to_step(negative ? -info->mipLodBias : info->mipLodBias, precision->max_bias, precision->steps);
    reduced->mipLodBias = negative ? 0 - bias : bias;
    reduced->minLod = clamp_reduce(info->minLod, precision);
    reduced->maxLod = info->maxLod < precision->last_level ? clamp_reduce(info->maxLod, precision) : VK_LOD_CLAMP_NONE;
    reduced->maxAnisotropy =
        info->anisotropyEnable ? round_to_step(info->maxAnisotropy, precision->max_anisotropy, precision->steps) : 0;
    if (!info->compareEnable)
        reduced->compareOp = VK_COMPARE_OP_NEVER;

    if (!sampler_shows_border(info))
        reduced->borderColor = VK_BORDER_COLOR_FLOAT_TRANSPARENT_BLACK;
    else if (border_color_is_custom(info->borderColor))
        state.color = chain_find(info->pNext, VK_STRUCTURE_TYPE_SAMPLER_CUSTOM_BORDER_COLOR_CREATE_INFO_EXT);
    return state;
}

void sampler_state_drop_color(struct sampler_state *state)
{
    const VkClearColorValue *color = &state->color->customBorderColor;
    if (state->info.borderColor == VK_BORDER_COLOR_INT_CUSTOM_EXT) {
        bool bright = (color->int32[0] > 0) + (color->int32[1] > 0) + (color->int32[2] > 0) > 1;
        state->info.borderColor = bright                ? VK_BORDER_COLOR_INT_OPAQUE_WHITE
                                  : color->int32[3] > 0 ? VK_BORDER_COLOR_INT_OPAQUE_BLACK
                                                        : VK_BORDER_COLOR_INT_TRANSPARENT_BLACK;
    } else {
        bool bright = color->float32[0] + color->float32[1] + color->float32[2] > 1.5f;
        state->info.borderColor = bright                     ? VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE
                                  : color->float32[3] > 0.5f ? VK_BORDER_COLOR_FLOAT_OPAQUE_BLACK
                                                             : VK_BORDER_COLOR_FLOAT_TRANSPARENT_BLACK;
    }
    state->color = NULL;
}

static bool structure_has_effect(const struct sampler_state *state, const VkBaseInStructure *structure)
{
    switch (structure->sType) {
    case VK_STRUCTURE_TYPE_SAMPLER_CUSTOM_BORDER_COLOR_CREATE_INFO_EXT:
        return state->color;
    case VK_STRUCTURE_TYPE_SAMPLER_BORDER_COLOR_COMPONENT_MAPPING_CREATE_INFO_EXT:
        return sampler_shows_border(&state->info);
    case VK_STRUCTURE_TYPE_SAMPLER_REDUCTION_MODE_CREATE_INFO:
        return ((const VkSamplerReductionModeCreateInfo *)structure)->reductionMode !=
               VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE;
    default:
        return true;
    }
}

void sampler_state_get_key(const struct sampler_state *state, struct object_key *key)
{
    sampler_key_begin(key, 0, &state->info);
    FOR_EACH_IN_CHAIN (structure, state->info.pNext) {
        if (structure_has_effect(state, structure))
            object_key_append_structure(key, structure);
    }
}

void sampler_state_get_family_key(const struct sampler_state *state, struct object_key *key)
{
    struct sampler_state family = *state;
    family.info.mipLodBias = family.info.minLod = family.info.maxLod = family.info.maxAnisotropy = 0;
    sampler_state_get_key(&family, key);
}

uint32_t sampler_families_compare(const struct object_key *wanted, const struct keyed_object *offered)
{
    VkSamplerCreateInfo a = sampler_key_get_fields(wanted->bytes);
    VkSamplerCreateInfo b = sampler_key_get_fields(offered->key);
    bool same_chain = wanted->size == offered->key_size &&
                      !memcmp(wanted->bytes + SAMPLER_KEY_CHAIN_OFFSET, offered->key + SAMPLER_KEY_CHAIN_OFFSET,
                              wanted->size - SAMPLER_KEY_CHAIN_OFFSET);
    /* Each outweighs all after it. The first two decide which instructions may use a sampler at all. */
    const bool differences[] = {
        a.unnormalizedCoordinates != b.unnormalizedCoordinates,
        a.compareEnable != b.compareEnable,
        a.compareOp != b.compareOp,
        a.addressModeU != b.addressModeU,
        a.addressModeV != b.addressModeV,
        !same_chain,
        a.magFilter != b.magFilter,
        a.minFilter != b.minFilter,
        a.borderColor != b.borderColor,
        a.addressModeW != b.addressModeW,
        a.mipmapMode != b.mipmapMode,
        a.flags != b.flags,
        a.anisotropyEnable != b.anisotropyEnable,
    };
    uint32_t distance = 0;
    for (uint32_t i = 0; i < ARRAY_LENGTH(differences); i++)
        distance = distance << 1 | differences[i];
    return distance;
}
