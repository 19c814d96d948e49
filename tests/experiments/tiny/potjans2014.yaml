runs:
  constant: &few {set: {scale: 0.01, indegree_scale: 0.1, background: 20 Hz, length: 300 ms}}   # so that all fire
  poisson: *few
  undoubled: *few
  uncoupled: {set: {scale: 0.002, length: 200 ms}}

met:
  controls: [uncoupled]
