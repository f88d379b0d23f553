# A map with a size. Since size reads every key at once, this is more than a pool of registers.

init = {}
read_only = ["get", "size"]

def put(state, key, value):
    return _sorted(state | {key: value}), None

def remove(state, key):
    return {k: v for k, v in state.items() if k != key}, None

def get(state, key):
    return state, state.get(key)

def size(state):
    return state, len(state)

# Dicts remember the order of their keys. Sorting makes equal maps one state, which speeds the search.
def _sorted(entries):
    return {k: entries[k] for k in sorted(entries, key = repr)}
