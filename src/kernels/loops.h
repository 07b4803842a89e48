/* Every loop, for the instruction set of the file that includes this. */
#pragma once

#include "kernels/loops/bits.h"
#include "kernels/loops/chances.h"
#include "kernels/loops/columns.h"
#include "kernels/loops/eif.h"
#include "kernels/loops/integrate_and_fire.h"
#include "kernels/loops/lazy.h"
#include "kernels/loops/noise.h"
#include "kernels/loops/normals.h"
#include "kernels/loops/own_numbers.h"
#include "kernels/loops/poisson.h"
#include "kernels/loops/probes.h"
#include "kernels/loops/program.h"
#include "kernels/loops/random.h"
#include "kernels/loops/replay.h"
#include "kernels/loops/resting.h"
#include "kernels/loops/sorted.h"
#include "kernels/loops/written.h"

#define KERNEL_TABLE(name)                                                                                   \
    {                                                                                                        \
        name, advance_eif, advance_integrate_and_fire, advance_own_numbers, advance_written,                 \
            preview_receptor, add_poisson, add_own_poisson, step_noise, add_scaled, absorb_counts,           \
            take_arrivals, sum_current, count_rows, deliver_lazy, read_lazy, fold_lazy, REPLAY_KERNELS,      \
            correct_weights, draw_bits, pick_by_chance, draw_sorted, draw_normals, pack_row, count_bits,     \
            advance_probes, run_program                                                                      \
    }
