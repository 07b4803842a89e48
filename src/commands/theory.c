/* poise theory: predicts, with no network simulation. */
#include "base/json.h"
#include "commands/boundary.h"
#include "commands/options.h"
#include "commands/shared.h"
#include "job/load/learned.h"
#include "model/edit/key_paths.h"
#include "reader/encoding.h"
#include "reader/quantity.h"
#include "theory/explore.h"
#include "theory/output.h"

#include <string.h>

/* An option's value of the form NAME=NUMBER:NUMBER... */
typedef struct {
    const char *name;
    double numbers[3];
} Request;

static bool read_request(Request *request, Pool *pool, const char *option, const char *value, size_t count,
                         const char *form, Error *error) {
    char *text = encoding_normalise(pool, value, strlen(value), option, error),
         *rest = text ? strrchr(text, '=') : NULL;
    *request = (Request){.name = text};
    if (rest)
        *rest++ = '\0';
    size_t read = 0;
    while (rest && read < count && !quantity_parse(strsep(&rest, ":"), UNIT_NONE, &request->numbers[read]))
        read++;
    return (read == count && !rest) ||
           FAIL(error, STATUS_BAD_INPUT, "%s %.200s: expected %s", option, value, form);
}

static int find_projection(const Model *model, const char *option, const Request *request, Error *error) {
    int k = model_find_projection(model, request->name);
    if (k < 0)
        error_set(error, STATUS_BAD_INPUT, "%s: the model has no projection '%.120s'", option, request->name);
    return k;
}

static void add_scan(Theory *theory, const Settings *settings, const poise_options *options, Text *out,
                     Error *error) {
    Axis axes[MAX_AXES];
    size_t count = 0;
    Request request;
    for (const char *value; (value = options_value(options, "scan", count)); count++) {
        if (!read_request(&request, &theory->pool, "--scan", value, 3, "PROJECTION=LOW:HIGH:COUNT", error))
            return;
        double points = request.numbers[2];
        if (count == MAX_AXES || points < 2 || points > MAX_AXIS_POINTS || points != rint(points)) {
            error_set(error, STATUS_BAD_INPUT,
                      "--scan may be given %d times, each with a whole COUNT from 2 to %d", MAX_AXES,
                      MAX_AXIS_POINTS);
            return;
        }
        axes[count] = (Axis){find_projection(theory->model, "--scan", &request, error), request.numbers[0],
                             request.numbers[1], (int)points};
        if (count && axes[count].projection == axes[0].projection)
            error_set(error, STATUS_BAD_INPUT, "--scan names '%s' twice", request.name);
    }
    if (count && error_none(error))
        explore_scan(theory, axes, count, settings->json, out);
}

static void add_perturbation(Theory *theory, const Settings *settings, const poise_options *options,
                             Text *out, Error *error) {
    double *changes = NEW(&theory->pool, double, theory->model->projection_count);
    size_t count = 0;
    Request request;
    for (const char *value; (value = options_value(options, "perturb", count)); count++) {
        int k = read_request(&request, &theory->pool, "--perturb", value, 1, "PROJECTION=CHANGE", error)
                    ? find_projection(theory->model, "--perturb", &request, error)
                    : -1;
        if (k < 0)
            return;
        changes[k] += request.numbers[0];
    }
    if (count && error_none(error))
        explore_perturbation(theory, changes, settings->json, out);
}

/* Whether the weights lead to a stable fixed point when the key has this value. */
static bool settles(Source *source, const Settings *settings, const char *key, double value, bool finite_size,
                    Error *error) {
    Loaded loaded = {0};
    bool stable = false;
    Warnings expected = {0}; /* each value overrides the last */
    if (change_by_set(&source->pool, source->root,
                      pool_format(&source->pool, "%s=%s", key, word_exact(value).text), &expected, error) &&
        source_load(source, settings->point, &loaded, error) && learned_describe(&loaded, NULL, error)) {
        Theory theory;
        theory_create(&theory, &loaded.model, finite_size);
        const Point *end =
            theory_fixed_point(&theory, finite_size ? &theory.finite : &theory.paper.prediction);
        stable = end->reached && end->stable;
        theory_free(&theory);
    }
    warnings_free(&expected);
    loaded_free(&loaded);
    return stable;
}

