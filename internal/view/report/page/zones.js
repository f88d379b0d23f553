// The time zones of an event, by the rules of Sight.Zones in package explain.
const zoneNames = ["program past", "unseen program past", "causal past", "seen", "present", "concurrent present", "undetermined", "past and future", "program future", "causal future", "sees it"];

// reach marks where paths lead from e. Unless the graph is transitive, they end at the first event.
function reach(graph, e, backwards) {
  const { nodes, edges } = graph;
  // The edges out of a node are a linked list, which is quick to build for a long run.
  const head = new Int32Array(nodes).fill(-1), next = new Int32Array(edges.length);
  for (let i = backwards ? 1 : 0; i < edges.length; i += 2) {
    next[i] = head[edges[i]];
    head[edges[i]] = i;
  }
  const reached = new Uint8Array(nodes), open = [e];
  for (const at of open) {
    for (let i = head[at]; i >= 0; i = next[i]) {
      const x = edges[backwards ? i - 1 : i + 1];
      if (!reached[x] && (graph.transitive || x >= events.length)) open.push(x);
      reached[x] = 1;
    }
  }
  return reached;
}

function zonesOf(e) {
  const program = { nodes: events.length, edges: result().sessions ? data.program : [], transitive: true };
  const own = sight().views.find(([outputs]) => outputs.includes(e));
  const graph = { ...sight(), edges: sight().edges.concat(sight().program ? data.program : [], sight().common ? data.common : [], own ? own[1] : []) };
  const before = reach(program, e, true), after = reach(program, e, false);
  const seen = reach(graph, e, true), seeing = reach(graph, e, false), forced = !result().holds;
  return events.map((event, x) => {
    if (event.absent) return "";
    if (x === e) return "present";
    if (forced && ((seen[x] && (seeing[x] || after[x])) || (before[x] && seeing[x]))) return "past and future";
    if (before[x] && seen[x]) return "program past";
    if (before[x] && !forced) return "unseen program past";
    if (after[x]) return "program future";
    if (seen[x]) return graph.transitive ? "causal past" : "seen";
    if (seeing[x]) return graph.transitive ? "causal future" : "sees it";
    return forced ? "undetermined" : "concurrent present";
  });
}
