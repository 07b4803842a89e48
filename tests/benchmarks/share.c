/* share MODEL SPIKES RANKS: prints the wall seconds per model second that the last of so many ranks takes,
 * without the exchange, and then the seconds that it took to build. SPIKES has the populations' spikes of a
 * whole run, as int32 triples of step, population and cell, in that order.
 *
 * gains.py also builds this against an earlier release, which had the model's reader in another folder. */
#include "base/clock.h"
#include "network/network.h"
#if __has_include("model/file/schema.h")
#include "model/file/schema.h"
#else
#include "model/schema.h"
#endif

#include <stdio.h>

typedef struct {
    int32_t step, population, cell;
} PastSpike;

static void *read_file(Pool *pool, const char *path) {
    FILE *file = fopen(path, "rb");
    long bytes = file && fseek(file, 0, SEEK_END) == 0 ? ftell(file) : -1;
    char *contents = bytes < 0 ? NULL : NEW(pool, char, (size_t)bytes + sizeof(PastSpike));
    if (!contents || fseek(file, 0, SEEK_SET) != 0 ||
        fread(contents, 1, (size_t)bytes, file) != (size_t)bytes)
        exit(2);
    (void)fclose(file);
    return contents;
}

/* Puts a step's recorded spikes in the place of the share's own, and returns the first of a later step. */
static const PastSpike *replace_spikes(Network *network, const PastSpike *spike) {
    for (int g = 0; g < network->model->population_count; g++) {
        Population *population = &network->populations[g];
        Spikes *spikes = network_spikes(network, g, network->step);
        spikes->count = population->fired.count = 0;
        for (; spike->step == network->step && spike->population == g; spike++) {
            PUSH(*spikes, (uint32_t)spike->cell);
            if (slice_has(population->slice, (uint32_t)spike->cell))
                population->fired.items[population->fired.count++] =
                    (uint32_t)spike->cell - population->slice.first;
        }
    }
    network->exchanged = network->step;
    return spike;
}

int main(int count, char **words) {
    Pool pool = {0};
    Model model;
    if (count != 4 || !model_read_text(&model, read_file(&pool, words[1]), words[1], &(Error){0}))
        return 2;
    const PastSpike *spike = read_file(&pool, words[2]);
    const int ranks = (int)strtol(words[3], NULL, 10);
    const int64_t steps = model_steps(&model, model.duration), untimed = steps / 2;
    Network network;
    const double before = clock_seconds();
    network_create(&network, &model, (Share){ranks - 1, ranks}, kernels_best(), false);
    const double building = clock_seconds() - before;
    double started = 0;
    while (network.step < steps) {
        started = network.step == untimed ? clock_seconds() : started;
        network_advance(&network);
        network_draw_inputs(&network);
        network_deliver_input_rows(&network);
        spike = replace_spikes(&network, spike);
        network_deliver_static(&network);
        network_deliver_plastic(&network);
    }
    printf("%g %g\n", 1000 * (clock_seconds() - started) / model_time(&model, steps - untimed), building);
    return 0;
}
