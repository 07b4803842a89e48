/* Looks each key path up in a table, and follows changed names into the expressions that use them. */
#include "model/changes/scope.h"

#include "model/edit/key_paths.h"

#include <stdlib.h>
#include <string.h>

ChangeScope scope_create(Pool *pool, const Model *model) {
    return (ChangeScope){NEW(pool, bool, model->group_count), NEW(pool, bool, model->drive_count),
                         NEW(pool, bool, model->projection_count), NEW(pool, bool, model->projection_count)};
}

void scope_widen(ChangeScope *scope, const Model *model) {
    memset(scope->groups, true, (size_t)model->group_count);
    memset(scope->drives, true, (size_t)model->drive_count);
    for (int k = 0; k < model->projection_count; k++)
        scope->rules[k] = is_plastic(&model->projections[k]);
    scope->currents = true;
}

void scope_clear(ChangeScope *scope, const Model *model) {
    memset(scope->groups, 0, (size_t)model->group_count);
    memset(scope->drives, 0, (size_t)model->drive_count);
    memset(scope->rules, 0, (size_t)model->projection_count);
    scope->currents = false;
}

bool place_find(Node *root, const char *path, Place *place) {
    *place = (Place){.node = root};
    while (place->node && place->node->kind == NODE_MAP && place->depth < MAX_DEPTH) {
        const size_t length = key_path_first_length(place->parent = place->node, path);
        place->node = place->parent->first;
        while (place->node && (strncmp(place->node->key, path, length) != 0 || place->node->key[length]))
            place->node = place->node->next;
        place->keys[place->depth++] = place->node ? place->node->key : path;
        if (!path[length])
            return true;
        path += length + 1;
    }
    return false;
}

void place_set(Pool *pool, Node *root, const Node *entry) {
    Place place;
    if (!place_find(root, entry->key, &place))
        return;
    if (tree_is_null(entry)) {
        tree_remove(place.parent, place.node);
        return;
    }
    if (!place.node) {
        place.node = NEW(pool, Node, 1);
        place.node->key = place.keys[place.depth - 1];
        tree_append(place.parent, place.node);
    }
    tree_overwrite(pool, place.node, entry);
}

static bool is_among(const char *key, const char *words, size_t length) {
    const size_t wanted = strlen(key);
    for (size_t at = 0, size = 0; at < length; at += size + 1) {
        size = strcspn(words + at, "|. ");
        if (words[at] == '*' || (size == wanted && strncmp(words + at, key, size) == 0))
            return true;
    }
    return false;
}

/* Whether the path starts as one of the patterns does. In those, * is any key and | stands between choices.
 */
static bool matches(const Place *place, const char *patterns) {
    for (const char *at = patterns; *at; at += strcspn(at, " "), at += *at == ' ') {
        for (int depth = 0; depth < place->depth; depth++) {
            const size_t length = strcspn(at, ". ");
            if (!is_among(place->keys[depth], at, length))
                break;
            if (at[length] != '.')
                return true;
            at += length + 1;
        }
    }
    return false;
}

#define RULE "projections.*.plasticity"
#define SWITCHES "currents inputs|drives.*.rate|start|stop " RULE ".active|start|stop"
#define NUMBERS                                                                                              \
    "parameters|tau_stdp|neuron|record populations|inputs.*.values inputs.*.spikes|correlation|jitter "      \
    "drives.*.weight|to|in_turn populations.*.neuron.threshold|adaptation.* "                                \
    "populations.*.neuron.tau_m|e_l|v_t|delta_t|v_th|v_re|refractory|v_min|a|b|c|d|parameters " RULE         \
    ".traces.*.tau|nearest " RULE ".every.period " RULE ".normalise.*"
#define FORM_OF_RULE RULE ".rule|kind|on_pre|on_post|every|traces|normalise|volume_transmitter|delay_u_bars"
#define INITIAL "neuron.v_init populations.*.neuron.v_init|variables " RULE ".traces.*.initial"
/* The expressions that are worked out once and for all. */
#define BUILT_IN "projections.*.p|j|weight|delay|short_term subsets.*.where populations.*.neuron.capacitance"
#define POSITIONS "populations|inputs.*.values.x|y"

bool place_is_initial(const Place *place) {
    return matches(place, INITIAL);
}

static bool is_position(const Model *model, const Place *place) {
    return matches(place, POSITIONS) && model->groups[model_find_group(model, place->keys[1])].positions.x;
}

