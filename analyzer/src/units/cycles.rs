//! Units that depend on each other.

use petgraph::algo::{astar, kosaraju_scc};
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;
use tfhint_config::names::CYCLE;
use tfhint_config::{Findings, Sources};

pub(super) fn check(sources: &Sources<'_>, findings: &mut Findings) {
    let (units, mut graph) = (&sources.terragrunt().units, DiGraph::<(), _>::new());
    units.iter().for_each(|_| _ = graph.add_node(()));
    for (from, unit) in units.iter().enumerate().filter(|(_, unit)| !unit.is_idle) {
        for (folder, at) in &unit.dependencies {
            if let Ok(to) = units.binary_search_by(|other| other.folder.cmp(folder)) {
                graph.add_edge(NodeIndex::new(from), NodeIndex::new(to), at);
            }
        }
    }
    for mut group in kosaraju_scc(&graph) {
        group.sort();
        let edges = group.iter().flat_map(|&from| graph.edges(from));
        let edges = edges.map(|edge| (edge.source(), edge.target(), *edge.weight()));
        let mut inner = edges.filter(|(from, to, at)| {
            group.binary_search(to).is_ok()
                && (sources.is_checked(&at.path) || sources.is_checked(&units[from.index()].file))
        });
        let Some((from, to, at)) = inner.next() else { continue };
        let Some((_, back)) = astar(&graph, to, |it| it == from, |_| 1, |_| 0) else { continue };
        let name = |node: NodeIndex| {
            let name = units[node.index()].folder.file_name().unwrap_or_default();
            format!("`{}`", name.to_string_lossy())
        };
        let round: Vec<_> = std::iter::once(from).chain(back.iter().copied()).map(name).collect();
        let finding =
            findings.error(CYCLE, at.clone(), format!("The unit {} depends on itself", name(from)));
        finding.detail(format!("Terragrunt cannot put these in order: {}.", round.join(" → ")));
        for pair in back.windows(2) {
            let message = format!("{} depends on {}", name(pair[0]), name(pair[1]));
            graph
                .find_edge(pair[0], pair[1])
                .map(|edge| finding.related(graph[edge].clone(), message));
        }
    }
}
