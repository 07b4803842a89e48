# Inhibition starts too strong, and homeostatic plasticity brings the excitatory cells to 10 Hz.
size: 5000
duration: 40 s

populations:
  e: {fraction: 0.8, tau_syn: 8 ms}
  i: {fraction: 0.2, tau_syn: 4 ms}

inputs:
  x: {fraction: 0.2, tau_syn: 10 ms, rate: 10 Hz}

projections:
  ee: {from: e, to: e, p: 0.1, j: 25}
  ei:
    from: i
    to: e
    p: 0.1
    j: -200
    plasticity: {rule: homeostatic, eta: 0.005, target_rate: 10 Hz}
  ie: {from: e, to: i, p: 0.1, j: 112.5}
  ii: {from: i, to: i, p: 0.1, j: -250}
  ex: {from: x, to: e, p: 0.1, j: 180}
  ix: {from: x, to: i, p: 0.1, j: 135}

record:
  synapses: {projections: [ei], times: [0 s, end]}
