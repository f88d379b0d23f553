# A whole key-value store with one revision counter, as etcd has.
# The state is the revision, and for each key its value and the revision that last changed it.
init = (1, {})
read_only = ["get", "list"]
version = {
    "of_state": lambda state: state[0],
    "of_output": lambda op, args, out: out if op == "put" else out[-1],
}
describe = {
    "state": lambda state: "revision %d {%s}" % (state[0], ", ".join(["%s: %s@%d" % (k, v, r) for k, (v, r) in sorted(state[1].items())])),
}

def put(state, key, value):
    revision, entries = state
    return (revision + 1, entries | {key: (value, revision + 1)}), revision + 1

def delete(state, key):
    revision, entries = state
    if key not in entries:
        return state, [False, revision]
    return (revision + 1, {k: e for k, e in entries.items() if k != key}), [True, revision + 1]

def swap(state, key, changed, value):
    revision, entries = state
    if entries.get(key, (None, 0))[1] != changed:
        return state, [False, revision]
    return put(state, key, value)[0], [True, revision + 1]

def get(state, key):
    revision, entries = state
    value, changed = entries.get(key, (None, 0))
    return state, [value, changed, revision]

def list(state):
    revision, entries = state
    return state, [[[k, entries[k][0], entries[k][1]] for k in sorted(entries)], revision]
