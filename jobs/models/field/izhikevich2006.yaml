# Polychronization (Izhikevich 2006). Delays run up to 20 ms, and each synapse saves up its changes for a second.
duration: 600 s           # the paper runs 5 h
dt: 1 ms
neuron:
  model: equations
  parameters: {a: 0.02, d: 8}
  variables: {v: -65, u: 0.2 * v, input: 0, recent: 0}
  equations: drecent/dt = -0.05 * recent
  after_step: |           # the paper's integrator, on which its results depend
    v += 0.5 * (0.04 * v^2 + 5 * v + 140 - u + input)
    v += 0.5 * (0.04 * v^2 + 5 * v + 140 - u + input)
    u += a * (0.2 * v - u)
    input = 0
  spike: v >= 30
  reset: v = -65; u += d; recent = 0.1
populations:
  e: {cells: 800}
  i: {cells: 200, neuron: {parameters: {a: 0.1, d: 2}}}

drives:
  to_e: &thalamus {to: e, rate: 1 Hz, weight: 20, synapse: &onto {onto: input}}
  to_i: {<<: *thalamus, to: i}

projections:              # a spike acts in the step after it arrives, so these delays are 1 ms under the paper's
  ee: &learn
    from: e
    to: e
    out_degree: 80
    self: false
    weight: 6
    synapse: *onto
    delay: {uniform: [0 ms, 19.49 ms]}
    plasticity:
      rule: formula
      traces: {x: {of: pre, tau: 19.496 ms, nearest: true}, c: {of: synapse}}
      on_pre: c -= 1.2 * post.recent
      on_post: c += 0.1 * x / 0.95
      every: {period: 1 s, do: c *= 0.9; w += 0.01 + c}
      bounds: [0, 10]
  ie: {<<: *learn, to: i, out_degree: 20, self: null}
  ei: {from: i, to: e, out_degree: 100, weight: -5, synapse: *onto}

record: {start: 590 s, interval: 1 s, synapses: {projections: [ee]}}
