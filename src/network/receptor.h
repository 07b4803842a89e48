/* From a synapse's shapes to the constants with which the kernels integrate them. */
#pragma once

#include "kernels/kernels.h"
#include "model/model.h"
#include "network/variables.h"

/* A lif population with only current synapses is integrated exactly, and any other by Euler steps. */
bool is_integrated_exactly(const Model *model, int population);

/* What a weight of 1 adds to its channel. */
double channel_gain(const Model *model, int population, const Synapse *synapse);
/* An empty channel, whose current is added to `variables` with room for `cells`. */
Channel channel_create(Variables *variables, const Model *model, int population, const Synapse *synapse,
                       size_t cells);

/* Adds the filters' variables to the population's. `source` is the channel's number among the model's. */
Receptor receptor_create(Variables *variables, const Model *model, int source, Channel *channel);

/* For a channel that does not decay. */
Receptor receptor_of_constant(const Model *model, int population, Channel *channel);

/* What becomes of 1 in a step, with the time constant tau. */
double decay_in_step(const Model *model, bool exact, double tau);
/* What a current of 1 mV/ms that decays with tau adds to V in a step. tau may be infinite. */
double voltage_in_step(const Model *model, const Neuron *neuron, bool exact, double tau);

/* The constant current that moves V as much in a step as that one does. */
double current_in_step(const Model *model, int population, double tau);
/* What a spike adds to V over all steps of exact integration, with each shape counted as 1 mV. */
double synapse_reaching_v(const Model *model, const Synapse *synapse, double tau_m);
