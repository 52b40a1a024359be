/* VK_KHR_maintenance5 makes the loss of a device final. The driver still gets each call, so that waits do wait. */
#include "provided/state.h"

VkResult provided_keep_loss(struct provided *provided, VkResult result)
{
    if (result == VK_ERROR_DEVICE_LOST && (provided->work & WORK_MAINTENANCE_5))
        os_store_u32(&provided->is_lost, true);
    return os_load_u32(&provided->is_lost) ? VK_ERROR_DEVICE_LOST : result;
}

/* NOLINTBEGIN(bugprone-macro-parentheses): the lists bring their own. */
#define DEFINE_COMMAND(name, parameters, arguments, dispatchable)           \
    VKAPI_ATTR VkResult VKAPI_CALL provided_##name parameters               \
    {                                                                       \
        struct provided *provided = provided_find(dispatchable);            \
        return provided_keep_loss(provided, provided->next.name arguments); \
    }
/* NOLINTEND(bugprone-macro-parentheses) */

DEVICE_BENEATH_LOSABLE(DEFINE_COMMAND)
