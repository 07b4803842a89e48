# Zenke, Agnes and Gerstner 2015: four shapes are shown for an hour, and each comes to have an assembly.
# The numbers are those of the authors' code. Conductances and weights are in units of the leak.
duration: 3600 s
neuron:
  model: equations
  parameters: {fast: 1 / 6, adapts: 0.1}
  variables: {v: -70, ampa: 0, nmda: 0, gaba: 0, brake: 0, theta: 0}
  equations: |
    dv/dt = (-70 - v - (fast * ampa + (1 - fast) * nmda) * v + (gaba + brake) * (-80 - v)) / 20 ms
    dampa/dt = -ampa / 5 ms
    dnmda/dt = (ampa - nmda) / 100 ms
    dgaba/dt = -gaba / 10 ms
    dbrake/dt = -brake / 100 ms
    dtheta/dt = -theta / 5 ms
  after_step: v = clip(v, -80, 0)
  spike: v > -50 + theta
  reset: v = -70; theta = 100; brake += adapts
populations:
  e: {cells: 4096, positions: {random: 2}}      # where each cell looks
  i: {cells: 1024, neuron: {parameters: {fast: 3 / 13, adapts: 0}}}

inputs:
  pixels:
    cells: 4096
    positions: {grid: [64, 64], wrap: false}
    rate: {patterns: zenke2015-shapes.npy, unit: Hz, between: 10 Hz, order: random,
           each: {normal: {mean: 1 s, sd: 0.333 s}}, gap: {exponential: 2 s}}

projections:
  ie: &excite {from: e, to: i, p: 0.1, weight: 0.6, synapse: {onto: ampa}, delay: 0.8 ms,
               short_term: {u: 0.2, tau_rec: 200 ms, tau_fac: 600 ms}}
  ee: &learn
    <<: *excite
    to: e
    self: false
    weight: 0.1
    plasticity:
      rule: formula
      traces:
        x: {of: pre, tau: 20 ms}
        y: {of: post, tau: 20 ms}
        slow: {of: post, tau: 100 ms}
        kept: {of: synapse}           # the consolidated weight
      on_pre: 2e-5 - 1e-3 * y
      on_post: 1e-3 * x * slow - 0.05 * y^3 * (w - kept)
      every: {period: 1.2 s, do: kept += (w - kept - 17.07 * kept * (0.25 - kept) * (0.5 - kept)) / 1000}
      bounds: [0, 5]
  input: {<<: *learn, from: pixels, self: null, p: d < 8 / 64, weight: 0.5}
  ii: &inhibit {from: i, to: i, p: 0.1, self: false, weight: 0.2, synapse: {onto: gaba}, delay: 0.8 ms}
  ei:
    <<: *inhibit
    to: e
    self: null
    weight: 0.15
    plasticity:           # it aims at a mean excitatory rate of 4 Hz, and starts as if that had been met
      rule: formula
      constants: {aim: 163840}        # the spikes of 4096 cells at 4 Hz in 10 s
      traces: {x: {of: pre, tau: 20 ms}, y: {of: post, tau: 20 ms}, all: {all_of: e, tau: 10 s}}
      on_pre: 2e-5 * (all / aim + exp(-t / 10 s) - 1) * (y + 1)
      on_post: 2e-5 * (all / aim + exp(-t / 10 s) - 1) * x
      bounds: [0, 5]

record: {spikes: [e], start: 3480 s, interval: 1 s}
