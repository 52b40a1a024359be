#include "report.h"

#include <stdio.h>
#include <stdlib.h>

#include "text.h"

const char *outcome_get_name(enum outcome outcome)
{
    static const char *const names[OUTCOME_COUNT] = {"not run", "right",   "skipped", "wrong",
                                                     "error",   "crashed", "hung"};
    return names[outcome];
}

uint32_t trial_count(const struct trial *trial, enum outcome outcome)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < trial->step_count; i++)
        count += trial->steps[i].outcome == outcome;
    return count;
}

bool trial_has_failed(const struct trial *trial)
{
    for (uint32_t i = 0; i < trial->step_count; i++) {
        if (trial->steps[i].outcome >= OUTCOME_WRONG)
            return true;
    }
    return false;
}

bool trial_is_right(const struct trial *trial)
{
    uint32_t right = trial_count(trial, OUTCOME_RIGHT);
    return right > 0 && right + trial_count(trial, OUTCOME_SKIPPED) == trial->step_count;
}

const struct trial *gpu_report_find_remedy(const struct gpu_report *gpu)
{
    const struct trial *best = NULL;
    for (uint32_t i = 1; i < gpu->trial_count && trial_has_failed(&gpu->trials[0]); i++) {
        const struct trial *trial = &gpu->trials[i];
        if (trial_is_right(trial) && (!best || trial->drawing_time < best->drawing_time))
            best = trial;
    }
    return best;
}

void setting_get_variable(const struct setting *setting, const char *prefix, char variable[TEXT_SIZE])
{
    (void)snprintf(variable, TEXT_SIZE, "%s%s", prefix, setting->name);
    text_to_upper(variable);
}

int report_get_status(const struct report *report)
{
    bool any_heaps = false, any_failed = false, all_right = true;
    for (const struct gpu_report *gpu = report->gpus; gpu < report->gpus + report->gpu_count; gpu++) {
        any_heaps |= gpu_has_heaps(&gpu->gpu);
        for (uint32_t i = 0; i < gpu->trial_count; i++) {
            any_failed |= trial_has_failed(&gpu->trials[i]);
            all_right &= trial_is_right(&gpu->trials[i]);
        }
    }
    if (any_failed)
        return EXIT_NEGATIVE;
    if (report->problem[0] || !all_right)
        return EXIT_NO_ANSWER;
    if (any_heaps)
        return EXIT_SUCCESS;
    return report->tested ? EXIT_NO_ANSWER : EXIT_NEGATIVE;
}
