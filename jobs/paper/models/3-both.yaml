# Figure 3E, F: homeostatic plasticity on both inhibitory projections.
size: 10000
duration: 100 s

populations:
  e: {fraction: 0.8, tau_syn: 8 ms}
  i: {fraction: 0.2, tau_syn: 4 ms}

inputs:
  x: {fraction: 0.2, tau_syn: 10 ms, rate: 10 Hz, correlation: 0}

projections:
  ee: {from: e, to: e, p: 0.1, j: 25}
  ei: {from: i, to: e, p: 0.1, j: -100,
       plasticity: {rule: homeostatic, eta: 0.01, target_rate: 10 Hz, j_norm: -200}}
  ie: {from: e, to: i, p: 0.1, j: 112.5}
  ii: {from: i, to: i, p: 0.1, j: -200,
       plasticity: {rule: homeostatic, eta: 0.01, target_rate: 20 Hz, j_norm: -500}}
  ex: {from: x, to: e, p: 0.1, j: 180}
  ix: {from: x, to: i, p: 0.1, j: 135}

record: {spikes: none}
checkpoint: {final: false}

sweep:
  projections.ei.j: [-120, -100, -80]
