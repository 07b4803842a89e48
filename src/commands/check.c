/* poise check: sets a stored result beside theory. */
#include "base/path.h"
#include "commands/boundary.h"
#include "commands/options.h"
#include "io/store/result.h"
#include "theory/check/report.h"

static void check(const char *path, Model *model, const Summary *summary, const Settings *settings, FILE *out,
                  Error *error) {
    Warnings stored = {0};
    warnings_add_lines(&stored, summary->warnings);
    warnings_show(&stored);
    warnings_free(&stored);
    Theory theory;
    theory_create(&theory, model, !settings->no_finite_size);
    Comparison comparison = compare(&theory, &summary->measured, summary->outcome, settings->no_finite_size);
    text_print(out,
               settings->json ? pool_format(&model->pool, "%s\n", comparison_json(&comparison, &model->pool))
                              : comparison_text(&comparison, &model->pool),
               error);
    if (summary->outcome == STATUS_RUNAWAY)
        error_set(error, STATUS_RUNAWAY, "%s is from a run that ran away", path);
    else if (summary->outcome != STATUS_OK)
        error_set(error, STATUS_STOPPED, "%s is unfinished; `poise run --resume` goes on with it", path);
    else if (comparison.verdict == DISAGREES)
        error_set(error, STATUS_DISAGREES, "%s disagrees with theory", path);
    comparison_free(&comparison);
    theory_free(&theory);
}

poise_status poise_check(const char *result_path, const poise_options *options, FILE *out) {
    Call call;
    call_begin(&call);
    Settings settings;
    Model model = {0};
    Summary summary;
    Pool pool = {0};
    result_path = path_expand(&pool, result_path);
    if (!result_path)
        error_set(&call.error, STATUS_BAD_INPUT, "no result file is given");
    else if (settings_read(&settings, options, COMMAND_CHECK, call.started, &call.error) &&
             result_read(result_path, &model, &summary, &call.error))
        check(result_path, &model, &summary, &settings, out, &call.error);
    model_free(&model);
    pool_free(&pool);
    return call_end(&call);
}
