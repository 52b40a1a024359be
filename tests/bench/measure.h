/* Compares two sides in one run, and prints the lines that tests/bench/run reads. */
#ifndef BENCH_MEASURE_H
#define BENCH_MEASURE_H

#include <stdbool.h>
#include <stdint.h>

/* Does one round of one side's work, with the part that counts between measure_start and measure_stop. */
typedef void measure_round(void *context);

struct comparison {
    const char *name;
    measure_round *round;
    void *contexts[2]; /* the numerator's and the denominator's */
    double units[2];   /* of work in a round; the second defaults to the first */
    uint32_t rounds;
    bool wall_clock; /* rather than the process's CPU time, which other programs disturb less */
};

/* Alternates the sides, and reports the median of each, and the median ratio of neighbouring rounds. Under callgrind it
 * dumps the instruction counts of one round of each instead. */
void measure_compare(const struct comparison *comparison);
void measure_start(void);
void measure_stop(void);

/* Reports two exact figures. */
void measure_report(const char *name, double first, double second);

#endif
