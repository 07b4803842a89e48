/* Drawn wiring is a function of the seed, so every rank can look at any row. Of a file's, each has its own
 * part. */
#include "io/record/traced_synapses.h"

typedef struct {
    const Team *team;
    const Wiring *wiring;
    Slice posts;      /* that this rank knows of */
    uint32_t *others; /* work space for a row or a column */
    Random random;
} Search;

static bool exists(const Search *search, uint32_t pre, uint32_t post) {
    uint64_t count = slice_has(search->posts, post)
                         ? wiring_targets(search->wiring, pre, (Slice){post, 1}, search->others)
                         : 0;
    if (search->wiring->spec->file)
        team_add(search->team, &count, 1);
    return count > 0;
}

/* Returns false if it has hit on an empty row or column. */
static bool draw_synapse(Search *search, uint32_t *pre, uint32_t *post) {
    const Wiring *wiring = search->wiring;
    bool by_column = wiring->rule->sources != NULL, is_spread = wiring->spec->file != NULL;
    const WiringEnd *end = &wiring->ends[by_column ? POSTS : PRES];
    uint32_t cell = end_cell(end, (uint32_t)(random_word(&search->random) % end->count));
    uint64_t here = by_column ? wiring_sources(wiring, cell, search->others)
                              : wiring_targets(wiring, cell, search->posts, search->others);
    uint64_t before = is_spread ? team_sum_before(search->team, here) : 0, count = here;
    if (is_spread)
        team_add(search->team, &count, 1);
    if (!count)
        return false;
    uint64_t place = random_word(&search->random) % count - before,
             other = place < here ? search->posts.first + search->others[place] : 0;
    if (is_spread)
        team_add(search->team, &other, 1);
    *(by_column ? post : pre) = cell;
    *(by_column ? pre : post) = (uint32_t)other;
    return true;
}

TracedSynapses traced_synapses_choose(Pool *pool, const Team *team, const Projection *projection,
                                      const RecordedSynapses *asked, Error *error) {
    const Wiring *wiring = &projection->wiring;
    const ProjectionSpec *spec = projection->spec;
    Pool scratch = {0};
    Search search = {
        team, wiring, spec->file ? projection->posts : (Slice){0, wiring->post_count},
        NEW(&scratch, uint32_t,
            wiring_room(wiring, asked->traced_pairs ? 1 : wiring->post_count) +
                (wiring->rule->sources ? spec->degree : 0)),
        random_stream(random_key(projection->model->wiring_seed, DRAW_TRACED_SYNAPSE, spec->name), 0, 0)};
    TracedSynapses traced = {NEW(pool, uint32_t, asked->traced_count),
                             NEW(pool, uint32_t, asked->traced_count)};
    for (; asked->traced_pairs && traced.count < asked->traced_count; traced.count++) {
        uint32_t post = traced.post[traced.count] = asked->traced_pairs[traced.count][0],
                 pre = traced.pre[traced.count] = asked->traced_pairs[traced.count][1];
        if (!exists(&search, pre, post))
            error_set(error, STATUS_BAD_INPUT,
                      "record.traces.weights.%s: there is no synapse [%u, %u], from cell %u to cell %u; give "
                      "a count to have some drawn",
                      spec->name, post, pre, pre, post);
    }
    for (size_t tries = 0; traced.count < asked->traced_count && tries < 100 + 20 * asked->traced_count;
         tries++) {
        if (!draw_synapse(&search, &traced.pre[traced.count], &traced.post[traced.count]))
            continue;
        size_t same = 0;
        while (traced.pre[same] != traced.pre[traced.count] || traced.post[same] != traced.post[traced.count])
            same++;
        traced.count += same == traced.count;
    }
    wiring_rest(wiring);
    pool_free(&scratch);
    return traced;
}
