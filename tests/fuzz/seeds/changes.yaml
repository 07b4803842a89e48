duration: 1 s
parameters: {drive: 10 Hz}
populations: {e: {cells: 10, tau_syn: 5 ms, values: {bias: i}}}
inputs: {x: {cells: 5, rate: drive, tau_syn: 5 ms}}
projections: {ex: {from: x, to: e, p: 0.5, j: 1, plasticity: {rule: kohonen, eta: 0.1, beta: 2}}}
changes:
  - {at: 0.1 s, set: {inputs.x.rate: 2 Hz, projections.ex.plasticity.active: false}}
  - {at: 0.2 s, state: {e: {v: -60}}, weights: {ex: 2}}
  - {at: 0.3 s, set: {record: {spikes: [e], synapses: {projections: [ex]}}}}
