# Figure 1 carried on to N = 10^5, with one seed and a shorter run.
size: 10000
duration: 20 s

populations:
  e: {fraction: 0.8, tau_syn: 8 ms}
  i: {fraction: 0.2, tau_syn: 4 ms}

inputs:
  x: {fraction: 0.2, tau_syn: 10 ms, rate: 10 Hz, correlation: 0}

projections:
  ee: {from: e, to: e, p: 0.1, j: 5,
       plasticity: {rule: kohonen, eta: 0.1, beta: 2}}
  ei: {from: i, to: e, p: 0.1, j: -100}
  ie: {from: e, to: i, p: 0.1, j: 112.5}
  ii: {from: i, to: i, p: 0.1, j: -250}
  ex: {from: x, to: e, p: 0.1, j: 180}
  ix: {from: x, to: i, p: 0.1, j: 135}

record: {spikes: none}
checkpoint: {final: false}

sweep:
  size: [30000, 100000]
  inputs.x.correlation: [0, 0.1]
