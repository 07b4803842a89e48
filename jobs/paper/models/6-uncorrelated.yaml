# Figure 6C without correlations, where the weight takes longer to get halfway.
size: 10000
duration: 600 s

populations:
  e: {fraction: 0.8, tau_syn: 8 ms}
  i: {fraction: 0.2, tau_syn: 4 ms}

inputs:
  x: {fraction: 0.2, tau_syn: 10 ms, rate: 10 Hz, correlation: 0}

projections:
  ee: {from: e, to: e, p: 0.1, j: 20,
       plasticity: {rule: hebbian, eta: 0.001, j_max: 25}}
  ei: {from: i, to: e, p: 0.1, j: -100}
  ie: {from: e, to: i, p: 0.1, j: 112.5}
  ii: {from: i, to: i, p: 0.1, j: -250}
  ex: {from: x, to: e, p: 0.1, j: 180}
  ix: {from: x, to: i, p: 0.1, j: 135}

record: {spikes: none}
checkpoint: {final: false}

sweep:
  inputs.x.correlation: [0]
