runs:
  three: {seeds: 1, set: {tests: 2, epochs_per_test: 20}}
  three_controls:
    seeds: 1
    vary:
      frozen:
        everything: {learning: false, epochs_per_test: 1}
        Q and R: {learning: [P, V, W], epochs_per_test: 10}
  many: &brief {seeds: 1, set: {tests: 2, epochs_per_test: 1}}
  noisy: *brief
  potentiation: {seeds: 1, set: &once {epochs_per_test: 1}, vary: {potentiation: [0.01, 0.02]}}
  filter: {seeds: 1, set: *once, vary: {tau_z: [3, 6]}}

met:   # the network of three chunks is small enough to learn in earnest
  fig3: [order, unlearned]
  fig4: [images, elementary, chunking, blocks]
