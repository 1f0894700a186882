//! Follows the object that holds a module's outputs, to find every read of one of them.
//!
//! Unlike `flow`, which asks where a value may go, this must account for every use. Where the names
//! in the object could matter in a way that it cannot follow, it gives up and says where.

use rustc_hash::FxHashSet;
use tfhint_syntax::{Attribute, BinaryOperator, Block, Call, Expr, ExprKind, ObjectItem, Span};

use super::mentions::{Spelling, key_of, span_of};
use crate::language::Meaning;
use crate::language::address::Address;
use crate::module::argument::Site;
use crate::module::declaration::{Declaration, Repetition};
use crate::module::reference::Subject;
use crate::module::{Module, mentions};
use crate::tree::ModuleTree;

const MAX_PLACES: usize = 100_000;
const MAX_DEPTH: usize = 16;

/// Where the search gave up.
pub enum Escape<'a> {
    /// The object is used as one value, so the names of the outputs are part of a result.
    Whole(Expr<'a>),
    /// The name is read from something that is the object only in some cases.
    MaybeRead(Expr<'a>),
    /// The object is converted to this type, which has the name.
    Typed(Expr<'a>),
}

/// A value around the object.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Wrapper<'a> {
    /// An object with the followed value in this attribute.
    Key(&'a str),
    /// A collection with the followed value as each element.
    Each,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Holder<'a> {
    /// Innermost first. Empty if the expression is the object itself.
    wrappers: Vec<Wrapper<'a>>,
    /// Whether the value is certain to be the module's object, and not one of several alternatives.
    is_sure: bool,
}

struct Search<'p, 'a, 'n> {
    tree: &'p ModuleTree<'a>,
    name: &'n str,
    pending: Vec<(&'p Module<'a>, Expr<'a>, Holder<'a>)>,
    reads: Vec<(Expr<'a>, Span)>,
}

type Outcome<'a> = Result<(), Escape<'a>>;

impl<'a> ModuleTree<'a> {
    /// Each expression that reads this output of `module`, with the place of the name in it.
    pub fn reads_of_output(
        &self,
        module: &Module<'a>,
        name: &str,
    ) -> Result<Vec<(Expr<'a>, Span)>, Escape<'a>> {
        let mut search = Search { tree: self, name, pending: Vec::new(), reads: Vec::new() };
        search.leave_module(module, &Holder { wrappers: Vec::new(), is_sure: true });
        search.finish()
    }

    /// As [`Self::reads_of_output`], for the outputs in an attribute of the data source `state`.
    pub fn reads_of_remote_output(
        &self,
        module: &Module<'a>,
        state: &Declaration<'a>,
        attribute: &'a str,
        name: &str,
    ) -> Result<Vec<(Expr<'a>, Span)>, Escape<'a>> {
        let mut search = Search { tree: self, name, pending: Vec::new(), reads: Vec::new() };
        let holder = Holder { wrappers: vec![Wrapper::Key(attribute)], is_sure: true };
        search.go_to_instances(module, state, &holder);
        search.finish()
    }
}

impl<'a> Holder<'a> {
    fn inside(mut self, wrapper: Wrapper<'a>) -> Self {
        self.wrappers.push(wrapper);
        self
    }

    fn sure_if(self, condition: bool) -> Self {
        Self { is_sure: self.is_sure && condition, ..self }
    }

    /// What holds the object after one element is taken. `None` for the object itself, whose
    /// elements are the outputs.
    fn element(mut self) -> Option<Self> {
        let outermost = self.wrappers.pop()?;
        Some(self.sure_if(outermost == Wrapper::Each))
    }

    fn is_collection(&self) -> bool {
        self.wrappers.last() == Some(&Wrapper::Each)
    }
}

impl<'p, 'a> Search<'p, 'a, '_> {
    fn finish(mut self) -> Result<Vec<(Expr<'a>, Span)>, Escape<'a>> {
        let mut seen = FxHashSet::default();
        while let Some((module, expr, holder)) = self.pending.pop() {
            if seen.len() > MAX_PLACES || holder.wrappers.len() > MAX_DEPTH {
                return Err(Escape::Whole(expr));
            }
            if seen.insert((expr, holder.clone())) {
                self.step(module, expr, holder)?;
            }
        }
        Ok(self.reads)
    }

    fn go(
        &mut self,
        module: &'p Module<'a>,
        places: impl IntoIterator<Item = Expr<'a>>,
        holder: &Holder<'a>,
    ) {
        self.pending.extend(places.into_iter().map(|expr| (module, expr, holder.clone())));
    }

    fn go_to_uses(&mut self, module: &'p Module<'a>, of: &Declaration<'a>, holder: &Holder<'a>) {
        self.go(module, module.references_to(of.id).map(|found| found.expr), holder);
    }

    fn leave_module(&mut self, module: &Module<'a>, outputs: &Holder<'a>) {
        for (caller, call) in self.tree.callers(module) {
            self.go_to_instances(caller, call, outputs);
        }
    }

    fn go_to_instances(&mut self, module: &'p Module<'a>, of: &Declaration<'a>, one: &Holder<'a>) {
        match of.repetition() {
            Repetition::Single => self.go_to_uses(module, of, one),
            _ => self.go_to_uses(module, of, &one.clone().inside(Wrapper::Each)),
        }
    }

    /// Goes from `expr` to the expression or argument around it.
    fn step(&mut self, module: &'p Module<'a>, expr: Expr<'a>, holder: Holder<'a>) -> Outcome<'a> {
        let whole = || Escape::Whole(expr);
        if let Some(attribute) = expr.parent().and_then(Attribute::cast) {
            return self.argument(module, attribute, holder);
        }
        let outer = expr.ancestors().find_map(Expr::cast).ok_or_else(whole)?;
        let holder = match outer.kind() {
            _ if outer.unwrapped() == expr.unwrapped() => holder,
            ExprKind::GetAttribute { base, .. } | ExprKind::Index { base, .. } if base == expr => {
                return self.select(module, outer, key_of(outer), holder);
            }
            ExprKind::Splat(splat) if splat.base() == expr => {
                // A splat wraps a value that is not a list in a one-element list.
                let item = if holder.is_collection() { holder.element() } else { Some(holder) };
                self.go(module, [splat.item()], &item.ok_or_else(whole)?);
                return Ok(());
            }
            ExprKind::Splat(_) => holder.inside(Wrapper::Each),
            ExprKind::Tuple(items) => holder.inside(Wrapper::Each).sure_if(items.count() == 1),
            ExprKind::Object(_) => {
                let item = expr.parent().and_then(ObjectItem::cast);
                match item.filter(|item| item.value() == expr).ok_or_else(whole)?.key_text() {
                    Some(key) => holder.inside(Wrapper::Key(key)),
                    None => holder.inside(Wrapper::Each).sure_if(false),
                }
            }
            ExprKind::For(header) if header.collection == expr => {
                let uses =
                    outer.descendants().filter(|it| it.for_binding() == Some(header.value_name));
                self.go(module, uses, &holder.element().ok_or_else(whole)?);
                return Ok(());
            }
            ExprKind::For(header) if header.result == expr => match header.groups {
                true => holder.inside(Wrapper::Each).inside(Wrapper::Each),
                false => holder.inside(Wrapper::Each),
            },
            // The two results are converted to one type, and for that their names matter.
            ExprKind::Conditional { then, otherwise, .. }
                if then == expr && is_nothing(otherwise)
                    || otherwise == expr && is_nothing(then) =>
            {
                holder
            }
            ExprKind::Binary {
                operator: BinaryOperator::Equal | BinaryOperator::NotEqual,
                left,
                right,
            } if is_nothing(left) || is_nothing(right) => return Ok(()),
            ExprKind::Call(call) if !call.expands() => {
                return self.call(module, call, expr, holder);
            }
            _ => return Err(whole()),
        };
        self.go(module, [outer], &holder);
        Ok(())
    }

    /// `result` takes one attribute or element: the one named `key`, or a computed one.
    fn select(
        &mut self,
        module: &'p Module<'a>,
        result: Expr<'a>,
        key: Option<Spelling<'a>>,
        mut holder: Holder<'a>,
    ) -> Outcome<'a> {
        match (holder.wrappers.pop(), key) {
            (None, None) => return Err(Escape::Whole(result)),
            (None, Some((name, _))) if name != self.name => {}
            (None, Some(key)) if holder.is_sure => self.reads.push((result, span_of(key))),
            (None, Some(_)) => return Err(Escape::MaybeRead(result)),
            (Some(Wrapper::Key(own)), Some((other, _))) if own != other => {}
            (Some(Wrapper::Key(_)), None) => self.go(module, [result], &holder.sure_if(false)),
            (Some(_), _) => self.go(module, [result], &holder),
        }
        Ok(())
    }

    fn call(
        &mut self,
        module: &'p Module<'a>,
        call: Call<'a>,
        argument: Expr<'a>,
        holder: Holder<'a>,
    ) -> Outcome<'a> {
        let arguments: Vec<_> = call.arguments().collect();
        let is_alone =
            |others: &[Expr<'a>]| others.iter().all(|&it| it == argument || is_nothing(it));
        let holder = match (call.function(), &arguments[..]) {
            ("length" | "can", _) => return Ok(()),
            ("keys", _) if !holder.wrappers.is_empty() => return Ok(()),
            ("sensitive" | "nonsensitive", _) => holder,
            ("try", all) => holder.sure_if(is_alone(all)),
            ("values" | "tolist" | "tomap", _) if holder.is_collection() => holder,
            ("one" | "element", _) if holder.is_collection() => {
                return self.select(module, call.expr(), None, holder);
            }
            ("lookup", [first, key, default @ ..]) if *first == argument => {
                let is_sure = holder.wrappers.is_empty() || is_alone(default);
                let key = key.as_string().map(|text| (text, **key));
                return self.select(module, call.expr(), key, holder.sure_if(is_sure));
            }
            _ => return Err(Escape::Whole(argument)),
        };
        self.go(module, [call.expr()], &holder);
        Ok(())
    }

    fn argument(
        &mut self,
        module: &'p Module<'a>,
        attribute: Attribute<'a>,
        holder: Holder<'a>,
    ) -> Outcome<'a> {
        let whole = || Escape::Whole(attribute.value());
        let argument = module.argument_at(attribute).ok_or_else(whole)?;
        let (owner, name) = (&module[argument.owner], attribute.name().text());
        let uses_of = |subject: Subject<'a>| {
            let all = module.references_in(owner).iter();
            all.filter(move |found| found.subject == subject).map(|found| found.expr)
        };
        let dynamic = attribute.ancestors().find_map(Block::cast).filter(|it| it.is("dynamic"));
        match (owner.address, name, dynamic) {
            _ if argument.meaning == Meaning::DependsOn => {}
            (_, "for_each", Some(block)) => {
                let item = holder.element().ok_or_else(whole)?.inside(Wrapper::Key("value"));
                self.go(module, uses_of(Subject::Iterator(block)), &item);
            }
            (_, "for_each", _) if argument.meaning == Meaning::Repetition => {
                self.go(module, uses_of(Subject::EachValue), &holder.element().ok_or_else(whole)?);
            }
            (Some(Address::Local(_)), ..) => self.go_to_uses(module, owner, &holder),
            (Some(Address::Output(output)), "value", _) => {
                self.tree.callers(module).next().ok_or_else(whole)?;
                self.leave_module(module, &holder.inside(Wrapper::Key(output)));
            }
            (Some(Address::Module(_)), ..) if argument.surroundings.site == Site::Configuration => {
                let callee = self.tree.callee(module, owner).ok_or_else(whole)?;
                let variable = callee.find(Address::Variable(name)).ok_or_else(whole)?;
                return self.enter_module(callee, variable, holder);
            }
            _ => return Err(whole()),
        }
        Ok(())
    }

    fn enter_module(
        &mut self,
        callee: &'p Module<'a>,
        variable: &Declaration<'a>,
        holder: Holder<'a>,
    ) -> Outcome<'a> {
        let ty = variable.content.value("type");
        if let Some(ty) = ty.filter(|ty| mentions(ty.source(), self.name)) {
            return Err(Escape::Typed(ty));
        }
        // A set is ordered by the content of its members.
        if let Some(ty) = ty.filter(|ty| ty.source().contains("set(any")) {
            return Err(Escape::Whole(ty));
        }
        // An object type drops the attributes that it does not name.
        let is_dropped = holder.wrappers.is_empty()
            && ty.and_then(Expr::as_call).is_some_and(|call| call.function() == "object");
        if !is_dropped {
            // Other callers, a default or a test may give the variable another object.
            self.go_to_uses(callee, variable, &holder.sure_if(false));
        }
        Ok(())
    }
}

/// `null`, `[]` or `{}`, from which no name can be read.
fn is_nothing(expr: Expr<'_>) -> bool {
    match expr.unwrapped().kind() {
        ExprKind::Null => true,
        ExprKind::Tuple(mut items) => items.next().is_none(),
        ExprKind::Object(mut items) => items.next().is_none(),
        _ => false,
    }
}
