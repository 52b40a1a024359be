/* heapshim_wrap, and the program's side of the layer: it starts the chains, as a loader would. */
#include <string.h>

#include "heapshim.h"
#include "loader/linked/linked.h"
#include "loader/loader.h"

#define MAX_GPUS 32

/* ---- VK_EXT_layer_settings, which a loader would take from the manifest ---- */

/* Lists what `next` has, with room for one more. */
static VkResult extensions_list_below(PFN_vkGetInstanceProcAddr next, struct workspace *workspace,
                                      VkExtensionProperties **list, uint32_t *count, bool *has_settings)
{
    PFN_vkEnumerateInstanceExtensionProperties enumerate =
        (PFN_vkEnumerateInstanceExtensionProperties)next(NULL, "vkEnumerateInstanceExtensionProperties");
    VkResult result = enumerate(NULL, count, NULL);
    if (result != VK_SUCCESS)
        return result;
    *list = workspace_allocate(workspace, (*count + 1) * sizeof(**list));
    result = *list ? enumerate(NULL, count, *list) : VK_ERROR_OUT_OF_HOST_MEMORY;
    for (uint32_t i = 0; result >= VK_SUCCESS && i < *count; i++)
        *has_settings |= strcmp((*list)[i].extensionName, VK_EXT_LAYER_SETTINGS_EXTENSION_NAME) == 0;
    return result < VK_SUCCESS ? result : VK_SUCCESS;
}

static VkResult extensions_list(PFN_vkGetInstanceProcAddr next, const char *layer, uint32_t *count,
                                VkExtensionProperties *out)
{
    if (layer && layer[0])
        return ((PFN_vkEnumerateInstanceExtensionProperties)next(NULL, "vkEnumerateInstanceExtensionProperties"))(
            layer, count, out);
    struct workspace workspace;
    workspace_init(&workspace, NULL);
    VkExtensionProperties *list = NULL;
    uint32_t total = 0;
    bool has_settings = false;
    VkResult result = extensions_list_below(next, &workspace, &list, &total, &has_settings);
    if (result == VK_SUCCESS) {
        if (!has_settings)
            list[total++] =
                (VkExtensionProperties){VK_EXT_LAYER_SETTINGS_EXTENSION_NAME, VK_EXT_LAYER_SETTINGS_SPEC_VERSION};
        result = loader_answer_with_list(list, total, sizeof(*list), count, out);
    }
    workspace_finish(&workspace);
    return result;
}

static VkResult extensions_drop_own(PFN_vkGetInstanceProcAddr next, VkInstanceCreateInfo *info,
                                    struct workspace *workspace)
{
    const char *const *names = info->ppEnabledExtensionNames;
    if (!names_contain(names, info->enabledExtensionCount, VK_EXT_LAYER_SETTINGS_EXTENSION_NAME))
        return VK_SUCCESS;
    VkExtensionProperties *list;
    uint32_t count = 0;
    bool has_settings = false;
    const char **kept = workspace_allocate(workspace, info->enabledExtensionCount * sizeof(*kept));
    VkResult result =
        kept ? extensions_list_below(next, workspace, &list, &count, &has_settings) : VK_ERROR_OUT_OF_HOST_MEMORY;
    if (result != VK_SUCCESS || has_settings)
        return result;

    count = 0;
    for (uint32_t i = 0; i < info->enabledExtensionCount; i++) {
        if (strcmp(names[i], VK_EXT_LAYER_SETTINGS_EXTENSION_NAME) != 0)
            kept[count++] = names[i];
    }
    info->ppEnabledExtensionNames = kept;
    info->enabledExtensionCount = count;
    return VK_SUCCESS;
}

/* ---- Instances and devices ---- */

/* Wine reports its host driver's version of Vulkan, even where it has none of that version's commands. */
static void instance_limit_version(struct instance *instance)
{
    static const char *const first_in[] = {
        [2] = "vkCmdBeginRenderPass2", [3] = "vkCmdPipelineBarrier2", [4] = "vkCmdPushConstants2"};
    for (uint32_t minor = ARRAY_LENGTH(first_in) - 1;
         first_in[minor] && !beneath_GetInstanceProcAddr(instance->handle, first_in[minor]); minor--)
        instance->api_version = MIN(instance->api_version, VK_MAKE_API_VERSION(0, 1, minor - 1, 0));
}

