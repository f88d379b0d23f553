# A directed graph. An edge needs both its ends, and goes when either does.

init = ([], [])  # the vertices and the edges, each sorted
read_only = ["has_vertex", "has_edge", "reaches"]

def add_vertex(state, v):
    vertices, edges = state
    return (_with(vertices, v), edges), None

def remove_vertex(state, v):
    vertices, edges = state
    return ([u for u in vertices if u != v], [e for e in edges if v not in e]), None

def add_edge(state, a, b):
    vertices, edges = state
    if a not in vertices or b not in vertices:
        return state, False
    return (vertices, _with(edges, (a, b))), True

def has_vertex(state, v):
    return state, v in state[0]

def has_edge(state, a, b):
    return state, (a, b) in state[1]

def reaches(state, a, b):
    vertices, edges = state
    reached = [v for v in vertices if v == a]
    for _ in vertices:
        reached += [y for x, y in edges if x in reached and y not in reached]
    return state, b in reached

def _with(items, item):
    return items if item in items else sorted(items + [item], key = repr)
