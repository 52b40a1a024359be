/* Orders of layers that are known to go wrong. docs/layers.md has the cures. */
#include <string.h>

#include "loader/loader.h"

static bool command_is_from(PFN_vkVoidFunction command, const char *library)
{
    char path[OS_PATH_SIZE];
    return command && os_find_library((os_function)command, path) && strstr(path, library);
}

/* RenderDoc puts its own name in the program's place, so only a layer beneath it sees that name. */
void order_check_instance(struct instance *instance, const VkInstanceCreateInfo *info)
{
    const char *engine = info->pApplicationInfo ? info->pApplicationInfo->pEngineName : NULL;
    if (engine && strcmp(engine, "RenderDoc") == 0 && !instance->settings.disabled)
        log_message(&instance->log, LOG_WARNING,
                    "RenderDoc lies above heapshim, and hides heaps from the program unless it knows them: link "
                    "heapshim in, or name " LAYER_NAME " before VK_LAYER_RENDERDOC_Capture in VK_INSTANCE_LAYERS");
}

void order_check_device(const struct device *device)
{
    if (device->mode.backend == BACKEND_BUFFERS &&
        command_is_from(device->vk.GetDeviceProcAddr(device->handle, "vkCreateShadersEXT"), "khronos_shader_object"))
        log_message(device->log, LOG_WARNING,
                    "VK_LAYER_KHRONOS_shader_object lies beneath heapshim, where its shaders cannot use heaps: name it "
                    "before " LAYER_NAME " and leave HEAPSHIM_ENABLE unset, or set backend to sets");
}
