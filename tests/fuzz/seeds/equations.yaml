duration: 100 * span
parameters: {span: 1 ms, g: 5, kick: 0.1 mV}
neuron: {refractory: 2 * span}
populations:
  e:
    cells: 3
    values: {r: {uniform: [0, 1]}, k: floor(i / 2), gain: [1 mV, 2 mV, 3 mV]}
    neuron:
      model: equations
      capacitance: 200 pF
      parameters: {a: 0.02 + r, b: 2 pA}
      variables: {v: -65 + gain, u: a * v, s: 0 nS}
      equations: |
        block = 1 / (1 + exp(-0.062 * v) / 3.57)  # a comment
        dv/dt = 0.04 * v^2 - u + (I - s * block * v) / capacitance + xi : volt (unless refractory)
        du/dt = a * (v - u); ds/dt = -s / 100 ms
      after_step: v = max(v, -90)
      spike: v >= 30 and not t < 1 ms
      reset: v = -65; u += 8 * b / pA
  i: {cells: 2, neuron: {model: lif, tau_m: {normal: {mean: 20 ms, sd: 2 ms}}, v_th: -50 + i, threshold: {jump: [1, 2], tau: 5 ms}}}
  z: {cells: 2, neuron: {model: izhikevich, d: 8 - i, v_init: {uniform: [-70, -60]}}}
inputs:
  x: {cells: 2, rate: "10 Hz * clip(sin(t / span + i), 0, 1)", correlation: 0.1}
currents:
  c: {to: e, amplitude: r * 100 pA * (t > 5 ms), noise: {sd: 50 pA, tau: 5 ms, correlation: 0.1}}
drives:
  d: {to: e, rate: [1 Hz, 2 Hz, 3 Hz], weight: 1, synapse: {onto: u}}
projections:
  ee: {from: e, to: e, p: 1 / g, weight: 0.2 nS, synapse: [{onto: s}, {onto: u, scale: 2}]}
  ei: {from: i, to: e, p: 1, weight: -g * kick, synapse: {tau: g * span}}
record: {traces: {cells: {e: 2, i: 1}, variables: [v, u, threshold]}}