/* Bisection. NaN if both ends of the range behave alike. */
static double find_critical(Source *source, const Settings *settings, const Request *request,
                            bool finite_size, Error *error) {
    double ends[] = {request->numbers[0], request->numbers[1]};
    bool first_settles = settles(source, settings, request->name, ends[0], finite_size, error);
    if (first_settles == settles(source, settings, request->name, ends[1], finite_size, error))
        return NAN;
    for (int halving = 0; halving < (finite_size ? 7 : 16) && error_none(error); halving++) {
        double middle = (ends[0] + ends[1]) / 2;
        ends[settles(source, settings, request->name, middle, finite_size, error) != first_settles] = middle;
    }
    return (ends[0] + ends[1]) / 2;
}

static void add_critical(Source *source, const Settings *settings, const poise_options *options, Text *out,
                         Error *error) {
    const char *value = options_value(options, "critical", 0);
    Request request;
    if (options_value(options, "critical", 1))
        error_set(error, STATUS_BAD_INPUT, "--critical may be given once");
    if (!value || !error_none(error) ||
        !read_request(&request, &source->pool, "--critical", value, 2, "key.path=LOW:HIGH", error))
        return;
    if (settings->json) {
        json_open(out, "critical", '{');
        json_string(out, "key", request.name);
    } else {
        text_add(out, "\nThe stable fixed point is lost at %s =\n", request.name);
    }
    for (int finite_size = 0; finite_size < (settings->no_finite_size ? 1 : 2); finite_size++) {
        double critical = find_critical(source, settings, &request, finite_size, error);
        if (settings->json)
            json_number(out, finite_size ? "finite_size" : "paper", critical);
        else
            text_add(out, isnan(critical) ? "  %s theory: no value in this range\n" : "  %s theory: %.4g\n",
                     finite_size ? "finite-size" : "the paper's", critical);
    }
    text_add(out, "%s", settings->json ? "}" : "");
}

static void predict(Source *source, const Model *model, const Settings *settings,
                    const poise_options *options, FILE *out, Error *error) {
    Theory theory;
    theory_create(&theory, model, !settings->no_finite_size);
    Text text = {0};
    if (settings->json)
        json_open(&text, NULL, '{');
    (settings->json ? theory_add_json : theory_add_text)(&theory, &text);
    if (theory.why_unsupported &&
        (options_value(options, "scan", 0) || options_value(options, "perturb", 0) ||
         options_value(options, "critical", 0)))
        error_set(error, STATUS_BAD_INPUT, "there is nothing to explore: %s", theory.why_unsupported);
    add_scan(&theory, settings, options, &text, error);
    add_perturbation(&theory, settings, options, &text, error);
    add_critical(source, settings, options, &text, error);
    text_add(&text, "%s", settings->json ? "}\n" : "");
    const char *report = text_finish(&text, &source->pool);
    if (error_none(error))
        text_print(out, report, error);
    theory_free(&theory);
}

poise_status poise_theory(const char *model_path, const poise_options *options, FILE *out) {
    Call call;
    call_begin(&call);
    Settings settings;
    Source source = {0};
    Loaded loaded = {0};
    if (settings_read(&settings, options, COMMAND_THEORY, call.started, &call.error) &&
        source_read(&source, NULL, model_path, &settings, &call.error) &&
        preview_load(&source, settings.point, &loaded, &call.error))
        predict(&source, &loaded.model, &settings, options, out, &call.error);
    loaded_free(&loaded);
    source_free(&source);
    return call_end(&call);
}
