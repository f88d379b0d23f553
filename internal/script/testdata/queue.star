init = []
read_only = ["hd"]

def push(state, v):
    state.append(v)
    return state, None

def pop(state):
    return state[1:], _head(state)

def hd(state):
    return state, _head(state)

def rh(state, v):
    return state[1:] if state[:1] == [v] else state, None

def _head(state):
    return state[0] if state else None
