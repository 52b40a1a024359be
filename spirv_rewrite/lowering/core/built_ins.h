/* The built-in inputs that the output needs for itself. */
#ifndef REWRITE_BUILT_INS_H
#define REWRITE_BUILT_INS_H

#include "lowering/core/lowering.h"

/* It uses the shader's own variable where there is one. */
uint32_t built_in_load(struct lowering *lowering, SpvBuiltIn built_in, uint32_t type);

#endif
