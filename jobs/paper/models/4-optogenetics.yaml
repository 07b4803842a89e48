# Figure 4: a second layer drives half of the excitatory cells, and homeostatic plasticity answers.
size: 10000
duration: 300 s

populations:
  e1: &half {fraction: 0.4, tau_syn: 8 ms}
  e2: *half
  i: {fraction: 0.2, tau_syn: 4 ms}

inputs:
  x: {fraction: 0.2, tau_syn: 10 ms, rate: 10 Hz, correlation: 0.1}
  light: {fraction: 0.2, tau_syn: 10 ms, rate: 5 Hz, correlation: 0.1, start: 100 s, stop: 200 s}

projections:
  e1_e1: &ee {from: e1, to: e1, p: 0.1, j: 25}
  e1_e2: {<<: *ee, from: e2}
  e2_e1: {<<: *ee, to: e2}
  e2_e2: {<<: *ee, from: e2, to: e2}
  e1_i: &ei {from: i, to: e1, p: 0.1, j: -250,
             plasticity: {rule: homeostatic, eta: 0.0007, target_rate: 10 Hz, j_norm: -200}}
  e2_i: {<<: *ei, to: e2}
  i_e1: {from: e1, to: i, p: 0.1, j: 112.5}
  i_e2: {from: e2, to: i, p: 0.1, j: 112.5}
  i_i: {from: i, to: i, p: 0.1, j: -250}
  e1_x: {from: x, to: e1, p: 0.1, j: 180}
  e2_x: {from: x, to: e2, p: 0.1, j: 180}
  i_x: {from: x, to: i, p: 0.1, j: 135}
  e1_light: {from: light, to: e1, p: 0.1, j: 180}

record: {spikes: none, interval: 1 s}
checkpoint: {final: false}

sweep:
  seed: [1]
