import signal

# A shell starts background jobs with SIGINT ignored, which the processes under test would inherit.
if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)
