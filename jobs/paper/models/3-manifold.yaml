# Figure 3A-D: homeostatic plasticity from different initial weights.
size: 10000
duration: 50 s

populations:
  e: {fraction: 0.8, tau_syn: 8 ms}
  i: {fraction: 0.2, tau_syn: 4 ms}

inputs:
  x: {fraction: 0.2, tau_syn: 10 ms, rate: 10 Hz, correlation: 0.1}

projections:
  ee: {from: e, to: e, p: 0.1, j: 25}
  ei: {from: i, to: e, p: 0.1, j: -100,
       plasticity: {rule: homeostatic, eta: 0.005, target_rate: 10 Hz, j_norm: -200}}
  ie: {from: e, to: i, p: 0.1, j: 112.5}
  ii: {from: i, to: i, p: 0.1, j: -250}
  ex: {from: x, to: e, p: 0.1, j: 180}
  ix: {from: x, to: i, p: 0.1, j: 135}

record: {spikes: none, synapses: {projections: [ei]}}
checkpoint: {final: false}
limits: {max_rate: 10 kHz}  # the weakest start is unbalanced at first

sweep:
  projections.ei.j: [-250, -200, -150, -100, -75, -50]
