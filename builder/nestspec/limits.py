"""Bounds on what a spec may ask for. They lie well above real use, and keep every refusal quick."""

SPEC_BYTES = 2 << 20  # of one YAML file
DATA_FILE_BYTES = 256 << 20  # of edges, an array or a sound
SPIKE_FILE_BYTES = 2 << 30
GIVEN_SPIKES = 100_000_000  # in all files and runs together; and computed or drawn, in one input's trial
NESTING = 48  # of YAML lists and mappings, also once components are inlined
VALUES = 200_000  # YAML values in a spec, once aliases and components are expanded
INCLUDE_DEPTH = 12  # files that extend or use each other
COMPONENTS = 2_000
NAME_LENGTH = 64
EXPRESSION_TOKENS = 256
EXPRESSION_NESTING = 32
FORMULA_TERMS = 512  # and operators of a named formula, with those that it names written out
PARAMETER_DEPTH = 64  # parameters that are defined through each other
PATTERN_DEPTH = 32
INPUTS = 200_000  # inputs in all phases together; a loop counts once
ROUNDS = 20_000  # of all `for` loops together
NEURONS = 100_000_000
GROUPS = 100_000  # in one population
WHOLE_NUMBER = 2**53  # any count, and a run's steps: beyond it, floats skip whole numbers
DELAY_STEPS = 2**31 - 1
PROBLEMS_PER_DATA_FILE = 10
FRAME_VALUES = 25_000_000  # frames times columns or bands, of all inputs from data together
DECODED_SAMPLES = 2**27  # in all channels of an Ogg or MP3 file, which is decoded whole
WINDOW_SAMPLES = 2**18  # in one window of a spectrogram
SPECTROGRAM_POINTS = 500_000_000  # samples and frequencies, in all windows of one
LEADING_EIGENVALUES = 100
