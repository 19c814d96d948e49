runs:
  followed:
    seeds: 1
    set:
      steps: 200
      ignitions: 3
      protocol.learn.repeat: 2
      projections.recurrent.weight: &ring "where(post.index == (pre.index + 1) % 50, w_max, 0 * w_max)"
  uncompeting: {seeds: 1, set: {steps: 20000, eta: 0.5, ignitions: 3}}
  many: {seeds: 1, set: {steps: 10, projections.recurrent.weight: *ring}}
  wide: &wide
    seeds: 1
    set:
      steps: 10
      ignitions: 2
      projections.recurrent.weight: &wide_ring "where(post.group == (pre.group + 1) % 10, w_max, 0 * w_max)"
  wide_others: {<<: *wide, vary: {m: {"8": {m: 8}, "9": {m: 9}}}}
  growth: &growth   # a ring of width 5, whose length is in proportion to the time of adaptation
    seeds: 1
    set:
      steps: 1
      p_in: 0
      protocol.play.set: {hvc: {x: 1 * (index < 5)}}
      projections.recurrent.weight: >-
        1 * (pre.index < 15 * tau_ada and floor(post.index / 5) == (floor(pre.index / 5) + 1) % (3 * tau_ada))
  growth_others: {seeds: 1, set: {steps: 10}}
  growth_grid: {<<: *growth, vary: {epsilon: [2, 6], tau_ada: [4, 8]}}
  taught: {seeds: 2, vary: {presentations: [40]}}
  taught_again: {seeds: 2}
  taught_longer: {seeds: 1}
  bursting:
    seeds: 1
    set: &brief {training: 400 s, protocol.train.duration: 50 ms, projections.recurrent.weight: *ring}
  bursting_played: {seeds: 1, set: {replay: 40 ms}}
  bursting_uncompeting: {seeds: 1, set: *brief}
  bursting_wide: {seeds: 1, set: {training: 50 ms, projections.recurrent.weight: *wide_ring}}
  bursting_wide_played: {seeds: 1, set: {replay: 150 ms}}
  bursting_wide_printed: {seeds: 1, set: {training: 50 ms}}

met:
  fig2: [permutation, playback, lasting, time]
  fig3: [complete]
  fig4: [chained, permutation, playback, lasting]
  fig5abc: [permutation, playback, lasting, nine, nine_clean, nine_lasting]
  fig5def: [permutation]
  fig7: [forms, inhibited, length, same, adaptation, length_rule, control]
  figS4: [subset]
