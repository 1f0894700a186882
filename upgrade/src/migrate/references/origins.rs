//! Follows a value back to the resources that it is a part of: through local values, loops,
//! functions, and the variables and outputs of modules.

use tfhint_config::language::{Address, Mode};
use tfhint_config::{Declaration, Module, ModuleTree, Repetition, Subject, mentions, with_stack};
use tfhint_syntax::{Block, Call, Expr, ExprKind, Name, Splat};

use super::test_runs::{is_in_test, module_of_named_run};
use crate::units;

/// How many expressions one search may visit.
const BUDGET: usize = 5_000;
/// How many expressions may lie between a use and its resource. Ends a circle of local values.
const MAX_DEPTH: usize = 100;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Step<'a> {
    Name(&'a str),
    Element,
    /// An element of a list, or of the lists in it, as `flatten` gives them.
    Leaf,
}

/// A place in one instance of a resource.
pub(crate) struct Origin<'p, 'a> {
    pub(crate) module: &'p Module<'a>,
    pub(crate) resource: &'p Declaration<'a>,
    pub(crate) steps: Vec<Step<'a>>,
}

#[derive(Default)]
pub(crate) struct Origins<'p, 'a> {
    pub(crate) found: Vec<Origin<'p, 'a>>,
    /// The types of the resources that only Terragrunt brings, each with the names read from it.
    pub(crate) unseen: Vec<(Mode, &'a str, Vec<&'a str>)>,
    /// Whether the value may also be something else, or has passed a type that names its attributes.
    pub(crate) is_mixed: bool,
    /// Whether a function or a variable's type may have given the value another type.
    pub(crate) is_converted: bool,
}

impl<'a> Origin<'_, 'a> {
    pub(crate) fn names(&self) -> Vec<&'a str> {
        names(&self.steps)
    }
}

pub(super) fn names<'a>(steps: &[Step<'a>]) -> Vec<&'a str> {
    let name = |step: &Step<'a>| if let Step::Name(name) = step { Some(*name) } else { None };
    steps.iter().filter_map(name).collect()
}

/// Where the value of `expr` comes from, or with `steps` a part of it.
pub(crate) fn origins<'p, 'a>(
    tree: &'p ModuleTree<'a>,
    module: &'p Module<'a>,
    expr: Expr<'a>,
    steps: &[Step<'a>],
) -> Origins<'p, 'a> {
    let mut search = Search { tree, budget: BUDGET, depth: 0, origins: Origins::default() };
    search.trace(module, expr, steps);
    search.origins
}

struct Search<'p, 'a> {
    tree: &'p ModuleTree<'a>,
    budget: usize,
    depth: usize,
    origins: Origins<'p, 'a>,
}

fn after<'a>(first: Step<'a>, rest: &[Step<'a>]) -> Vec<Step<'a>> {
    [&[first], rest].concat()
}

fn step_of(key: Expr<'_>) -> Step<'_> {
    key.as_string().map_or(Step::Element, Step::Name)
}

/// The steps that are left after the one into a list.
fn in_list<'s, 'a>(steps: &'s [Step<'a>]) -> Option<&'s [Step<'a>]> {
    let (first, rest) = steps.split_first()?;
    Some(if *first == Step::Leaf { steps } else { rest })
}

fn without_leaf<'s, 'a>(steps: &'s [Step<'a>]) -> &'s [Step<'a>] {
    steps.strip_prefix(&[Step::Leaf]).unwrap_or(steps)
}

