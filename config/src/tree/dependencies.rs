//! The dependency graph of a module, and its cycles.
//!
//! A module call is several nodes, because each output waits only for the inputs it is made from.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;
use petgraph::algo::{kosaraju_scc, toposort};
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;
use tfhint_syntax::Expr;

use super::ModuleTree;
use crate::findings::diagnostic::Findings;
use crate::language::Meaning;
use crate::language::address::{Address, ProviderName};
use crate::module::Module;
use crate::module::argument::Site;
use crate::module::declaration::{Declaration, DeclarationId, provider_name};
use crate::module::object_path::ObjectPath;
use crate::module::reference::{Reference, Subject};
use crate::names::CYCLE;

/// How many steps of a cycle get a label of their own.
const LABELLED_STEPS: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Node<'a> {
    /// For a module call, everything in the called module.
    Whole(DeclarationId),
    /// A call's `count`, `for_each` and `depends_on`.
    Instances(DeclarationId),
    Input(DeclarationId, &'a str),
    Output(DeclarationId, &'a str),
    /// A provider configuration that the module's caller supplies.
    Inherited(ProviderName<'a>),
}

/// What each output of a module waits for.
pub(crate) struct Wiring<'a> {
    nodes: Vec<Node<'a>>,
    /// For each output, the variables, managed resources and inherited providers among `nodes` that
    /// it waits for.
    reached: FxHashMap<DeclarationId, FixedBitSet>,
}

/// An edge leads to what must be ready first, and holds the reference that says so.
struct Graph<'a> {
    edges: DiGraph<Node<'a>, Option<Expr<'a>>>,
    parts: FxHashMap<Node<'a>, NodeIndex>,
    /// The `import` blocks for each resource of a called module, by the name of the call.
    imports: FxHashMap<(&'a str, Address<'a>), Vec<DeclarationId>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Outputs {
    /// Assume that each output waits for all inputs, so that a call is one node. This is cheap,
    /// and never hides a cycle.
    NeedAllInputs,
    Exact,
}

impl<'a> Graph<'a> {
    fn build(tree: &ModuleTree<'a>, module: &Module<'a>, outputs: Outputs) -> Self {
        let edges = DiGraph::with_capacity(module.declarations().len(), module.references().len());
        let mut graph = Self { edges, parts: FxHashMap::default(), imports: FxHashMap::default() };
        module
            .declarations()
            .iter()
            .for_each(|found| _ = graph.edges.add_node(Node::Whole(found.id)));
        // Terraform 1.15 ignores the imports of a called module.
        if tree.callers(module).next().is_none() {
            module.all("import").for_each(|import| graph.add_import(module, import));
        }
        // An inherited provider waits for nothing here, and so is in no cycle.
        let needs_providers = outputs == Outputs::Exact || module.all("provider").next().is_some();
        for declaration in module.sound_declarations() {
            if needs_providers && let Some(name) = declaration.provider() {
                graph.connect(Node::Whole(declaration.id), provider_node(module, name), None);
            }
            if needs_providers && let Some(child) = tree.callee(module, declaration) {
                for name in tree.provider_needs(child).inherited(child) {
                    graph.add_inherited(
                        Node::Whole(declaration.id),
                        (module, declaration),
                        child,
                        name,
                    );
                }
            }
            for reference in module.references_in(declaration) {
                graph.add_reference(tree, module, reference, outputs);
            }
        }
        graph
    }

    /// A resource waits for the `import` blocks that name it.
    fn add_import(&mut self, module: &Module<'a>, import: &Declaration<'a>) {
        let Some(ObjectPath { modules, resource: Some((address, _)) }) =
            import.content.value("to").and_then(ObjectPath::of)
        else {
            return;
        };
        let outermost = modules.first().map_or(address, |&(call, _)| Address::Module(call));
        // A reference straight to the imported resource has a finding of its own.
        let is_direct = |found: &Reference<'a>| found.subject == Subject::Named(address);
        if let Some(waiting) = module.find(outermost)
            && !(modules.is_empty() && module.references_in(import).iter().any(is_direct))
        {
            self.connect(Node::Whole(waiting.id), Node::Whole(import.id), None);
        }
        if let [(call, _)] = modules[..] {
            self.imports.entry((call, address)).or_default().push(import.id);
        }
    }

    /// Makes `from` wait for the provider configuration that `child` knows as `name`.
    fn add_inherited(
        &mut self,
        from: Node<'a>,
        (module, call): (&Module<'a>, &Declaration<'a>),
        child: &Module<'a>,
        name: ProviderName<'a>,
    ) {
        let passed = call.passed_providers().find(|&(key, _)| provider_name(key) == Some(name));
        let ours = match passed {
            Some((_, value)) => provider_name(value),
            None => Some(name).filter(|_| name.alias.is_none()),
        };
        let Some(to) = ours.map(|ours| provider_node(module, ours)) else { return };
        let is_same = || module.provider_address(name.name) == child.provider_address(name.name);
        if passed.is_some() || matches!(to, Node::Inherited(_)) || is_same() {
            self.connect(from, to, None);
        }
    }

    fn index(&mut self, node: Node<'a>) -> NodeIndex {
        let (Node::Whole(id) | Node::Instances(id) | Node::Input(id, _) | Node::Output(id, _)) =
            node
        else {
            return *self.parts.entry(node).or_insert_with(|| self.edges.add_node(node));
        };
        let whole = NodeIndex::new(id.index());
        if node == Node::Whole(id) {
            return whole;
        }
        *self.parts.entry(node).or_insert_with(|| {
            let part = self.edges.add_node(node);
            if !matches!(node, Node::Output(..)) {
                self.edges.add_edge(whole, part, None);
            }
            part
        })
    }

    fn connect(&mut self, from: Node<'a>, to: Node<'a>, reference: Option<Expr<'a>>) {
        let (from, to) = (self.index(from), self.index(to));
        self.edges.add_edge(from, to, reference);
    }

    fn add_reference(
        &mut self,
        tree: &ModuleTree<'a>,
        module: &Module<'a>,
        reference: &Reference<'a>,
        outputs: Outputs,
    ) {
        let (Some(target), owner) = (reference.target, &module[reference.from]) else { return };
        let argument = module.argument(reference);
        let is_self_edge = target == owner.id && !matches!(owner.keyword(), "locals" | "module");
        let is_import_key = argument.meaning == Meaning::ImportTarget;
        // Most references are to variables that wait for nothing, and so are in no cycle.
        let is_dead_end = outputs == Outputs::NeedAllInputs
            && matches!(module[target].address, Some(Address::Variable(_)))
            && module[target].references.is_empty();
        if is_dead_end || is_self_edge || !(module.is_dependency(reference) || is_import_key) {
            return;
        }
        if outputs == Outputs::NeedAllInputs {
            return self.connect(Node::Whole(owner.id), Node::Whole(target), None);
        }
        let from = match (owner.address, argument.surroundings.site) {
            (Some(Address::Module(_)), Site::Configuration) => {
                Node::Input(owner.id, argument.attribute.name().text())
            }
            (Some(Address::Module(_)), _) => Node::Instances(owner.id),
            _ => Node::Whole(owner.id),
        };
        let to = reference
            .module_output()
            .map_or(Node::Whole(target), |name| Node::Output(target, name));
        if let Node::Output(_, name) = to
            && !self.parts.contains_key(&to)
        {
            self.wire_output(tree, module, &module[target], name);
        }
        self.connect(from, to, Some(reference.expr));
    }

    fn wire_output(
        &mut self,
        tree: &ModuleTree<'a>,
        module: &Module<'a>,
        call: &Declaration<'a>,
        name: &'a str,
    ) {
        let output = Node::Output(call.id, name);
        self.connect(output, Node::Instances(call.id), None);
        let Some(child) = tree.callee(module, call) else { return };
        let declared = child.find(Address::Output(name));
        let wiring = tree.wiring(child);
        let reached = declared.and_then(|declared| wiring.reached.get(&declared.id));
        for index in reached.into_iter().flat_map(FixedBitSet::ones) {
            match wiring.nodes[index] {
                Node::Inherited(name) => self.add_inherited(output, (module, call), child, name),
                Node::Whole(id) => match (child[id].address, call.address) {
                    (Some(Address::Variable(input)), _) => {
                        self.connect(output, Node::Input(call.id, input), None)
                    }
                    (Some(resource), Some(call)) => {
                        let imports = self.imports.get(&(call.name(), resource)).cloned();
                        for import in imports.into_iter().flatten() {
                            self.connect(output, Node::Whole(import), None);
                        }
                    }
                    _ => {}
                },
                _ => {}
            }
        }
    }

    fn is_cyclic(&self, component: &[NodeIndex]) -> bool {
        match *component {
            [only] => self.edges.contains_edge(only, only),
            _ => true,
        }
    }

    /// The shortest way from `start` back to itself within `members`, as the edges taken.
    fn shortest_cycle(
        &self,
        start: NodeIndex,
        members: &FixedBitSet,
    ) -> Vec<(Node<'a>, Option<Expr<'a>>)> {
        let mut reached_by = FxHashMap::default();
        let mut queue = VecDeque::from([start]);
        while let Some(node) = queue.pop_front().filter(|_| !reached_by.contains_key(&start)) {
            for edge in self.edges.edges(node).filter(|edge| members[edge.target().index()]) {
                reached_by.entry(edge.target()).or_insert_with(|| {
                    queue.push_back(edge.target());
                    edge
                });
            }
        }
        let earlier = |edge: &&_| {
            let source = EdgeRef::source(*edge);
            reached_by.get(&source).filter(|_| source != start)
        };
        let backwards = std::iter::successors(reached_by.get(&start), earlier);
        let mut steps: Vec<_> =
            backwards.map(|edge| (self.edges[edge.source()], *edge.weight())).collect();
        steps.reverse();
        steps
    }
}

fn provider_node<'a>(module: &Module<'a>, name: ProviderName<'a>) -> Node<'a> {
    module.configured_provider(name).map_or(Node::Inherited(name), |own| Node::Whole(own.id))
}

pub(crate) fn wiring<'a>(tree: &ModuleTree<'a>, module: &Module<'a>) -> Wiring<'a> {
    let graph = Graph::build(tree, module, Outputs::Exact).edges;
    let mut needs = vec![FixedBitSet::new(); graph.node_count()];
    // The strongly connected components come in order, dependencies first.
    for component in kosaraju_scc(&graph) {
        let mut reached = FixedBitSet::new();
        for &node in &component {
            let concerns_caller = match graph[node] {
                Node::Whole(id) => matches!(module[id].keyword(), "variable" | "resource"),
                other => matches!(other, Node::Inherited(_)),
            };
            if concerns_caller {
                reached.grow_and_insert(node.index());
            }
            graph.neighbors(node).for_each(|next| reached.union_with(&needs[next.index()]));
        }
        component.iter().for_each(|node| needs[node.index()].clone_from(&reached));
    }
    let of_output =
        |output: &Declaration<'a>| (output.id, std::mem::take(&mut needs[output.id.index()]));
    let reached = module.all("output").map(of_output).collect();
    Wiring { nodes: graph.node_weights().copied().collect(), reached }
}

pub fn report_cycles<'a>(tree: &ModuleTree<'a>, module: &Module<'a>, findings: &mut Findings) {
    let rough = Graph::build(tree, module, Outputs::NeedAllInputs);
    if toposort(&rough.edges, None).is_ok() {
        return;
    }
    let graph = Graph::build(tree, module, Outputs::Exact);
    let mut members = FixedBitSet::with_capacity(graph.edges.node_count());
    for component in
        kosaraju_scc(&graph.edges).iter().filter(|component| graph.is_cyclic(component))
    {
        members.extend(component.iter().map(|node| node.index()));
        if let Some(&start) = component.iter().min() {
            report_cycle(module, &graph.shortest_cycle(start, &members), findings);
        }
        component.iter().for_each(|node| members.remove(node.index()));
    }
}

