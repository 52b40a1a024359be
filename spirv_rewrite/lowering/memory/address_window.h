/* Windows at a device address. */
#ifndef REWRITE_ADDRESS_WINDOW_H
#define REWRITE_ADDRESS_WINDOW_H

#include "lowering/memory/window.h"

/* window_pointer for a ROOT_ADDRESS. It checks the access as a whole. `access` has the window's ACCESS_ flags. */
uint32_t address_window_pointer(struct lowering *lowering, const struct value *value, const uint32_t *type,
                                uint32_t access, enum window_use use);

#endif
