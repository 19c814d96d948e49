runs:
  sheet: {seeds: 1, set: {side: 16, protocol.run.duration: 60 ms}}
  sheet_control: {set: {side: 16, protocol.run.duration: 60 ms}}
  masquelier2008:
    seeds: 1
    data: &afferents {afferents: {script: afferents.py, file: afferents.npz, arguments: {seconds: 2}}}
    set: {length: 2 s}
  masquelier2008_frozen: {data: *afferents, set: {length: 2 s}}
  song2000: {seeds: 1, set: {protocol.learn.duration: 500 ms, protocol.late.duration: 500 ms}}
  song2000_frozen: {set: {protocol.late.duration: 500 ms}}
  vogels2011: &vogels {set: {size: 500, protocol.learn.duration: 200 ms, protocol.late.duration: 100 ms}}
  vogels2011_higher: *vogels
  vogels2011_frozen: {set: {size: 500}}
  diehl2015: &diehl
    data: {digits: {script: digits.py, file: digits.npy}}
    set: {known: 20, held_out: 10, passes: 1}
  diehl2015_frozen: *diehl
  brody_hopfield: {seeds: 1, set: {size: 200}}
  brody_hopfield_control: {set: {size: 200}}
  reward: {}
  distal_reward: {set: {size: 100, length: 10 s}}
  decisions:
    set: {size: 100, protocol.trial.phases: {rest: {duration: 100 ms}, stimulus: {duration: 50 ms}, delay: {duration: 50 ms}}}
  noiseless: {}
  memory: {set: {size: 500, protocol.settle.duration: 50 ms, protocol.rest.duration: 50 ms, protocol.delay.duration: 50 ms}}
  ring: {set: {length: 200 ms}}

met:
  brody_hopfield: [rate, peak, control_wave, control_noise]
  song2000: [frozen]
  vogels2011: [frozen]
  diehl2015: [frozen]
  izhikevich2007: [paired, withheld]
  wang2002: [as_in_nest, unsaturated]
  wilson_cowan_ring: [roots, scipy, instant]
  masquelier2008: [hit_rate, frozen]
  sheet: [delay, profile, control_profile, control_delay]
