/* Which commands still pass through the layer on a device that enables neither extension. */
#include "measure.h"
#include "scene.h"

#include <stdio.h>

#define COMMAND_NAME(name) "vk" #name,

TEST(idle, pointers)
{
    static const char *const names[] = {DEVICE_COMMANDS(COMMAND_NAME)};
    struct gpu_options options = {.no_heaps = true, .no_untyped_pointers = true};
    struct gpu *layer = side_open(SIDE_LAYER, options), *peer = side_open(SIDE_PEER, options);
    uint32_t available = 0, different = 0;
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        PFN_vkVoidFunction own = vkGetDeviceProcAddr(peer->device, names[i]);
        available += own != NULL;
        if (vkGetDeviceProcAddr(layer->device, names[i]) != own) {
            printf("note\t%s is not the driver's own\n", names[i]);
            different++;
        }
    }
    measure_report("commands intercepted", different, available);
    gpu_close(layer);
    gpu_close(peer);
}
