# A decision between two groups (Wang 2002). From 1 to 3 s, a gets a little more input than b.
duration: 4 s
parameters: {coherence: 0.128, within: 1.7, between: 0.8765}
neuron:
  model: equations
  capacitance: 500 pF
  parameters: {leak: 25 nS}
  variables: {v: -52, ampa: 0 nS, nmda: 0 nS, gaba: 0 nS}
  equations: |
    open = 1 / (1 + exp(-0.062 * v) / 3.57)
    dv/dt = (-(leak + gaba) * (v + 70 mV) - (ampa + nmda * open) * v) / capacitance
    dampa/dt = -ampa / 2 ms
    dnmda/dt = -nmda / 100 ms
    dgaba/dt = -gaba / 5 ms
  spike: v > -50 mV
  reset: v = -55 mV
  refractory: 2 ms
populations:
  a: {cells: 240}
  b: {cells: 240}
  rest: {cells: 1120}
  i: {cells: 400, neuron: {capacitance: 200 pF, parameters: {leak: 20 nS}, refractory: 1 ms}}

drives:
  to_a: &outside {to: a, rate: 2.4 kHz, weight: 2.1 nS, synapse: {onto: ampa}}
  to_b: {<<: *outside, to: b}
  to_rest: {<<: *outside, to: rest}
  to_i: {<<: *outside, to: i, weight: 1.62 nS}
  for_a: {<<: *outside, to: a, rate: 40 Hz * (1 + coherence), start: 1 s, stop: 3 s}
  for_b: {<<: *outside, to: b, rate: 40 Hz * (1 - coherence), start: 1 s, stop: 3 s}

projections:              # named by their target and then their source
  i_i: &inhibit {from: i, to: i, p: 1, delay: 0.5 ms, weight: 1 nS, synapse: {onto: gaba}}
  a_i: {<<: *inhibit, to: a, weight: 1.3 nS}
  b_i: {<<: *inhibit, to: b, weight: 1.3 nS}
  rest_i: {<<: *inhibit, to: rest, weight: 1.3 nS}
  a_a: &ampa {<<: *inhibit, from: a, to: a, weight: 0.05 nS * within, synapse: {onto: ampa}}
  a_a_slow: &nmda
    <<: *ampa
    weight: 0.165 nS * within
    synapse: {onto: nmda}
    short_term:           # NEST's approximation: NMDA jumps by less, the more of it is still open
      traces: {s: {tau: 100 ms, jump: 0.64842 - 0.63212 * s}}
      scale: 0.64842 - 0.63212 * s
  a_b: {<<: *ampa, from: b, to: a, weight: 0.05 nS * between}
  a_b_slow: {<<: *nmda, from: b, to: a, weight: 0.165 nS * between}
  a_rest: {<<: *ampa, from: rest, to: a, weight: 0.05 nS * between}
  a_rest_slow: {<<: *nmda, from: rest, to: a, weight: 0.165 nS * between}
  b_a: {<<: *ampa, from: a, to: b, weight: 0.05 nS * between}
  b_a_slow: {<<: *nmda, from: a, to: b, weight: 0.165 nS * between}
  b_b: {<<: *ampa, from: b, to: b, weight: 0.05 nS * within}
  b_b_slow: {<<: *nmda, from: b, to: b, weight: 0.165 nS * within}
  b_rest: {<<: *ampa, from: rest, to: b, weight: 0.05 nS * between}
  b_rest_slow: {<<: *nmda, from: rest, to: b, weight: 0.165 nS * between}
  rest_a: {<<: *ampa, from: a, to: rest, weight: 0.05 nS}
  rest_a_slow: {<<: *nmda, from: a, to: rest, weight: 0.165 nS}
  rest_b: {<<: *ampa, from: b, to: rest, weight: 0.05 nS}
  rest_b_slow: {<<: *nmda, from: b, to: rest, weight: 0.165 nS}
  rest_rest: {<<: *ampa, from: rest, to: rest, weight: 0.05 nS}
  rest_rest_slow: {<<: *nmda, from: rest, to: rest, weight: 0.165 nS}
  i_a: {<<: *ampa, from: a, to: i, weight: 0.04 nS}
  i_a_slow: {<<: *nmda, from: a, to: i, weight: 0.13 nS}
  i_b: {<<: *ampa, from: b, to: i, weight: 0.04 nS}
  i_b_slow: {<<: *nmda, from: b, to: i, weight: 0.13 nS}
  i_rest: {<<: *ampa, from: rest, to: i, weight: 0.04 nS}
  i_rest_slow: {<<: *nmda, from: rest, to: i, weight: 0.13 nS}

record: {interval: 50 ms}
