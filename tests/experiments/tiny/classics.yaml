runs:
  sheet: {seeds: 1, set: {side: 16, protocol.run.duration: 60 ms}}
  sheet_control: {set: {side: 16, protocol.run.duration: 60 ms}}
  masquelier2008:
    seeds: 1
    data: &afferents {afferents: {script: afferents.py, file: afferents.npz, arguments: {seconds: 2}}}
    set: {length: 2 s}
  masquelier2008_frozen: {data: *afferents, set: {length: 2 s}}

met:
  masquelier2008: [hit_rate, frozen]
  sheet: [delay, profile, control_profile, control_delay]
