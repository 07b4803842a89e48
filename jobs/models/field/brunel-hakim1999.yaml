# The network of Brunel and Hakim (1999). Delayed inhibition makes it oscillate fast, while noise keeps each cell slow and irregular.
duration: 5 s
parameters: {mu: 25 mV, sigma: 1 mV}    # the mean and the noise of the input

populations:
  i:
    cells: 5000
    neuron:
      model: equations
      parameters: {tau: 20 ms}
      variables: {v: 10 mV}
      equations: dv/dt = (mu - v + sigma * sqrt(tau) * xi) / tau
      spike: v > 20 mV
      reset: v = 10 mV
      refractory: 2 ms

projections:
  ii: {from: i, to: i, p: 0.2, weight: -0.1 mV, delay: 2 ms, synapse: {shape: delta}}

record: {traces: {cells: {i: 3}}}
analysis: {burn_in: 0.5 s}