static bool may_change(const Model *model, const Place *place) {
    const bool is_formula =
        matches(place, RULE ".drift") && strcmp(tree_find(place->parent, "rule")->text, "formula") == 0;
    return !is_position(model, place) &&
           (matches(place, SWITCHES " " NUMBERS) ||
            (matches(place, RULE ".*") && !matches(place, FORM_OF_RULE) && !is_formula));
}

static void mark(ChangeScope *scope, const Model *model, const Place *place, bool is_switch) {
    scope->currents |= matches(place, "currents");
    scope->is_beyond_switches |= !is_switch;
    if (matches(place, "populations|inputs.*"))
        scope->groups[model_find_group(model, place->keys[1])] = true;
    for (int d = 0; place->keys[1] && matches(place, "drives.*") && d < model->drive_count; d++)
        scope->drives[d] |= strcmp(model->drives[d].name, place->keys[1]) == 0;
    const bool is_of_all = matches(place, "tau_stdp"), is_of_one = place->keys[1] && matches(place, RULE);
    for (int k = 0; (is_of_all || is_of_one) && k < model->projection_count; k++) {
        const ProjectionSpec *spec = &model->projections[k];
        const bool is_reached =
            is_of_all ? spec->rule.takes_models_tau : strcmp(spec->name, place->keys[1]) == 0;
        scope->rules[k] |= is_reached;
        scope->altered_rules[k] |= is_reached && !is_switch;
    }
}

typedef struct {
    ChangeScope *scope;
    const Model *model;
    VECTOR(const char *) names; /* of the parameters and values that change */
    Error *error;
} Spreading;

/* The first of the changed names that the text uses, or NULL. */
static const char *mentioned(const Spreading *spreading, const char *text) {
    for (size_t length; (length = name_next(&text)); text += length) {
        const size_t side = strncmp(text, "pre.", 4) == 0 ? 4 : strncmp(text, "post.", 5) == 0 ? 5 : 0;
        for (size_t i = 0; i < spreading->names.count; i++) {
            const char *name = spreading->names.items[i];
            if (strlen(name) + side == length && strncmp(name, text + side, length - side) == 0)
                return name;
        }
    }
    return NULL;
}

static void note_names(Spreading *spreading, const Place *place, const Node *value) {
    const int depth = matches(place, "parameters")                        ? 1
                      : matches(place, "populations|inputs.*.values")     ? 3
                      : matches(place, "populations.*.neuron.parameters") ? 4
                                                                          : 0;
    if (depth && place->depth > depth && !mentioned(spreading, place->keys[depth]))
        PUSH(spreading->names, place->keys[depth]);
    for (const Node *entry = depth == place->depth ? value->first : NULL; entry; entry = entry->next)
        PUSH(spreading->names, entry->key);
}

#define EXPRESSIONS                                                                                          \
    "populations.*.neuron|values inputs.*.values|rate currents.*.amplitude drives.*.rate " RULE              \
    ".on_pre|on_post|drift|every"

static void spread(Spreading *spreading, const Node *node, Place *place) {
    const char *name = node->text && place->depth > 1 ? mentioned(spreading, node->text) : NULL;
    if (name && (matches(place, BUILT_IN) || is_position(spreading->model, place))) {
        error_set(spreading->error, STATUS_BAD_INPUT, "'%s' cannot change during a run, as %s.%s.%s uses it",
                  name, place->keys[0], place->keys[1], place->keys[place->depth - 1]);
    } else if (name && matches(place, EXPRESSIONS)) {
        mark(spreading->scope, spreading->model, place, false);
        note_names(spreading, place, node);
    }
    EACH_CHILD (child, node) {
        if (child->key)
            place->keys[place->depth++] = child->key;
        spread(spreading, child, place);
        place->depth -= child->key != NULL;
    }
}

bool scope_add(ChangeScope *scope, const Model *model, Node *root, const Node *set, Error *error) {
    Spreading spreading = {scope, model, .error = error};
    EACH_CHILD (entry, set) {
        Place place;
        if (!place_find(root, entry->key, &place) || !may_change(model, &place)) {
            error_set(error, STATUS_BAD_INPUT,
                      "%.200s cannot change during a run; the numbers of cells, stimuli and rules can, and "
                      "`record`",
                      entry->key);
            break;
        }
        if (!matches(&place, "record|parameters"))
            mark(scope, model, &place, matches(&place, SWITCHES));
        note_names(&spreading, &place, entry);
    }
    for (size_t known = 0; known < spreading.names.count && error_none(error);) {
        known = spreading.names.count;
        spread(&spreading, root, &(Place){0});
    }
    free((void *)spreading.names.items);
    return error_none(error);
}
