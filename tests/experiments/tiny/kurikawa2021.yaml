runs:
  one: {seeds: 1, set: &brief {epochs: 1, recall_time: 200, step_limit: 100}, vary: {alphabet: [3, 11]}}
  long: {seeds: 1, set: *brief, vary: {alphabet: [13]}}
  two: &one {seeds: 1, set: *brief}
  unlearned: *one
  scanned:
    seeds: 1
    set:
      protocol.scan.repeat: 20
      protocol.scan.phases.drift.duration: 20
      protocol.scan.phases.from_anywhere.repeat: 1
  noisy: {seeds: 2, set: {epochs: 3, recall_time: 200, protocol.recall.repeat: 1}}
  inference: {seeds: 2, set: {epochs: 2, later_epochs: 4, starts: 1}}
  early_inference: {seeds: 1, set: {epochs: 1}}
  history: *one
  reversed: *one
  timescales: {seeds: 1, set: *brief, vary: {tau_syn: [0.1 * tau_y, 1 * tau_y, 10 * tau_y]}}

met:   # the scanned network learns in earnest
  fig1: [control]
  fig2: [coexist, dwell]
