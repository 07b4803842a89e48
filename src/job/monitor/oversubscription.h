/* Noticing that ranks mostly wait because they do not each have a core. */
#pragma once

#include "sim/simulation.h"

typedef struct {
    double wall, processor; /* seconds, when the steps began */
    bool told;
} Oversubscription;

Oversubscription oversubscription_start(void);
/* Collective. Says so once, on standard error, as it is a fact about the job and not about its result. */
void oversubscription_check(Oversubscription *oversubscription, const Simulation *simulation);