fn report_cycle<'a>(
    module: &Module<'a>,
    steps: &[(Node<'a>, Option<Expr<'a>>)],
    findings: &mut Findings,
) {
    let mut names: Vec<_> = steps.iter().map(|&(node, _)| describe(module, node)).collect();
    names.dedup();
    let Some(first) = names.first().cloned() else { return };
    if names.len() > LABELLED_STEPS {
        names.splice(LABELLED_STEPS.., [format!("({} more)", names.len() - LABELLED_STEPS)]);
    }
    let mut references = steps.iter().filter_map(|&(node, reference)| Some((node, reference?)));
    let Some((_, start)) = references.next() else { return };
    let is_depends_on = |expr| {
        module.reference(expr).is_some_and(|r| module.argument(r).meaning == Meaning::DependsOn)
    };
    let advice = if steps.iter().filter_map(|step| step.1).any(is_depends_on) {
        "Each object waits for the next, so Terraform cannot order them. One \
         link is a `depends_on`, which waits for a whole resource or module. \
         Try replacing it with a reference to the one value that is needed."
    } else {
        "Each object needs the value of the next, so Terraform cannot order \
         them. Remove one of the references, or move the argument that has it \
         into a separate resource."
    };
    let finding =
        findings.error(CYCLE, start, format!("Dependency cycle: {} → {first}", names.join(" → ")));
    finding.detail(advice);
    for (node, reference) in references.take(LABELLED_STEPS) {
        finding.related(reference, format!("{} waits for this", describe(module, node)));
    }
}

fn describe(module: &Module<'_>, node: Node<'_>) -> String {
    match node {
        Node::Whole(id) | Node::Instances(id) => module[id].describe(),
        Node::Input(id, name) => format!("{}.var.{name}", module[id].describe()),
        Node::Inherited(name) => name.to_string(),
        Node::Output(id, name) => format!("{}.{name}", module[id].describe()),
    }
}
