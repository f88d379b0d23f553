# A window stream of size 2. It leaves read_only out on purpose.
init = (0, 0)

def w(state, v):
    return state[1:] + (v,), None

def r(state):
    return state, state
