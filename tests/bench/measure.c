#define _POSIX_C_SOURCE 200809L
#include "measure.h"

#include "check.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <valgrind/callgrind.h>

#define MAX_ROUNDS 1000

static clockid_t clock_id;
static double elapsed;
static const char *dump_name; /* set for the round that callgrind counts */

static double nanoseconds_now(void)
{
    struct timespec now;
    clock_gettime(clock_id, &now);
    return (double)now.tv_sec * 1e9 + (double)now.tv_nsec;
}

void measure_start(void)
{
    elapsed = -nanoseconds_now();
    if (dump_name) {
        CALLGRIND_START_INSTRUMENTATION;
        CALLGRIND_ZERO_STATS;
    }
}

void measure_stop(void)
{
    if (dump_name) {
        CALLGRIND_DUMP_STATS_AT(dump_name);
        CALLGRIND_STOP_INSTRUMENTATION;
    }
    elapsed += nanoseconds_now();
}

void measure_report(const char *name, double first, double second)
{
    printf("result\t%s\t%.9g\t%.9g\n", name, first, second);
}

static int double_compare(const void *left, const void *right)
{
    double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

static double median(double *values, uint32_t count)
{
    qsort(values, count, sizeof(*values), double_compare);
    return values[count / 2];
}

static void count_instructions(const struct comparison *comparison, const double units[2])
{
    static char name[128];
    dump_name = name;
    for (int side = 0; side < 2; side++) {
        snprintf(name, sizeof(name), "%s\t%d\t%.9g", comparison->name, side, units[side]);
        comparison->round(comparison->contexts[side]);
    }
    dump_name = NULL;
}

static void time_rounds(const struct comparison *comparison, const double units[2])
{
    uint32_t rounds = comparison->rounds;
    CHECK(rounds > 0 && rounds <= MAX_ROUNDS);
    double times[2][MAX_ROUNDS], ratios[MAX_ROUNDS];
    for (uint32_t round = 0; round < rounds; round++) {
        /* Each side goes first in turn, since the second finds the processor warm. */
        for (uint32_t turn = 0; turn < 2; turn++) {
            uint32_t side = (round + turn) % 2;
            comparison->round(comparison->contexts[side]);
            times[side][round] = elapsed / units[side];
        }
        ratios[round] = times[0][round] / times[1][round];
    }
    printf("result\t%s\t%.9g\t%.9g\t%.9g\n", comparison->name, median(times[0], rounds), median(times[1], rounds),
           median(ratios, rounds));
}

void measure_compare(const struct comparison *comparison)
{
    double units[2] = {comparison->units[0], comparison->units[1] > 0 ? comparison->units[1] : comparison->units[0]};
    clock_id = comparison->wall_clock ? CLOCK_MONOTONIC : CLOCK_PROCESS_CPUTIME_ID;
    /* The first round compiles shaders and touches memory for the first time. */
    for (int side = 0; side < 2; side++)
        comparison->round(comparison->contexts[side]);
    if (RUNNING_ON_VALGRIND)
        count_instructions(comparison, units);
    else if (!getenv("HEAPSHIM_BENCH_DRY_RUN"))
        time_rounds(comparison, units);
}
