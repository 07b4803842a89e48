# Twenty overlapping assemblies are trained in turn, in the manner of Litwin-Kumar and Doiron 2014.
# After a rest, half of one assembly is cued. jobs/experiments/run draws the outcome.
duration: 350 s
neuron: {model: lif, tau_m: 20 ms, capacitance: 300 pF, e_l: -70, v_th: -52, v_re: -60, refractory: 1 ms}
populations:
  e: {cells: 4000, neuron: {threshold: {jump: 10, tau: 30 ms}, adaptation: {tau: 150 ms, a: 4 nS, b: 0.805 pA}}}
  i: {cells: 1000, neuron: {e_l: -62}}

subsets:                # a1 to a20; each shares 20 cells with either neighbour
  a: {of: e, copies: 20, where: i >= 180 * (copy - 1) and i < 180 * (copy - 1) + 200}
  cued: {of: e, first: 720, count: 100}       # the two halves of a5
  uncued: {of: e, first: 820, count: 100}

drives:
  to_e: {to: e, rate: 4.5 kHz, weight: 0.3 nS, synapse: &excite {tau: 6 ms, reversal: 0}}
  to_i: {to: i, rate: 2.25 kHz, weight: 0.21 nS, synapse: *excite}
  training: {to: a, in_turn: {each: 1 s, gap: 0.5 s}, start: 20 s, stop: 320 s,
             rate: 16 kHz, weight: 0.3 nS, synapse: *excite}
  cue_before: &cue {to: cued, in_turn: {each: 0.2 s, gap: 0.8 s}, start: 10 s, stop: 20 s,
                    rate: 4 kHz, weight: 0.3 nS, synapse: *excite}
  cue_after: {<<: *cue, start: 340 s, stop: end}

projections:
  ee: {from: e, to: e, p: 0.2, weight: 0.46 nS, synapse: *excite, plasticity: {
       rule: triplet, a2_plus: 0, a3_plus: 0.004, a2_minus: 0.003, a3_minus: 0, bounds: [0.3, 3.6],
       normalise: {every: 100 ms, kind: subtractive}, start: 20 s, stop: 340 s}}
  ei: {from: i, to: e, p: 0.2, weight: 24 nS, synapse: &inhibit {tau: 2 ms, reversal: -75}, plasticity: {
       rule: formula, traces: {x: {of: pre, tau: 20 ms}, y: {of: post, tau: 20 ms}},
       on_pre: 0.5 * (y - 0.12), on_post: 0.5 * x, bounds: [0, 120]}}    # for a target of 3 Hz
  ie: {from: e, to: i, p: 0.2, weight: 0.21 nS, synapse: *excite}
  ii: {from: i, to: i, p: 0.2, weight: 8 nS, synapse: *inhibit}

record: {spikes: [e], start: 338 s, interval: 20 ms, subset_weights: 10 s, synapses: {projections: [ee], times: [0 s, end]}}
