# The network of Izhikevich (2003). Its cells range from regular spiking to chattering, and from fast to low-threshold spiking.
duration: 5 s
dt: 0.1 ms

populations:
  e:
    cells: 800
    values: {r: {uniform: [0, 1]}}
    neuron: {model: izhikevich, a: 0.02, b: 0.2, c: -65 + 15 * r^2, d: 8 - 6 * r^2}
  i:
    cells: 200
    values: {r: {uniform: [0, 1]}}
    neuron: {model: izhikevich, a: 0.02 + 0.08 * r, b: 0.25 - 0.05 * r, c: -65, d: 2}

currents:
  thalamus_to_e: {to: e, noise: {sd: 5 mV/ms, hold: 1 ms}}
  thalamus_to_i: {to: i, noise: {sd: 2 mV/ms, hold: 1 ms}}

projections:    # the paper's spike is a current for 1 ms, and so arrives half of that late in the mean
  ee: &excite {from: e, to: e, p: 1, weight: {uniform: [0 mV, 0.5 mV]}, delay: 0.5 ms, synapse: {shape: delta}}
  ie: {<<: *excite, to: i}
  ei: &inhibit {from: i, to: e, p: 1, weight: {uniform: [-1 mV, 0 mV]}, delay: 0.5 ms, synapse: {shape: delta}}
  ii: {<<: *inhibit, to: i}

record: {traces: {cells: {e: 3}, variables: [v, u], interval: 0.2 ms}}
analysis: {burn_in: 0.5 s}
