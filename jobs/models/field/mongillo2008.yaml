# Working memory by facilitation (Mongillo, Barak and Tsodyks 2008), with the numbers of Tiddia et al. (2022).
# The group a is cued at 3 s. It then holds the memory by bursts, until the input to all falls at 5.2 s.
duration: 7 s
dt: 0.05 ms
seed: 2                   # with some others, the bursts give way to steady firing
parameters:
  mu: 23.7 mV             # the mean input; 22.7 mV gives a silent memory, and 24.1 mV steady firing
  peak_15: 7.5^(2 / 13)   # turns a peak of the voltage into the whole kick, for a tau_m of 15 ms
  peak_10: 5^(2 / 8)
neuron: {model: lif, tau_m: 15 ms, e_l: 0, v_th: 20, v_re: 16, v_init: 0, refractory: 2 ms}
populations:
  e: {cells: 8000, values: {group: floor(i / 800)}}
  i: {cells: 2000, neuron: {tau_m: 10 ms, v_re: 13}}
subsets:
  a: {of: e, where: group == 0}
  b: {of: e, where: group == 1}
  c: {of: e, where: group == 2}
  d: {of: e, where: group == 3}
  f: {of: e, where: group == 4}
  rest: {of: e, where: group > 4}

currents:
  to_e: {to: e, amplitude: mu / 15 ms, noise: &noise {sd: sqrt(30) * 1 mV / 15 ms, hold: 1 ms}}
  to_i: {to: i, amplitude: 20.5 mV / 10 ms, noise: {sd: sqrt(20) * 1 mV / 10 ms, hold: 1 ms}}
  cue: {to: a, amplitude: 0.15 * mu / 15 ms, noise: *noise, start: 3 s, stop: 3.35 s}
  fall: {to: e, amplitude: (22.7 mV - mu) / 10 ms, start: 5.2 s}

projections:              # named by their target and then their source
  i_i: &fixed {from: i, to: i, in_degree: 400, repeats: true, weight: -0.2 mV * peak_10,
               synapse: {tau: 2 ms}, delay: {uniform: [0.1 ms, 1 ms]}}
  e_i: {<<: *fixed, to: e, weight: -0.25 mV * peak_10}
  i_a: &excite {<<: *fixed, from: a, in_degree: 160, weight: 0.135 mV * peak_10}
  i_b: {<<: *excite, from: b}
  i_c: {<<: *excite, from: c}
  i_d: {<<: *excite, from: d}
  i_f: {<<: *excite, from: f}
  i_rest: {<<: *excite, from: rest, in_degree: 800, weight: 0.135 mV * peak_15}
  e_a: &tire
    <<: *excite
    to: e
    weight: where(pre.group == post.group, 0.45 mV, 0.1 mV) * peak_15
    short_term:           # a spike raises u before it is sent
      traces:
        u: {tau: 1500 ms, rest: 0.19, jump: 0.19 * (1 - u)}
        x: {tau: 200 ms, rest: 1, jump: -(0.19 + 0.81 * u) * x}
      scale: (0.19 + 0.81 * u) * x
  e_b: {<<: *tire, from: b}
  e_c: {<<: *tire, from: c}
  e_d: {<<: *tire, from: d}
  e_f: {<<: *tire, from: f}
  e_rest: {<<: *tire, from: rest, in_degree: 720, weight: 0.1 mV * peak_15}
  e_few: {<<: *tire, from: rest, in_degree: 80, weight: 0.45 mV * peak_15}

record: {interval: 20 ms}
