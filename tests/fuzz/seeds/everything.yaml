size: 1009
duration: 1 s
seed: 9223372036854775813
tau_stdp: 50 ms
populations:
  e: {fraction: 0.8, tau_syn: 8 ms}
  i:
    fraction: 0.2
    tau_syn: 4 ms
    neuron: {tau_m: 12 ms}
  tiny: {fraction: 0.002, tau_syn: 8 ms}
  silent: {fraction: 0.011, tau_syn: 8 ms}
  burst: {fraction: 0.6, tau_syn: 8 ms}
inputs:
  x: {fraction: 0.2, tau_syn: 10 ms, rate: 10 Hz, correlation: 0.1}
  y: {fraction: 0.013, tau_syn: 3 ms, rate: 0.9 kHz, start: 50 ms, stop: 800 ms}
currents:
  flash_e: {to: e, amplitude: 5000 mV/ms, start: 150 ms, stop: 150.1 ms}
  flash_i: {to: i, amplitude: 5000 mV/ms, start: 150 ms, stop: 150.1 ms}
  flash_tiny: {to: tiny, amplitude: 5000 mV/ms, start: 150 ms, stop: 150.1 ms}
  flash_burst: {to: burst, amplitude: 5000 mV/ms, start: 150 ms, stop: 150.1 ms}
projections:
  ee:
    from: e
    to: e
    p: 0.1
    j:
      uniform: [20, 30]
    plasticity: {rule: kohonen, eta: 0.02, beta: 2}
  ei:
    from: i
    to: e
    p: 0.1
    j:
      lognormal: {mean: -150, sd: 20}
    plasticity: {rule: homeostatic, eta: 0.02, target_rate: 10 Hz, j_norm: -200}
  ie:
    from: e
    to: i
    p: 0.1
    j: 112.5
    plasticity: {rule: hebbian, eta: 0.002, j_max: 110}
  ii:
    from: i
    to: i
    p: 0.1
    j: -250
    plasticity:
      rule: homeostatic
      eta: 0.01
      target_rate: 20 Hz
      j_norm: -200
      bounds: [-255, -245]
  ex: {from: x, to: e, p: 0.1, j: 180}
  ix:
    from: x
    to: i
    p: 0.1
    j:
      normal: {mean: 135, sd: 10}
  iy:
    from: y
    to: i
    p: 0.3
    j: 2
    plasticity:
      rule: general
      eta: 0.001
      drift: [0.1, -0.001]
      pre: 0.5
      post: [1, -0.02]
      xpre_post: 2
      xpost_post: [0, -0.01]
  ey: {from: y, to: e, p: 0.02, j: 10}
  tiny:
    from: e
    to: tiny
    p: 1
    j: 10
    plasticity: {rule: oja, eta: 0.01, beta: 10}
  none: {from: e, to: silent, p: 0, j: 1}
  burst_i: {from: burst, to: i, p: 0.9, j: 0.05}
  burst_e: {from: burst, to: e, p: 0.03, j: 0.5}
record:
  interval: 30 ms
  synapses:
    projections: [ee, ei, ie, ii, ex, ix, iy, ey, tiny, none, burst_i, burst_e]
    times: [0 s, 123.4 ms, end]
  traces:
    cells:
      e: [0, 400, 806]
      tiny: 2
    weights:
      ee: 5
      ei: 3
      ex: 2
      tiny:
      - [1, 7]
analysis: {burn_in: 100 ms, window: 20 ms}
