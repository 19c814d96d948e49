# The page gives the content, and its test puts it here.
