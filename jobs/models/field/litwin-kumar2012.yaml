# Litwin-Kumar and Doiron 2012: fifty clusters of excitatory cells switch on and off, and make firing more variable.
# The paper's voltage runs from 0 to 1, which is 1 mV here.
duration: 20 s
parameters:
  ratio: 2.5              # of p within a cluster to p between; with 1 and a `stronger` of 1 there are no clusters
  stronger: 1.9
  between: 0.2 / (1 + (ratio - 1) / 50)
neuron: {model: lif, v_th: 1, v_re: 0, v_init: {uniform: [0, 1]}, refractory: 5 ms}
populations:
  e: {cells: 4000, values: {cluster: floor(i / 80)}, neuron: {tau_m: 15 ms, e_l: {uniform: [1.1, 1.2]}}}
  i: {cells: 1000, neuron: {tau_m: 10 ms, e_l: {uniform: [1, 1.05]}}}

projections:
  ee:
    from: e
    to: e
    p: between * (1 + (ratio - 1) * (pre.cluster == post.cluster))
    self: false
    weight: 0.024 mV * (1 + (stronger - 1) * (pre.cluster == post.cluster))
    synapse: &excite {shape: double_exponential, tau_rise: 1 ms, tau: 3 ms}
  ie: {from: e, to: i, p: 0.5, weight: 0.014 mV, synapse: *excite}
  ei: {from: i, to: e, p: 0.5, weight: -0.045 mV, synapse: &inhibit {shape: double_exponential, tau_rise: 1 ms, tau: 2 ms}}
  ii: {from: i, to: i, p: 0.5, self: false, weight: -0.057 mV, synapse: *inhibit}

analysis: {burn_in: 1.5 s, window: 100 ms}
