//! Follows a value forwards, through locals, loops and module calls, to the resource arguments
//! that it reaches. It keeps track of where inside a larger value it is.

mod steps;

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use tfhint_syntax::{Attribute, Block, Expr};

use crate::language::Meaning;
use crate::language::address::{Address, Mode};
use crate::module::Module;
use crate::module::argument::{Argument, Site};
use crate::module::content::generated_type;
use crate::module::declaration::{Declaration, Repetition};
use crate::module::reference::Subject;
use crate::tree::ModuleTree;
use steps::{Step, step_up};

/// How often one expression is passed with different paths or calls. It bounds the work when
/// values are built from several copies of each other.
const MAX_VISITS: usize = 16;

/// One level of where the followed value is inside another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Part<'a> {
    Key(&'a str),
    Position(usize),
    /// Some element.
    Any,
    /// A function mixed it in; nothing more is known.
    Mixed,
}

/// A place where the value, or something that holds it, is written.
#[derive(Clone, Copy)]
pub struct Hop<'p, 'a> {
    pub module: &'p Module<'a>,
    pub expr: Expr<'a>,
}

pub struct Arrival<'p, 'a> {
    pub resource: &'p Declaration<'a>,
    pub attribute: Attribute<'a>,
    /// From the resource down: nested blocks, the argument, and the place inside its value.
    pub path: Vec<Part<'a>>,
    /// From the start to the expression in the resource.
    pub hops: Vec<Hop<'p, 'a>>,
}

struct Trail<'p, 'a>(Hop<'p, 'a>, Option<Rc<Trail<'p, 'a>>>);

impl Drop for Trail<'_, '_> {
    /// A trail may be as long as a chain of locals, too long to drop by recursion.
    fn drop(&mut self) {
        let mut earlier = self.1.take();
        while let Some(mut only_owner) = earlier.and_then(Rc::into_inner) {
            earlier = only_owner.1.take();
        }
    }
}

#[derive(Clone)]
struct Cursor<'p, 'a> {
    trail: Rc<Trail<'p, 'a>>,
    path: Vec<Part<'a>>,
    /// The calls that were entered, so that an output leads back to the same call.
    calls: Vec<(&'p Module<'a>, &'p Declaration<'a>)>,
}

struct Flow<'p, 'a> {
    tree: &'p ModuleTree<'a>,
    queue: VecDeque<Cursor<'p, 'a>>,
    visits: FxHashMap<Expr<'a>, usize>,
    arrivals: Vec<Arrival<'p, 'a>>,
}

impl<'a> ModuleTree<'a> {
    /// The arguments of managed resources that the value of `start` reaches, nearest first.
    pub fn arrivals<'p>(&'p self, module: &'p Module<'a>, start: Expr<'a>) -> Vec<Arrival<'p, 'a>> {
        let first = Cursor {
            trail: Rc::new(Trail(Hop { module, expr: start }, None)),
            path: Vec::new(),
            calls: Vec::new(),
        };
        let mut flow = Flow {
            tree: self,
            queue: VecDeque::from([first]),
            visits: FxHashMap::default(),
            arrivals: Vec::new(),
        };
        while let Some(cursor) = flow.queue.pop_front() {
            flow.climb(cursor);
        }
        flow.arrivals
    }
}

impl<'p, 'a> Flow<'p, 'a> {
    fn go_to(
        &mut self,
        module: &'p Module<'a>,
        places: impl Iterator<Item = Expr<'a>>,
        from: &Cursor<'p, 'a>,
    ) {
        for expr in places {
            let visits = self.visits.entry(expr).or_default();
            *visits += 1;
            if *visits <= MAX_VISITS {
                let trail = Rc::new(Trail(Hop { module, expr }, Some(from.trail.clone())));
                self.queue.push_back(Cursor { trail, ..from.clone() });
            }
        }
    }

