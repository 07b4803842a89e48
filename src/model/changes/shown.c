/* Lists each stage's showings for as long as that stage holds. */
#include "model/changes/shown.h"

#include "model/changes/stages.h"

#include <stdlib.h>
#include <string.h>

static Shown *find_stimulus(AllShown *all, const char *name) {
    for (size_t i = 0; i < all->stimuli.count; i++)
        if (strcmp(all->stimuli.items[i].name, name) == 0)
            return &all->stimuli.items[i];
    PUSH(all->stimuli, (Shown){pool_format(&all->pool, "%s", name)});
    return &all->stimuli.items[all->stimuli.count - 1];
}

/* A showing that goes on through a change stays one. */
static void add_showing(Shown *shown, Showing showing, int64_t from, int64_t until) {
    Showing *last = shown->showings.count ? &shown->showings.items[shown->showings.count - 1] : NULL;
    const bool goes_on =
        showing.start < from && last && last->stop == from && last->pattern == showing.pattern;
    showing.start = GREATER(showing.start, from);
    showing.stop = LESSER(showing.stop, until);
    if (goes_on && showing.stop > from)
        last->stop = showing.stop;
    else if (showing.stop > showing.start)
        PUSH(shown->showings, showing);
}

static void add_stage(AllShown *all, const Model *stage, int64_t from, int64_t until) {
    for (int k = 0; k < stimulus_count(stage); k++) {
        if (!patterns_of_stimulus(stage, k))
            continue;
        const Patterns *patterns = patterns_of_stimulus(stage, k)->patterns;
        const int64_t last = LESSER(until, model_steps(stage, patterns->stop));
        Shown *shown = find_stimulus(all, patterns->name);
        shown->patterns = GREATER(shown->patterns, patterns->count);
        for (Showing showing = showing_first(stage, patterns); showing.start < last;
             showing = showing_next(stage, patterns, &showing))
            add_showing(shown, showing, from, last);
    }
}

static bool has_patterns(const Node *node) {
    bool found = node->key && strstr(node->key, "patterns");
    EACH_CHILD (child, node)
        found |= has_patterns(child);
    return found;
}

/* Reading a stage takes time, so only the changes that may concern patterns start one. */
static bool concerns_patterns(const AllShown *all, const Change *change) {
    bool found = change->set && has_patterns(change->set);
    for (size_t i = 0; change->set && i < all->stimuli.count; i++) {
        const char *name = strchr(all->stimuli.items[i].name, '/') + 1;
        EACH_CHILD (entry, change->set)
            found |= strstr(entry->key, name) || strcmp(entry->key, "currents") == 0;
    }
    return found;
}

AllShown shown_until(const Model *model, int64_t now) {
    AllShown all = {0};
    Stages stages;
    stages_open(&stages, model);
    Model stage = {0};
    const Model *present = model;
    int64_t from = 0;
    add_stage(&all, model, 0, 0);
    for (size_t c = 0; c < model_changes_by(model, now); c++) {
        const Change *change = &model->changes.items[c];
        if (!concerns_patterns(&all, change))
            continue;
        add_stage(&all, present, from, change->step);
        from = change->step;
        model_free(&stage);
        present = stages_take(&stages, c + 1, &(Error){0}) && stages_read(&stages, &stage, &(Error){0})
                      ? &stage
                      : model;
        add_stage(&all, present, 0, 0);
    }
    add_stage(&all, present, from, now);
    model_free(&stage);
    stages_close(&stages);
    return all;
}

void shown_free(AllShown *all) {
    for (size_t i = 0; i < all->stimuli.count; i++)
        free(all->stimuli.items[i].showings.items);
    free(all->stimuli.items);
    pool_free(&all->pool);
}