/// The steps that are left after the one to an instance. `None` if they stop before it.
fn in_instance<'s, 'a>(of: &Declaration<'a>, steps: &'s [Step<'a>]) -> Option<&'s [Step<'a>]> {
    match (of.repetition(), steps) {
        // A splat makes a list of a single object.
        (Repetition::Single, [Step::Element, rest @ ..]) => Some(without_leaf(rest)),
        (Repetition::Single, _) => Some(without_leaf(steps)),
        (Repetition::Count(_), _) => in_list(steps).map(without_leaf),
        (Repetition::ForEach(_), _) => without_leaf(steps).get(1..).map(without_leaf),
    }
}

impl<'p, 'a> Search<'p, 'a> {
    /// `steps` are still to be taken from the value of `expr`.
    fn trace(&mut self, module: &'p Module<'a>, expr: Expr<'a>, steps: &[Step<'a>]) {
        self.budget = self.budget.saturating_sub(1);
        self.depth += 1;
        let may_go_on = self.budget > 0 && self.depth < MAX_DEPTH;
        let is_followed =
            may_go_on && with_stack(|| self.follow(module, expr.unwrapped(), steps)).is_some();
        self.origins.is_mixed |= !is_followed;
        self.depth -= 1;
    }

    /// `None` for a value that is no part of a resource.
    fn follow(&mut self, module: &'p Module<'a>, expr: Expr<'a>, steps: &[Step<'a>]) -> Option<()> {
        match expr.kind() {
            ExprKind::Null => {}
            ExprKind::GetAttribute { base, name } => {
                self.trace(module, base, &after(Step::Name(name.text()), steps));
            }
            ExprKind::Index { base, key, .. } => {
                self.trace(module, base, &after(step_of(key), steps))
            }
            ExprKind::Splat(splat) => self.trace(module, splat.each(), in_list(steps)?),
            ExprKind::SplatItem => {
                let mut splats = expr.ancestors().filter_map(Splat::cast);
                let splat = splats.find(|splat| splat.item() == expr)?;
                self.trace(module, splat.base(), &after(Step::Element, steps));
            }
            ExprKind::Conditional { then, otherwise, .. } => {
                self.trace(module, then, steps);
                self.trace(module, otherwise, steps);
            }
            ExprKind::Tuple(items) => {
                for item in items {
                    self.trace(module, item, in_list(steps)?);
                }
            }
            ExprKind::Object(items) => {
                for item in items {
                    let (first, rest) = without_leaf(steps).split_first()?;
                    if *first == Step::Element
                        || item.key_text().is_none_or(|key| *first == Step::Name(key))
                    {
                        self.trace(module, item.value(), rest);
                    }
                }
            }
            ExprKind::For(each) if each.result_key.is_some() => {
                let skipped = 1 + usize::from(each.groups);
                self.trace(module, each.result, without_leaf(steps).get(skipped..)?);
            }
            ExprKind::For(each) => self.trace(module, each.result, in_list(steps)?),
            ExprKind::Call(call) => self.follow_call(module, call, steps)?,
            ExprKind::Variable(_) => match (expr.for_binding(), expr.as_variable()?) {
                (Some(variable), _) => {
                    self.trace(module, collection_of(variable)?, &after(Step::Element, steps))
                }
                (None, "output" | "run") if is_in_test(expr) => {
                    self.follow_result_of_run(module, expr, steps)?
                }
                (None, _) => self.follow_reference(module, expr, steps)?,
            },
            _ => return None,
        }
        Some(())
    }

    fn follow_call(
        &mut self,
        module: &'p Module<'a>,
        call: Call<'a>,
        steps: &[Step<'a>],
    ) -> Option<()> {
        let arguments: Vec<_> = call.arguments().collect();
        self.origins.is_converted |=
            !matches!(call.function(), "try" | "one" | "element" | "lookup");
        let (sources, steps) = match (call.function(), &arguments[..]) {
            ("one" | "element", [_, ..]) => (&arguments[..1], after(Step::Element, steps)),
            ("lookup", [_, key, default @ ..]) => {
                default.iter().for_each(|default| self.trace(module, *default, steps));
                (&arguments[..1], after(step_of(*key), steps))
            }
            ("flatten", _) => (&arguments[..], after(Step::Leaf, steps.get(1..)?)),
            ("values", _) => (&arguments[..], after(Step::Element, in_list(steps)?)),
            ("slice", [_, ..]) => (&arguments[..1], steps.to_vec()),
            (
                "coalesce" | "coalescelist" | "concat" | "distinct" | "merge" | "nonsensitive"
                | "reverse" | "sensitive" | "tolist" | "tomap" | "toset" | "try",
                _,
            ) => (&arguments[..], steps.to_vec()),
            _ => return None,
        };
        let steps = if call.expands() { after(Step::Element, &steps) } else { steps };
        sources.iter().for_each(|source| self.trace(module, *source, &steps));
        Some(())
    }

    /// Follows `output.NAME` and `run.RUN.NAME` in a test file.
    fn follow_result_of_run(
        &mut self,
        module: &'p Module<'a>,
        root: Expr<'a>,
        steps: &[Step<'a>],
    ) -> Option<()> {
        let (module, name, rest) = match (root.as_variable()?, steps) {
            ("output", [Step::Name(name), rest @ ..]) => (module, name, rest),
            ("run", [Step::Name(run), Step::Name(name), rest @ ..]) => {
                (module_of_named_run(self.tree, root, run)?, name, rest)
            }
            _ => return None,
        };
        self.trace(module, module.find(Address::Output(name))?.content.value("value")?, rest);
        Some(())
    }

    fn follow_reference(
        &mut self,
        module: &'p Module<'a>,
        root: Expr<'a>,
        steps: &[Step<'a>],
    ) -> Option<()> {
        let (named, subject) = module.subject_at(root)?;
        let steps = steps.get(named.as_traversal()?.steps.len()..)?;
        let owner = || Some(&module[module.reference(named)?.from]);
        let mut each_of = |block: Block<'a>, steps| {
            let collection = block.body().attribute("for_each")?.value();
            self.trace(module, collection, &after(Step::Element, steps));
            Some(())
        };
        match subject {
            Subject::EachValue => each_of(owner()?.block, steps)?,
            Subject::Iterator(block) => {
                each_of(block, steps.strip_prefix(&[Step::Name("value")])?)?
            }
            Subject::Itself => {
                self.origins.found.push(Origin {
                    module,
                    resource: owner()?,
                    steps: steps.to_vec(),
                });
            }
            Subject::Named(address) => match module.find(address) {
                Some(declaration) => self.follow_declaration(module, declaration, steps)?,
                None => self.follow_into_unit(module, address, steps)?,
            },
            _ => return None,
        }
        Some(())
    }

    /// Follows a name that another of the files of a Terragrunt unit declares.
    fn follow_into_unit(
        &mut self,
        module: &'p Module<'a>,
        address: Address<'a>,
        steps: &[Step<'a>],
    ) -> Option<()> {
        let partners = units::partners(self.tree, module).into_iter();
        let found: Vec<_> = partners.filter_map(|it| Some((it, it.find(address)?))).collect();
        if found.is_empty() {
            if let Address::Resource { mode, kind, .. } = address
                && module.folder.companions.has_unit
            {
                self.origins.unseen.push((mode, kind, names(steps)));
            }
            return None;
        }
        found.into_iter().try_for_each(|(other, it)| self.follow_declaration(other, it, steps))
    }

    fn follow_declaration(
        &mut self,
        module: &'p Module<'a>,
        declaration: &'p Declaration<'a>,
        steps: &[Step<'a>],
    ) -> Option<()> {
        let tree = self.tree;
        match declaration.address? {
            Address::Resource { .. } => {
                let steps = in_instance(declaration, steps)?.to_vec();
                self.origins.found.push(Origin { module, resource: declaration, steps });
            }
            Address::Local(_) => self.trace(module, declaration.local()?.value(), steps),
            Address::Module(_) => {
                let [Step::Name(name), rest @ ..] = in_instance(declaration, steps)? else {
                    return None;
                };
                let callee = tree.callee(module, declaration)?;
                self.trace(
                    callee,
                    callee.find(Address::Output(name))?.content.value("value")?,
                    rest,
                );
            }
            Address::Variable(name) => {
                let ty = declaration.content.value("type").map_or("any", |ty| ty.source());
                self.origins.is_converted |= ty != "any";
                self.origins.is_mixed |= mentions(ty, "object");
                _ = tree.callers(module).next()?;
                for (caller, call) in tree.callers(module) {
                    match call.input(name) {
                        Some(input) => self.trace(caller, input.value(), steps),
                        None => self.trace(module, declaration.content.value("default")?, steps),
                    }
                }
            }
            _ => return None,
        }
        Some(())
    }
}

/// What a `for` expression or directive runs over. `None` for the variable that holds the key.
fn collection_of(variable: Name<'_>) -> Option<Expr<'_>> {
    let owner = variable.parent()?;
    let mut parts = owner.subtree().filter(|node| node.parent() == Some(owner));
    parts.find(|node| *node == *variable)?;
    parts.next().and_then(Expr::cast)
}
