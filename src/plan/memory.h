/* What the system says about memory. */
#pragma once

typedef struct {
    double bytes;
    const char *name; /* such as "the node has" */
} Limit;

/* The tightest limit on this node's ranks together. */
Limit memory_limit(int ranks_here);

/* The most that this process has had resident, in bytes. */
double memory_peak(void);
