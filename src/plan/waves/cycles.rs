//! The strongly connected components of a graph, by Tarjan's method and without recursion.

/// Each node's component. A component's number is above those of all the components that it reaches.
pub(super) fn components(edges: &[Vec<usize>]) -> Vec<usize> {
    const NONE: usize = usize::MAX;
    let (mut component, mut entered, mut lowest) =
        (vec![NONE; edges.len()], vec![NONE; edges.len()], vec![NONE; edges.len()]);
    let (mut unassigned, mut clock, mut count) = (Vec::new(), 0, 0);
    for root in 0..edges.len() {
        let mut path = if entered[root] == NONE { vec![(root, 0)] } else { Vec::new() };
        while let Some((node, position)) = path.pop() {
            if position == 0 {
                (entered[node], lowest[node]) = (clock, clock);
                clock += 1;
                unassigned.push(node);
            }
            if let Some(&next) = edges[node].get(position) {
                path.push((node, position + 1));
                if entered[next] == NONE {
                    path.push((next, 0));
                } else if component[next] == NONE {
                    lowest[node] = lowest[node].min(entered[next]);
                }
                continue;
            }
            if let Some(&(parent, _)) = path.last() {
                lowest[parent] = lowest[parent].min(lowest[node]);
            }
            if lowest[node] == entered[node] {
                while let Some(member) = unassigned.pop() {
                    component[member] = count;
                    if member == node {
                        break;
                    }
                }
                count += 1;
            }
        }
    }
    component
}
