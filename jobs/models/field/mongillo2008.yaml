# Working memory by facilitation (Mongillo, Barak and Tsodyks 2008), with the numbers of Tiddia et al. (2022).
# The group a is cued at 3 s. It then holds the memory by bursts, until the input to all falls at 5.2 s.
duration: 7 s
dt: 0.05 ms
parameters:
  mu: 23.7 mV             # the mean input; 22.7 mV gives a silent memory, and 24.1 mV steady firing
  peak_15: 7.5^(2 / 13)   # turns a peak of the voltage into the whole kick, for a tau_m of 15 ms
  peak_10: 5^(2 / 8)
neuron: {model: lif, tau_m: 15 ms, e_l: 0, v_th: 20, v_re: 16, v_init: 0, refractory: 2 ms}
populations:
  a: &group {cells: 800}
  b: *group
  c: *group
  d: *group
  e: *group
  rest: {cells: 4000}
  i: {cells: 2000, neuron: {tau_m: 10 ms, v_re: 13}}

currents:
  to_e: {to: &all [a, b, c, d, e, rest], amplitude: mu / 15 ms, noise: &noise {sd: sqrt(30) * 1 mV / 15 ms, hold: 1 ms}}
  to_i: {to: i, amplitude: 20.5 mV / 10 ms, noise: {sd: sqrt(20) * 1 mV / 10 ms, hold: 1 ms}}
  cue: {to: a, amplitude: 0.15 * mu / 15 ms, noise: *noise, start: 3 s, stop: 3.35 s}
  fall: {to: *all, amplitude: (22.7 mV - mu) / 10 ms, start: 5.2 s}

projections:              # named by their target and then their source
  i_i: &fixed {from: i, to: i, in_degree: 400, repeats: true, weight: -0.2 mV * peak_10,
               synapse: {tau: 2 ms}, delay: {uniform: [0.1 ms, 1 ms]}}
  a_i: &inhibit {<<: *fixed, to: a, weight: -0.25 mV * peak_10}
  i_a: &excite {<<: *fixed, from: a, in_degree: 160, weight: 0.135 mV * peak_10}
  i_rest: {<<: *excite, from: rest, in_degree: 800, weight: 0.135 mV * peak_15}
  a_a: &strong
    <<: *excite
    to: a
    weight: 0.45 mV * peak_15
    short_term:           # a spike raises u before it is sent
      traces:
        u: {tau: 1500 ms, rest: 0.19, jump: 0.19 * (1 - u)}
        x: {tau: 200 ms, rest: 1, jump: -(0.19 + 0.81 * u) * x}
      scale: (0.19 + 0.81 * u) * x
  a_b: &weak {<<: *strong, from: b, weight: 0.1 mV * peak_15}
  a_rest: &most {<<: *weak, from: rest, in_degree: 720}
  a_few: &few {<<: *strong, from: rest, in_degree: 80}
  a_c: {<<: *weak, from: c, to: a}
  a_d: {<<: *weak, from: d, to: a}
  a_e: {<<: *weak, from: e, to: a}
  b_a: {<<: *weak, from: a, to: b}
  b_b: {<<: *strong, from: b, to: b}
  b_c: {<<: *weak, from: c, to: b}
  b_d: {<<: *weak, from: d, to: b}
  b_e: {<<: *weak, from: e, to: b}
  b_rest: {<<: *most, to: b}
  b_few: {<<: *few, to: b}
  b_i: {<<: *inhibit, to: b}
  i_b: {<<: *excite, from: b}
  c_a: {<<: *weak, from: a, to: c}
  c_b: {<<: *weak, from: b, to: c}
  c_c: {<<: *strong, from: c, to: c}
  c_d: {<<: *weak, from: d, to: c}
  c_e: {<<: *weak, from: e, to: c}
  c_rest: {<<: *most, to: c}
  c_few: {<<: *few, to: c}
  c_i: {<<: *inhibit, to: c}
  i_c: {<<: *excite, from: c}
  d_a: {<<: *weak, from: a, to: d}
  d_b: {<<: *weak, from: b, to: d}
  d_c: {<<: *weak, from: c, to: d}
  d_d: {<<: *strong, from: d, to: d}
  d_e: {<<: *weak, from: e, to: d}
  d_rest: {<<: *most, to: d}
  d_few: {<<: *few, to: d}
  d_i: {<<: *inhibit, to: d}
  i_d: {<<: *excite, from: d}
  e_a: {<<: *weak, from: a, to: e}
  e_b: {<<: *weak, from: b, to: e}
  e_c: {<<: *weak, from: c, to: e}
  e_d: {<<: *weak, from: d, to: e}
  e_e: {<<: *strong, from: e, to: e}
  e_rest: {<<: *most, to: e}
  e_few: {<<: *few, to: e}
  e_i: {<<: *inhibit, to: e}
  i_e: {<<: *excite, from: e}
  rest_a: {<<: *weak, from: a, to: rest}
  rest_b: {<<: *weak, from: b, to: rest}
  rest_c: {<<: *weak, from: c, to: rest}
  rest_d: {<<: *weak, from: d, to: rest}
  rest_e: {<<: *weak, from: e, to: rest}
  rest_rest: {<<: *most, to: rest}
  rest_few: {<<: *few, to: rest}
  rest_i: {<<: *inhibit, to: rest}

record: {interval: 20 ms}
