/* A request must come back from its text unchanged, or dump_dir could not be replayed. */
#include <stdlib.h>
#include <string.h>

#include "check.h"
#include "mapping_file.h"

static struct mapping_file write_and_read(const struct rewrite_request *request)
{
    size_t length = mapping_file_write(request, NULL, 0);
    char *text = malloc(length + 1);
    CHECK_EQUAL(mapping_file_write(request, text, length + 1), length);
    struct mapping_file file = {0};
    if (!mapping_file_read(&file, text, length))
        FAIL("line %u: %s\n%s", file.line, file.message, text);
    free(text);
    return file;
}

/* Every byte is set, rather than every named member, so that a member which the format lacks shows. */
TEST(mapping_file, keeps_each_member_of_the_target)
{
    struct rewrite_request request = {0};
    memset(&request.target, 1, sizeof(request.target));
    request.target.input_attachments = REWRITE_INPUT_ATTACHMENTS_UNSUPPORTED;
    struct mapping_file file = write_and_read(&request);

    size_t lost = 0;
    for (size_t i = 0; i < sizeof(request.target); i++)
        lost += ((uint8_t *)&request.target)[i] != ((uint8_t *)&file.request.target)[i];
    CHECK_EQUAL(lost, 0);
    mapping_file_finish(&file);
}

TEST(mapping_file, keeps_the_terms_of_each_source)
{
    /* The members of Vulkan's structure for each source, in the order of struct rewrite_lookup. */
    static const struct rewrite_lookup terms[REWRITE_SOURCE_COUNT] = {
        [REWRITE_SOURCE_CONSTANT_OFFSET] = {1, 0, 0, 0, 5}, [REWRITE_SOURCE_PUSH_INDEX] = {1, 2, 0, 4, 5},
        [REWRITE_SOURCE_INDIRECT_INDEX] = {1, 2, 3, 4, 5},  [REWRITE_SOURCE_INDIRECT_INDEX_ARRAY] = {1, 2, 3, 4, 0},
        [REWRITE_SOURCE_HEAP_DATA] = {1, 2, 0, 0, 0},       [REWRITE_SOURCE_PUSH_DATA] = {0, 2, 0, 0, 0},
        [REWRITE_SOURCE_PUSH_ADDRESS] = {0, 2, 0, 0, 0},    [REWRITE_SOURCE_INDIRECT_ADDRESS] = {0, 2, 3, 0, 0},
        [REWRITE_SOURCE_RECORD_INDEX] = {1, 2, 0, 4, 5},    [REWRITE_SOURCE_RECORD_DATA] = {0, 2, 0, 0, 0},
        [REWRITE_SOURCE_RECORD_ADDRESS] = {0, 2, 0, 0, 0},
    };
    static struct rewrite_mapping mappings[REWRITE_SOURCE_COUNT];
    for (uint32_t i = 0; i < REWRITE_SOURCE_COUNT; i++) {
        struct rewrite_mapping *mapping = &mappings[i];
        const struct rewrite_lookup *has = &terms[i];
        *mapping = (struct rewrite_mapping){i, 7, UINT32_MAX, 0x201u << i, i, .resource = *has};
        if (has->index_stride || has->array_stride) {
            mapping->sampler =
                (struct rewrite_lookup){8 * has->heap_offset, 8 * has->data_offset, 8 * has->address_offset,
                                        8 * has->index_stride, 8 * has->array_stride};
            mapping->packed_index = has->index_stride;
            mapping->embedded = i % 2 ? REWRITE_EMBEDDED_SAMPLER : REWRITE_EMBEDDED_YCBCR;
            mapping->embedded_index = 9;
        }
    }

    struct mapping_file file =
        write_and_read(&(struct rewrite_request){.mappings = mappings, .mapping_count = COUNT_OF(mappings)});
    CHECK_EQUAL(file.request.mapping_count, COUNT_OF(mappings));
    for (uint32_t i = 0; i < REWRITE_SOURCE_COUNT; i++) {
        const struct rewrite_mapping *read = &file.request.mappings[i];
        test_context("source %u", i);
        CHECK(memcmp(read, &mappings[i], offsetof(struct rewrite_mapping, packed_index)) == 0);
        CHECK_EQUAL(read->packed_index, mappings[i].packed_index);
        CHECK_EQUAL(read->embedded, mappings[i].embedded);
        CHECK_EQUAL(read->embedded_index, mappings[i].embedded_index);
    }
    mapping_file_finish(&file);
}

TEST(mapping_file, keeps_any_entry_point_and_constant)
{
    const char *const names[] = {NULL, "", "main", " a#b=\"c\"\\x41\r\n\xe2\x80\x9d\xff "};
    const struct rewrite_specialization constant = {UINT32_MAX, UINT64_MAX};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        struct mapping_file file = write_and_read(&(struct rewrite_request){.entry_point = names[i],
                                                                            .stage = 0x2000,
                                                                            .use_heaps = true,
                                                                            .checks = 0xa,
                                                                            .specializations = &constant,
                                                                            .specialization_count = 1});
        const struct rewrite_request *read = &file.request;
        CHECK(names[i] ? strcmp(read->entry_point, names[i]) == 0 : !read->entry_point);
        CHECK(read->stage == 0x2000 && read->use_heaps && read->checks == 0xa && read->specialization_count == 1);
        CHECK(read->specializations[0].constant_id == UINT32_MAX && read->specializations[0].value == UINT64_MAX);
        mapping_file_finish(&file);
    }
}