/* In doubt it is not idle, since the layer is right on every GPU. Only running out of memory is a failure here. */
static VkResult instance_find_if_idle(VkInstance handle, bool *is_idle)
{
    *is_idle = instance_find(handle)->settings.disabled;
    if (*is_idle)
        return VK_SUCCESS;
    VkPhysicalDevice gpus[MAX_GPUS];
    uint32_t count = MAX_GPUS;
    VkResult result = layer_EnumeratePhysicalDevices(handle, &count, gpus);
    *is_idle = result == VK_SUCCESS && count > 0;
    for (uint32_t i = 0; *is_idle && i < count; i++) {
        const struct physical_device *physical;
        *is_idle = physical_device_get(gpus[i], &physical) == VK_SUCCESS && physical->support == SUPPORT_NATIVE;
    }
    return result == VK_ERROR_OUT_OF_HOST_MEMORY ? result : VK_SUCCESS;
}

static VkResult instance_create(PFN_vkGetInstanceProcAddr next, const VkInstanceCreateInfo *program_info,
                                const VkAllocationCallbacks *allocator, VkInstance *handle)
{
    VkLayerInstanceLink last = {.pfnNextGetInstanceProcAddr = next};
    VkLayerInstanceLink first = {.pNext = &last, .pfnNextGetInstanceProcAddr = beneath_GetInstanceProcAddr};
    VkLayerInstanceCreateInfo link = {VK_STRUCTURE_TYPE_LOADER_INSTANCE_CREATE_INFO, program_info->pNext,
                                      VK_LAYER_LINK_INFO, .u.pLayerInfo = &first};
    VkInstanceCreateInfo info = *program_info;
    info.pNext = &link;

    struct workspace workspace;
    workspace_init(&workspace, allocator);
    VkResult result = extensions_drop_own(next, &info, &workspace);
    if (result == VK_SUCCESS)
        result = layer_CreateInstance(&info, allocator, handle);
    workspace_finish(&workspace);
    if (result != VK_SUCCESS)
        return result;
    instance_limit_version(instance_find(*handle));
    result = instance_find_if_idle(*handle, &linked_instance_find(*handle)->is_idle);
    if (result != VK_SUCCESS)
        layer_DestroyInstance(*handle, allocator);
    return result;
}

static VKAPI_ATTR VkResult VKAPI_CALL device_create(VkPhysicalDevice gpu, const VkDeviceCreateInfo *program_info,
                                                    const VkAllocationCallbacks *allocator, VkDevice *handle)
{
    VkLayerDeviceLink only = {NULL, beneath_GetInstanceProcAddr, beneath_GetDeviceProcAddr};
    VkLayerDeviceCreateInfo link = {VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO, program_info->pNext,
                                    VK_LAYER_LINK_INFO, .u.pLayerInfo = &only};
    VkDeviceCreateInfo info = *program_info;
    info.pNext = &link;
    VkResult result = layer_CreateDevice(gpu, &info, allocator, handle);
    if (result != VK_SUCCESS)
        return result;

    PFN_vkVoidFunction *commands = linked_device_find(*handle)->commands;
    for (const struct trampoline *entry = trampolines; entry->name; entry++) {
        if (!commands[entry->index])
            commands[entry->index] = layer_GetDeviceProcAddr(*handle, entry->name);
    }
    return VK_SUCCESS;
}

static PFN_vkVoidFunction instance_find_command(const struct linked_instance *instance, const char *name)
{
    /* Even an idle layer has records to free, and a verdict to give. */
    static const char *const always_own[] = {
        "vkDestroyInstance",
        "vkEnumeratePhysicalDevices",
        "vkEnumeratePhysicalDeviceGroups",
        "vkEnumeratePhysicalDeviceGroupsKHR",
        "vkGetPhysicalDeviceToolProperties",
        "vkGetPhysicalDeviceToolPropertiesEXT",
    };
    if (instance->is_idle && !names_contain(always_own, ARRAY_LENGTH(always_own), name))
        return instance->next(instance->handle, name);
    if (strcmp(name, "vkCreateDevice") == 0)
        return (PFN_vkVoidFunction)device_create;

    PFN_vkVoidFunction function = layer_GetInstanceProcAddr(instance->handle, name);
    const struct trampoline *entry = trampolines;
    while (entry->name && strcmp(entry->name, name) != 0)
        entry++;
    return function && entry->name ? entry->function : function;
}

