duration: 1 s
populations: {e: {cells: 9, tau_syn: 5 ms, values: {r: i / n}}}
subsets: {a: {of: e, share: 50%, copies: 2}}
currents: {c: {to: a, amplitude: 1 mV/ms}}
projections:
  ee:
    from: e
    to: e
    p: 0.5
    weight: 1 mV
    delay: {uniform: [1 ms, 2 ms]}
    short_term: {traces: {x: {tau: 200 ms, rest: 1, jump: -r * x}}, scale: x}
    plasticity:
      rule: formula
      traces: {x: {of: pre, tau: 17 ms}, c: {of: synapse, tau: 1 s}, D: {all_of: a1, tau: 9 ms}}
      on_pre: c -= delayed(post.v, 1 ms) * pre.r; w *= 0.9
      drift: c * D * x + xi
      every: {period: 20 ms, do: w *= n_in / sum_in}
  voltage: {from: e, to: e, p: 0.1, j: 1, plasticity: {rule: clopath}, short_term: {u: r, tau_rec: 5 ms}}
  reward: {from: e, to: e, p: 0.1, j: 1, plasticity: {rule: dopamine, volume_transmitter: e}}
