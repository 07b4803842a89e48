/* Puts a job's timings into words. */
#include "job/monitor/monitor.h"

#include "base/clock.h"

static void add_phases(Text *text, const Timings *timings) {
    double total = 0;
    for (int phase = 0; phase < TIME_PHASES; phase++)
        total += timings->phases[phase];
    for (int phase = 0; phase < TIME_PHASES; phase++) {
        text_add(text, "%s ", phase ? "," : " ");
        for (const char *letter = phase_name(phase); *letter; letter++)
            text_add(text, "%c", *letter == '_' ? ' ' : *letter);
        text_add(text, " %.0f%%", 100 * timings->phases[phase] / total);
    }
    text_add(text, "\n");
}

const char *wall_time_report(const Job *job, Pool *pool) {
    const Timings *timings = &job->timings;
    double seconds = model_time(job->model, timings->steps) / 1000, whole = clock_seconds() - job->started;
    double before = timings->start + timings->theory + timings->construction + timings->checkpoint_read;
    Text text = {0};
    text_add(&text, "Wall time: %s in all; %s to start, %s for theory, %s to build, ",
             word_seconds(whole).text, word_seconds(timings->start).text, word_seconds(timings->theory).text,
             word_seconds(timings->construction).text);
    if (timings->checkpoint_read > 0)
        text_add(&text, "%s to read the checkpoint, ", word_seconds(timings->checkpoint_read).text);
    text_add(&text, "%s to simulate %g s (%.3g s per model second; %s kernel), %s to finish\n",
             word_seconds(timings->loop).text, seconds, seconds > 0 ? timings->loop / seconds : 0,
             job->simulation.network.kernels->name, word_seconds(whole - before - timings->loop).text);
    add_phases(&text, timings);
    return text_finish(&text, pool);
}
