#include "shaders/embedding.h"

#include "backend/backend.h"
#include "gpu/object_memory.h"
#include "shaders/target.h"

#define HEADER_VERSION 1u
#define HEADER_ALIGNMENT 16u

static const char header_magic[8] = {'h', 'e', 'a', 'p', 's', 'h', 'i', 'm'};

/* Entries follow: a slot, a sampler's key and a conversion's key. Each key is its size and then its bytes. A YCbCr
 * sampler has slot 0, and any other an empty conversion key. */
struct header {
    char magic[8];
    uint32_t version;
    uint32_t size;
    uint64_t checksum; /* of all after this field */
    uint64_t target;
    uint32_t entry_count;
    uint32_t ycbcr_stages;
};

static int embedded_sampler_compare(const void *left, const void *right)
{
    uint32_t a = ((const struct embedded_sampler *)left)->slot;
    uint32_t b = ((const struct embedded_sampler *)right)->slot;
    return (a > b) - (a < b);
}

VkResult embedding_create(struct device *device, const struct embedded_sampler *samplers, uint32_t count,
                          const struct ycbcr_samplers *ycbcr, const VkAllocationCallbacks *allocator,
                          struct embedding **created)
{
    struct embedding *embedding =
        object_memory_allocate(device, allocator, sizeof(*embedding) + count * sizeof(*samplers));
    if (!embedding)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    VkResult result = ycbcr_layout_acquire(device, ycbcr, &embedding->ycbcr);
    if (result != VK_SUCCESS) {
        object_memory_free(embedding);
        return result;
    }
    if (count)
        qsort(memcpy(embedding->samplers, samplers, count * sizeof(*samplers)), count, sizeof(*samplers),
              embedded_sampler_compare);
    for (uint32_t i = 0; i < count; i++) {
        if (i == 0 || embedding->samplers[i].slot != embedding->samplers[embedding->count - 1].slot)
            embedding->samplers[embedding->count++] = embedding->samplers[i];
    }
    *created = embedding;
    return VK_SUCCESS;
}

static const struct ycbcr_samplers *ycbcr_layout_get_samplers(const struct ycbcr_layout *layout)
{
    static const struct ycbcr_samplers none = {0};
    return layout ? &layout->samplers : &none;
}

void embedding_destroy(void *device, void *embedding)
{
    if (embedding)
        ycbcr_layout_release(device, ((struct embedding *)embedding)->ycbcr);
    object_memory_free(embedding);
}

VkResult embedding_attach(struct device *device, struct handle_map *map, uint64_t key,
                          const struct embedding *embedding, const VkAllocationCallbacks *allocator)
{
    struct embedding *copy = NULL;
    VkResult result = embedding_create(device, embedding->samplers, embedding->count,
                                       ycbcr_layout_get_samplers(embedding->ycbcr), allocator, &copy);
    if (result == VK_SUCCESS)
        result = handle_map_insert(map, key, copy);
    if (result != VK_SUCCESS)
        embedding_destroy(device, copy);
    return result;
}

static uint32_t embedding_count_entries(const struct embedding *embedding)
{
    return embedding->count + ycbcr_layout_get_samplers(embedding->ycbcr)->count;
}

static struct embedded_sampler embedding_get_entry(const struct embedding *embedding, uint32_t index)
{
    if (index < embedding->count)
        return embedding->samplers[index];
    return (struct embedded_sampler){embedding->ycbcr->samplers.items[index - embedding->count], 0};
}

uint64_t embedding_hash(const struct embedding *embedding)
{
    uint64_t hash = 1 + (uint64_t)ycbcr_layout_get_samplers(embedding->ycbcr)->stages;
    for (uint32_t i = 0; i < embedding_count_entries(embedding); i++) {
        struct embedded_sampler entry = embedding_get_entry(embedding, i);
        const uint64_t facts[] = {entry.slot, entry.sampler->keyed.hash};
        hash = hash_bytes(hash, facts, sizeof(facts));
    }
    return hash;
}

/* ---- Writing ---- */

struct writer {
    uint8_t *bytes; /* null to measure */
    size_t size;
};

static void writer_put(struct writer *writer, const void *data, size_t size)
{
    if (writer->bytes && size)
        memcpy(writer->bytes + writer->size, data, size);
    writer->size += size;
}

static void writer_put_key(struct writer *writer, const struct keyed_object *object)
{
    uint32_t size = object ? object->key_size : 0;
    writer_put(writer, &size, sizeof(size));
    writer_put(writer, object ? object->key : NULL, size);
}

static uint64_t header_compute_checksum(const uint8_t *bytes, size_t size)
{
    size_t start = offsetof(struct header, target);
    return hash_bytes(0, bytes + start, size - start);
}

