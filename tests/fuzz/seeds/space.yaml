duration: 10 ms
populations:
  e: {cells: 12, tau_syn: 5 ms, positions: {grid: [4, 3], wrap: false}, values: {g: {exponential: 1}}}
inputs:
  x: {cells: 2, tau_syn: 5 ms, positions: {random: 2},
      rate: {patterns: [[1, 2], [0, 3]], unit: 5 Hz, each: {uniform: [1 ms, 2 ms]}, gap: 1 ms, between: 1 Hz, order: [1, 0]}}
subsets: {a: {of: e, where: floor(i / 4) == copy, copies: 2}, left: {of: e, where: x < 0.5}}
projections:
  near: {from: x, to: e, out_degree: 3, spread: 0.3, j: 1 + post.g}
  any: {from: left, to: e, p: 0.3 * exp(-d^2 / 0.02), weight: 0.1 mV * pre.x, delay: 0.5 ms + d * 4 ms}
  paired: {from: a1, to: a2, one_to_one: true, weight: 1 mV}