    /// Goes from an expression up to its argument.
    fn climb(&mut self, mut cursor: Cursor<'p, 'a>) {
        let Hop { module, mut expr } = cursor.trail.0;
        loop {
            match step_up(expr, &mut cursor.path) {
                Step::To(outer) => expr = outer,
                Step::Lost => return,
                Step::Into(uses) => return self.go_to(module, uses.into_iter(), &cursor),
                Step::Argument(attribute) => {
                    if let Some(argument) =
                        module.argument_at(attribute).filter(|found| found.meaning.is_expression())
                    {
                        self.leave(module, argument, cursor);
                    }
                    return;
                }
            }
        }
    }

    fn leave(
        &mut self,
        module: &'p Module<'a>,
        argument: &Argument<'a>,
        mut cursor: Cursor<'p, 'a>,
    ) {
        let (owner, name) = (&module[argument.owner], argument.attribute.name().text());
        let uses_of = |subject: Subject<'a>| {
            module
                .references_in(owner)
                .iter()
                .filter(move |found| found.subject == subject)
                .map(|found| found.expr)
        };
        let block = argument.attribute.ancestors().find_map(Block::cast);
        match (owner.address, argument.surroundings.site) {
            _ if name == "for_each" && block.is_some_and(|block| block.is("dynamic")) => {
                steps::enter_element(&mut cursor.path);
                cursor.path.insert(0, Part::Key("value"));
                self.go_to(
                    module,
                    block.into_iter().flat_map(|block| uses_of(Subject::Iterator(block))),
                    &cursor,
                );
            }
            _ if name == "for_each" && argument.meaning == Meaning::Repetition => {
                steps::enter_element(&mut cursor.path);
                self.go_to(module, uses_of(Subject::EachValue), &cursor);
            }
            (Some(Address::Local(_)), _) => {
                self.go_to(module, module.references_to(owner.id).map(|found| found.expr), &cursor)
            }
            (Some(Address::Module(_)), Site::Configuration) => {
                let Some(child) = self.tree.callee(module, owner) else { return };
                let uses = child
                    .find(Address::Variable(name))
                    .into_iter()
                    .flat_map(|variable| child.references_to(variable.id));
                cursor.calls.push((module, owner));
                self.go_to(child, uses.map(|found| found.expr), &cursor);
            }
            (Some(Address::Output(output)), Site::Meta) => self.output(module, output, cursor),
            (Some(Address::Resource { mode: Mode::Managed, .. }), Site::Configuration) => {
                self.arrive(owner, argument.attribute, cursor)
            }
            _ => {}
        }
    }

    fn output(&mut self, module: &'p Module<'a>, name: &'a str, mut cursor: Cursor<'p, 'a>) {
        let calls = cursor
            .calls
            .pop()
            .map_or_else(|| self.tree.callers(module).collect(), |call| vec![call]);
        cursor.path.insert(0, Part::Key(name));
        for (caller, call) in calls {
            let mut cursor = cursor.clone();
            if !matches!(call.repetition(), Repetition::Single) {
                cursor.path.insert(0, Part::Any);
            }
            self.go_to(caller, caller.references_to(call.id).map(|found| found.expr), &cursor);
        }
    }

    fn arrive(
        &mut self,
        resource: &'p Declaration<'a>,
        attribute: Attribute<'a>,
        cursor: Cursor<'p, 'a>,
    ) {
        let mut blocks: Vec<_> = attribute.ancestors().filter_map(Block::cast).collect();
        blocks.pop();
        let is_structural = |block: &Block<'_>| {
            block.is("_")
                || block.is("content")
                    && block
                        .ancestors()
                        .find_map(Block::cast)
                        .is_some_and(|outer| outer.is("dynamic"))
        };
        let names =
            blocks.into_iter().rev().filter(|block| !is_structural(block)).map(generated_type);
        let path =
            names.chain([attribute.name().text()]).map(Part::Key).chain(cursor.path).collect();
        let mut hops: Vec<_> =
            std::iter::successors(Some(&*cursor.trail), |trail| trail.1.as_deref())
                .map(|trail| trail.0)
                .collect();
        hops.reverse();
        self.arrivals.push(Arrival { resource, attribute, path, hops });
    }
}
