/* What stands behind the public poise_simulation. */
#pragma once

#include "job/live/live.h"
#include "poise/poise.h"

struct poise_simulation {
    Pool pool;
    Team team;
    Settings settings;
    Source source;
    Live live;
};
