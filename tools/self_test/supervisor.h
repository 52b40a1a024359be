/* Runs the self-test in workers, each a process of its own, so that a crash or a hang costs one check. */
#ifndef SELF_TEST_SUPERVISOR_H
#define SELF_TEST_SUPERVISOR_H

#include "report.h"

/* Shows its progress on standard error. `timeout` is in seconds, for one check. */
void supervisor_test_gpus(struct report *report, int timeout);

/* Describes the GPUs as they are once they have a device, as far as a second process gets without a crash or a hang. */
const struct gpu *supervisor_confirm_verdicts(uint32_t *count);

#endif
