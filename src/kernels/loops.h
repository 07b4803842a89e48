/* Every loop, for the instruction set of the file that includes this. */
#pragma once

#include "kernels/loops_bits.h"
#include "kernels/loops_eif.h"
#include "kernels/loops_integrate_and_fire.h"
#include "kernels/loops_lazy.h"
#include "kernels/loops_normals.h"
#include "kernels/loops_poisson.h"
#include "kernels/loops_probes.h"
#include "kernels/loops_random.h"
#include "kernels/loops_replay.h"
#include "kernels/loops_resting.h"

#define KERNEL_TABLE(name)                                                                                   \
    {                                                                                                        \
        name, advance_eif, advance_integrate_and_fire, preview_receptor, add_poisson, absorb_counts,         \
            take_arrivals, sum_current, count_rows, deliver_lazy, read_lazy, fold_lazy, REPLAY_KERNELS,      \
            draw_bits, draw_normals, pack_row, count_bits, advance_probes                                    \
    }
