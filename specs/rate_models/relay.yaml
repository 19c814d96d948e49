description: A unit without dynamics that passes its input on, plus an offset that a phase can set.
state: {offset: 0}
receptors: [drive]
output: drive + offset
