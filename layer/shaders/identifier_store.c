#include "shaders/identifier_store.h"

#include <errno.h>
#include <string.h>

/* Another format takes another name. */
#define FILE_NAME "module-identifiers-1.bin"

#define FILE_BUCKETS 32768u
#define MEMORY_BUCKETS 4096u
#define BUCKET_RECORDS 8u

/* The file is an array of these and nothing else. The newest record comes first. */
struct identifier_bucket {
    struct identifier_record records[BUCKET_RECORDS];
};

_Static_assert(sizeof(struct identifier_bucket) == 512, "the file's format has changed");

void identifier_store_init(struct identifier_store *store)
{
    *store = (struct identifier_store){.opened = false};
    os_mutex_init(&store->mutex);
}

void identifier_store_finish(const struct device *device, struct identifier_store *store)
{
    if (store->file)
        (void)fclose(store->file);
    device_free(device, store->memory);
    os_mutex_finish(&store->mutex);
}

static void store_warn(const struct device *device, const char *cause)
{
    log_message(device->log, LOG_WARNING, "module identifiers of heap pipelines will not outlast this run: %s", cause);
}

static FILE *store_open_file(const struct device *device)
{
    const char *setting = device->physical->instance->settings.cache_dir;
    if (strcmp(setting, "none") == 0)
        return NULL;
    char folder[OS_PATH_SIZE];
    if (!setting[0] && !os_find_user_cache(folder)) {
        store_warn(device, "there is no cache folder; set cache_dir");
        return NULL;
    }
    char path[OS_PATH_SIZE + 64];
    (void)snprintf(path, sizeof(path), "%s%s/" FILE_NAME, setting[0] ? setting : folder, setting[0] ? "" : "/heapshim");
    os_create_parents(path);
    FILE *file = os_file_open_shared(path);
    if (!file) {
        char cause[512];
        (void)snprintf(cause, sizeof(cause), "cannot open %.400s: %s; set cache_dir", path, strerror(errno));
        store_warn(device, cause);
    }
    return file;
}

static bool store_seek(const struct identifier_store *store, struct digest key)
{
    return fseek(store->file, (long)(key.words[0] % FILE_BUCKETS * sizeof(struct identifier_bucket)), SEEK_SET) == 0;
}

static void store_read(const struct device *device, struct identifier_store *store, struct digest key,
                       struct identifier_bucket *bucket)
{
    if (!store->opened)
        store->file = store_open_file(device);
    store->opened = true;
    memset(bucket, 0, sizeof(*bucket));
    if (store->memory)
        *bucket = store->memory[key.words[0] % MEMORY_BUCKETS];
    /* What lies past the end of the file is empty. */
    else if (store->file && store_seek(store, key) && fread(bucket, sizeof(*bucket), 1, store->file) != 1)
        clearerr(store->file);
}

static void store_write(const struct device *device, struct identifier_store *store, struct digest key,
                        const struct identifier_bucket *bucket)
{
    if (store->file) {
        if (store_seek(store, key) && fwrite(bucket, sizeof(*bucket), 1, store->file) == 1)
            return;
        store_warn(device, strerror(errno));
        (void)fclose(store->file);
        store->file = NULL;
    }
    if (!store->memory)
        store->memory = device_allocate(device, MEMORY_BUCKETS * sizeof(*bucket));
    if (store->memory)
        store->memory[key.words[0] % MEMORY_BUCKETS] = *bucket;
}

static uint64_t record_compute_checksum(const struct identifier_record *record)
{
    return digest_bytes(record->key, record, offsetof(struct identifier_record, checksum)).words[0];
}

/* Returns BUCKET_RECORDS if there is no sound record with that key. */
static uint32_t bucket_find(const struct identifier_bucket *bucket, struct digest key)
{
    for (uint32_t i = 0; i < BUCKET_RECORDS; i++) {
        const struct identifier_record *record = &bucket->records[i];
        if (!memcmp(&record->key, &key, sizeof(key)) && record->checksum == record_compute_checksum(record) &&
            record->identifier_size && record->identifier_size <= sizeof(record->identifier))
            return i;
    }
    return BUCKET_RECORDS;
}

bool identifier_store_find(const struct device *device, struct identifier_store *store, struct digest key,
                           struct identifier_record *record)
{
    struct identifier_bucket bucket;
    os_mutex_lock(&store->mutex);
    store_read(device, store, key, &bucket);
    os_mutex_unlock(&store->mutex);
    uint32_t index = bucket_find(&bucket, key);
    if (index < BUCKET_RECORDS)
        *record = bucket.records[index];
    return index < BUCKET_RECORDS;
}

void identifier_store_add(const struct device *device, struct identifier_store *store, struct identifier_record record)
{
    record.checksum = record_compute_checksum(&record);
    struct identifier_bucket bucket;
    os_mutex_lock(&store->mutex);
    store_read(device, store, record.key, &bucket);
    uint32_t index = MIN(bucket_find(&bucket, record.key), BUCKET_RECORDS - 1);
    if (memcmp(&bucket.records[index], &record, sizeof(record)) != 0) {
        memmove(&bucket.records[1], &bucket.records[0], index * sizeof(record));
        bucket.records[0] = record;
        store_write(device, store, record.key, &bucket);
    }
    os_mutex_unlock(&store->mutex);
}
