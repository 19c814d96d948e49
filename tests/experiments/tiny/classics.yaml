runs:
  sheet: {seeds: 1, set: {side: 16, protocol.run.duration: 60 ms}}
  sheet_control: {set: {side: 16, protocol.run.duration: 60 ms}}

met:
  sheet: [delay, profile, control_profile, control_delay]
