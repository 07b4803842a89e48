/* Cells that fire when a file says. */
#include "network/inputs/input_kind.h"
#include "network/inputs/trains.h"

static void create(Input *input) {
    input->own = NEW(&input->pool, size_t, 1);
}

static void replay(Input *input, int64_t step, Spikes *spikes) {
    const Trains *trains = input->group->trains;
    size_t *next = input->own;
    uint64_t first = train_key(input->group->size, step, 0);
    for (; *next < trains->count && trains->keys[*next] < first + input->group->size; ++*next)
        if (trains->keys[*next] >= first)
            PUSH(*spikes, (uint32_t)(trains->keys[*next] - first));
}

/* The file takes the place of a rate and a correlation. */
const InputKind input_recorded = {.supports =
                                      FEATURE(RECORDED_SPIKES) | FEATURE(CORRELATION) | FEATURE(RATE_COURSE),
                                  .draw = replay,
                                  .create = create};
