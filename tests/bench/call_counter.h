/* A library to preload, which counts the C library calls that the layer itself makes. */
#ifndef BENCH_CALL_COUNTER_H
#define BENCH_CALL_COUNTER_H

struct call_counts {
    unsigned allocations, locks;
};

#endif