size_t embedding_write_header(const struct device *device, const struct embedding *embedding, void *out)
{
    struct header header = {
        .version = HEADER_VERSION,
        .target = target_hash(device),
        .entry_count = embedding_count_entries(embedding),
        .ycbcr_stages = ycbcr_layout_get_samplers(embedding->ycbcr)->stages,
    };
    memcpy(header.magic, header_magic, sizeof(header.magic));
    struct writer writer = {out, 0};
    writer_put(&writer, &header, sizeof(header));
    for (uint32_t i = 0; i < header.entry_count; i++) {
        struct embedded_sampler entry = embedding_get_entry(embedding, i);
        writer_put(&writer, &entry.slot, sizeof(entry.slot));
        writer_put_key(&writer, &entry.sampler->keyed);
        writer_put_key(&writer, entry.sampler->conversion ? &entry.sampler->conversion->keyed : NULL);
    }
    static const uint8_t padding[HEADER_ALIGNMENT] = {0};
    writer_put(&writer, padding, (size_t)align_up(writer.size, HEADER_ALIGNMENT) - writer.size);
    if (out) {
        header.size = (uint32_t)writer.size;
        header.checksum = header_compute_checksum(out, writer.size);
        memcpy(out, &header, sizeof(header));
    }
    return writer.size;
}

/* ---- Reading ---- */

struct reader {
    const uint8_t *bytes;
    size_t remaining;
};

static bool reader_get(struct reader *reader, void *data, size_t size)
{
    if (size > reader->remaining)
        return false;
    memcpy(data, reader->bytes, size);
    reader->bytes += size;
    reader->remaining -= size;
    return true;
}

static bool reader_get_key(struct reader *reader, struct object_key *key)
{
    return reader_get(reader, &key->size, sizeof(key->size)) && key->size <= sizeof(key->bytes) &&
           reader_get(reader, key->bytes, key->size);
}

static VkResult reader_get_entry(struct reader *reader, struct device *device, struct embedded_sampler *entry)
{
    struct object_key sampler_key;
    struct object_key conversion_key;
    if (!reader_get(reader, &entry->slot, sizeof(entry->slot)) || !reader_get_key(reader, &sampler_key) ||
        !reader_get_key(reader, &conversion_key))
        return VK_ERROR_INITIALIZATION_FAILED;
    struct ycbcr_conversion *conversion = NULL;
    VkResult result =
        conversion_key.size ? ycbcr_get_conversion_by_key(device, &conversion_key, &conversion) : VK_SUCCESS;
    return result == VK_SUCCESS ? sampler_get_by_key(device, &sampler_key, conversion, &entry->sampler) : result;
}

static VkResult reader_get_embedding(struct reader *reader, struct device *device, const struct header *header,
                                     struct workspace *workspace, struct embedding **embedding)
{
    struct embedded_sampler *samplers = workspace_allocate(workspace, header->entry_count * sizeof(*samplers));
    if (!samplers)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    struct ycbcr_samplers ycbcr = {.stages = header->ycbcr_stages & device->backend->layout.stages};
    uint32_t count = 0;
    for (uint32_t i = 0; i < header->entry_count; i++) {
        struct embedded_sampler entry;
        VkResult result = reader_get_entry(reader, device, &entry);
        if (result != VK_SUCCESS)
            return result;
        if (entry.sampler->conversion) {
            result = ycbcr_samplers_add(device, &ycbcr, entry.sampler);
        } else {
            result = sampler_embed_at(device, entry.sampler, entry.slot);
            samplers[count++] = entry;
        }
        if (result != VK_SUCCESS)
            return result;
    }
    return embedding_create(device, samplers, count, &ycbcr, workspace->allocator, embedding);
}

bool embedding_has_header(const void *data, size_t size)
{
    return size >= sizeof(header_magic) && !memcmp(data, header_magic, sizeof(header_magic));
}

/* Returns what is wrong, or null. */
static const char *header_check(const struct device *device, const void *data, size_t size, struct header *header)
{
    if (!embedding_has_header(data, size) || size < sizeof(*header))
        return "it was not made through this layer";
    memcpy(header, data, sizeof(*header));
    if (header->version != HEADER_VERSION)
        return "its header is of a later version";
    if (header->size < sizeof(*header) || header->size >= size || header->size % HEADER_ALIGNMENT ||
        header->entry_count > header->size || header->checksum != header_compute_checksum(data, header->size))
        return "it is damaged";
    if (header->target != target_hash(device))
        return "it is for another mode, other features or another shader interface";
    return NULL;
}

VkResult embedding_read_header(struct device *device, const void *data, size_t size, struct workspace *workspace,
                               struct embedding **embedding, size_t *header_size)
{
    struct header header;
    const char *fault = header_check(device, data, size, &header);
    if (!fault) {
        struct reader reader = {(const uint8_t *)data + sizeof(header), header.size - sizeof(header)};
        *header_size = header.size;
        VkResult result = reader_get_embedding(&reader, device, &header, workspace, embedding);
        if (result != VK_ERROR_INITIALIZATION_FAILED)
            return result;
        fault = "another embedded sampler has taken the table slot that it needs";
    }
    /* Stale binaries are routine after an update, and applications must cope with them. */
    log_message(device->log, LOG_INFO, "a stored binary cannot be used: %s", fault);
    return VK_ERROR_INITIALIZATION_FAILED;
}
