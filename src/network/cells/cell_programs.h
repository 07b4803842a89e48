/* From a written cell's equations to the programs of its step and its reset. */
#pragma once

#include "network/cell_arrays.h"

typedef struct {
    const Model *model;
    const Neuron *neuron;
    Pool *pool;
    CellArrays *arrays;
    Operand unknowns[FIRST_VALUE];
    float *rest; /* the steps for which each cell is still refractory, or NULL */
} CellOperands;

/* `cells` has its work space already. */
void cell_programs_compile(const CellOperands *operands, WrittenCells *cells);
