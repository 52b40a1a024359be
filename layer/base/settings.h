/* The layer's settings. As in Khronos' layers, a variable overrides vk_layer_settings.txt, which overrides
 * VK_EXT_layer_settings. */
#ifndef LAYER_SETTINGS_H
#define LAYER_SETTINGS_H

#include "base/log.h"

#define LAYER_NAME "VK_LAYER_HEAPSHIM_descriptor_heap"

enum settings_mode {
    SETTINGS_MODE_AUTO,
    SETTINGS_MODE_TABLE,
    SETTINGS_MODE_DIRECT,
    SETTINGS_MODE_MIXED, /* direct resources, table samplers */
};

enum settings_backend {
    SETTINGS_BACKEND_AUTO,
    SETTINGS_BACKEND_BUFFERS,
    SETTINGS_BACKEND_SETS,
};

enum settings_layout {
    SETTINGS_LAYOUT_AUTO,
    SETTINGS_LAYOUT_0_1, /* the backend, modes and sizes that version 0.1 chose, for the binaries that it stored */
};

enum settings_input_attachments {
    SETTINGS_INPUT_ATTACHMENTS_AUTO,
    SETTINGS_INPUT_ATTACHMENTS_FETCHED,
    SETTINGS_INPUT_ATTACHMENTS_RENDER_PASS,
};

/* Name, kind, default, and a choice's values in the order of its enum. A test compares the manifest with this list. */
#define SETTINGS_LIST(SETTING)                                                 \
    SETTING(force_enable, BOOL, "false", NULL)                                 \
    SETTING(backend, CHOICE, "auto", "auto, buffers, sets")                    \
    SETTING(mode, CHOICE, "auto", "auto, table, direct, mixed")                \
    SETTING(descriptor_layout, CHOICE, "auto", "auto, 0.1")                    \
    SETTING(input_attachments, CHOICE, "auto", "auto, fetched, render_pass")   \
    SETTING(table_size, NUMBER, "0", NULL)                                     \
    SETTING(log_level, CHOICE, "warning", "none, error, warning, info, debug") \
    SETTING(dump_dir, PATH, "", NULL)                                          \
    SETTING(cache_dir, PATH, "", NULL)                                         \
    SETTING(settings_version, CHOICE, "1", "1")

#define SETTINGS_MAX_NUMBER 2048

#define SETTINGS_FIELD_BOOL(name) bool name;
#define SETTINGS_FIELD_CHOICE(name) uint32_t name;
#define SETTINGS_FIELD_NUMBER(name) uint64_t name;
#define SETTINGS_FIELD_PATH(name) char name[OS_PATH_SIZE];
#define SETTINGS_FIELD(name, kind, fallback, choices) SETTINGS_FIELD_##kind(name)

struct settings {
    SETTINGS_LIST(SETTINGS_FIELD)
    /* HEAPSHIM_DISABLE is set. The loader heeds that only for the implicit manifest, so the layer must too. */
    bool disabled;
};

/* Fills `settings`, and sets the log's level. A bad value gets a warning and is passed over, so the only failure is
 * VK_ERROR_OUT_OF_HOST_MEMORY. Nothing stays allocated. */
VkResult settings_load(struct settings *settings, const VkInstanceCreateInfo *create_info,
                       const VkAllocationCallbacks *allocator, struct log *log);

#endif
