# Figure 2E, F: a static network against j_ee.
size: 10000
duration: 100 s

populations:
  e: {fraction: 0.8, tau_syn: 8 ms}
  i: {fraction: 0.2, tau_syn: 4 ms}

inputs:
  x: {fraction: 0.2, tau_syn: 10 ms, rate: 10 Hz, correlation: 0.1}

projections:
  ee: {from: e, to: e, p: 0.1, j: 10}
  ei: {from: i, to: e, p: 0.1, j: -100}
  ie: {from: e, to: i, p: 0.1, j: 112.5}
  ii: {from: i, to: i, p: 0.1, j: -250}
  ex: {from: x, to: e, p: 0.1, j: 180}
  ix: {from: x, to: i, p: 0.1, j: 135}

record: {spikes: none}
checkpoint: {final: false}

sweep:
  projections.ee.j: [1, 3.1, 5.2, 7.3, 9.4, 11.6, 13.7, 15.8, 17.9, 20]