/* ---- Wrappers. The global commands have no argument that could lead to `next`, so each `next` gets its own. ---- */

struct wrapper {
    PFN_vkGetInstanceProcAddr find_command;
    PFN_vkCreateInstance create_instance;
    PFN_vkEnumerateInstanceExtensionProperties list_extensions;
};

/* clang-format off */
#define WRAPPERS(X)                                                                               \
    X(0) X(1) X(2) X(3) X(4) X(5) X(6) X(7) X(8) X(9) X(10) X(11) X(12) X(13) X(14) X(15) X(16)   \
    X(17) X(18) X(19) X(20) X(21) X(22) X(23) X(24) X(25) X(26) X(27) X(28) X(29) X(30) X(31)
/* clang-format on */
#define WRAPPER_COUNT 32

static PFN_vkGetInstanceProcAddr wrapped[WRAPPER_COUNT]; /* each is written once, before its wrapper is given out */
static struct os_mutex wrapped_mutex = OS_MUTEX_INIT;

static PFN_vkVoidFunction wrapper_find_command(uint32_t index, VkInstance handle, const char *name);

#define DEFINE_WRAPPER(n)                                                                                 \
    static VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL find_command_##n(VkInstance handle, const char *name) \
    {                                                                                                     \
        return wrapper_find_command(n, handle, name);                                                     \
    }                                                                                                     \
    static VKAPI_ATTR VkResult VKAPI_CALL create_instance_##n(                                            \
        const VkInstanceCreateInfo *info, const VkAllocationCallbacks *allocator, VkInstance *handle)     \
    {                                                                                                     \
        return instance_create(wrapped[n], info, allocator, handle);                                      \
    }                                                                                                     \
    static VKAPI_ATTR VkResult VKAPI_CALL list_extensions_##n(const char *layer, uint32_t *count,         \
                                                              VkExtensionProperties *out)                 \
    {                                                                                                     \
        return extensions_list(wrapped[n], layer, count, out);                                            \
    }
WRAPPERS(DEFINE_WRAPPER)

#define WRAPPER_ROW(n) {find_command_##n, create_instance_##n, list_extensions_##n},
static const struct wrapper wrappers[WRAPPER_COUNT] = {WRAPPERS(WRAPPER_ROW)};

static PFN_vkVoidFunction wrapper_find_command(uint32_t index, VkInstance handle, const char *name)
{
    const struct wrapper *wrapper = &wrappers[index];
    if (strcmp(name, "vkGetInstanceProcAddr") == 0)
        return (PFN_vkVoidFunction)wrapper->find_command;
    const struct entry_point globals[] = {
        {"vkCreateInstance", (PFN_vkVoidFunction)wrapper->create_instance},
        {"vkEnumerateInstanceExtensionProperties", (PFN_vkVoidFunction)wrapper->list_extensions},
        {NULL, NULL},
    };
    /* An instance that was made behind the library's back stays as it is. */
    const struct linked_instance *instance = handle ? linked_instance_find(handle) : NULL;
    if (instance && !entry_point_find(globals, name))
        return instance_find_command(instance, name);
    return entry_point_intercept(globals, name, wrapped[index](handle, name));
}

PFN_vkGetInstanceProcAddr heapshim_wrap(PFN_vkGetInstanceProcAddr next)
{
    PFN_vkGetInstanceProcAddr result = NULL;
    os_mutex_lock(&wrapped_mutex);
    for (uint32_t i = 0; next && !result && i < WRAPPER_COUNT; i++) {
        if (!wrapped[i])
            wrapped[i] = next;
        /* Wrapping a wrapper would put the one layer into its own chain. */
        if (wrapped[i] == next || wrappers[i].find_command == next)
            result = wrappers[i].find_command;
    }
    os_mutex_unlock(&wrapped_mutex);
    if (next && !result)
        os_print("heapshim: error: heapshim_wrap was given more than 32 different functions\n");
    return result;
}
