# Learning ends as soon as it has begun.
runs:
  followed: {seeds: 1, set: {steps: 20, ignitions: 1, protocol.learn.repeat: 1, protocol.play.set: null}}
  uncompeting: &binary {seeds: 1, set: {steps: 10, ignitions: 1}}
  many: *binary
  wide: *binary
  wide_others: {<<: *binary, vary: {m: {"8": {}, "9": {}}}}
  growth: &growth {seeds: 1, set: {steps: 10}}
  growth_others: {<<: *growth, vary: {case: {printed: {}, unadapting: {}}}}
  growth_grid: {<<: *growth, vary: {epsilon: [2], tau_ada: [4]}}
  taught: &untaught {seeds: 1, set: {eta: 0}, vary: {presentations: [40]}}
  taught_again: *untaught
  taught_longer: {seeds: 1, set: {eta: 0}}
  bursting: &bursting {seeds: 1, set: {training: 400 s, protocol.train.duration: 50 ms, gain: 0}}
  bursting_played: &played {seeds: 1, set: {replay: 20 ms}}
  bursting_uncompeting: *bursting
  bursting_wide: &wide {seeds: 1, set: {training: 50 ms, learning_rate: 0.01 nS, offset: 0.001}}
  bursting_wide_played: *played
  bursting_wide_printed: *wide

missed:
  fig2: [permutation, lasting, time]
  fig3: [complete, exponent, law, pairs, half, longer]
  fig4: [chained, permutation, lasting]
  fig5abc: [permutation, lasting, period, law, nine]
  fig5def: [permutation, groups, less_adapted]
  fig7: [forms, length, width, members, same, adaptation, length_rule, width_rule]
  figS4: [learned, subset, unary, differs]
