//! Goes forwards from each secret that has no mark, to the references that read it.

use rustc_hash::FxHashSet;
use tfhint_config::language::Address;
use tfhint_config::{
    Declaration, DeclarationId, Module, ModuleId, ModuleTree, Reference, Segment, Subject,
};
use tfhint_syntax::Expr;

/// The keys that lead to the secret part of a value. Empty if all of it is secret.
pub(super) type Keys<'a> = Vec<&'a str>;
/// Among the keys, stands for every element of a `for_each`.
pub(super) const ANY_KEY: &str = "*";
pub(super) type Holders<'a> = FxHashSet<(&'a str, Option<&'a str>)>;
type Holder<'a> = (ModuleId, DeclarationId, Keys<'a>);

pub(super) fn leading_keys<'a>(reference: &Reference<'a>) -> impl Iterator<Item = &'a str> {
    reference.static_steps().map_while(|(segment, _)| match segment {
        Segment::Name(key) | Segment::Key(key) => Some(key),
        _ => None,
    })
}

/// The references whose value is one of the `secrets`, or is computed from one.
pub(super) fn readers<'s, 'a: 's>(
    tree: &ModuleTree<'a>,
    secrets: impl Iterator<Item = &'s (ModuleId, Address<'a>, Keys<'a>)>,
) -> FxHashSet<Expr<'a>> {
    spread(tree, secrets).0
}

/// The names of what holds one of the `secrets`: a local value or an output, or a resource with its
/// argument.
pub(super) fn holders<'s, 'a: 's>(
    tree: &ModuleTree<'a>,
    secrets: impl Iterator<Item = &'s (ModuleId, Address<'a>, Keys<'a>)>,
) -> Holders<'a> {
    let named = |(module, holder, keys): Holder<'a>| match tree.module(module)[holder].address? {
        Address::Resource { name, .. } => Some((name, keys.first().copied())),
        Address::Local(name) | Address::Output(name) => Some((name, None)),
        _ => None,
    };
    spread(tree, secrets).1.into_iter().filter_map(named).collect()
}

fn spread<'s, 'a: 's>(
    tree: &ModuleTree<'a>,
    secrets: impl Iterator<Item = &'s (ModuleId, Address<'a>, Keys<'a>)>,
) -> (FxHashSet<Expr<'a>>, FxHashSet<Holder<'a>>) {
    let mut spread = Spread { tree, pending: Vec::new(), holders: FxHashSet::default() };
    for (module, address, keys) in secrets {
        let module = tree.module(*module);
        module.find(*address).inspect(|holder| spread.hold(module, holder, keys.clone()));
    }
    let mut found = FxHashSet::default();
    while let Some((module, reference)) = spread.pending.pop() {
        if found.insert(reference.expr) {
            spread.pass_on(module, reference);
        }
    }
    (found, spread.holders)
}

struct Spread<'p, 'a> {
    tree: &'p ModuleTree<'a>,
    pending: Vec<(&'p Module<'a>, &'p Reference<'a>)>,
    holders: FxHashSet<Holder<'a>>,
}

impl<'p, 'a> Spread<'p, 'a> {
    /// For a resource or a module call, the one key is the name of an argument or an output.
    fn hold(&mut self, module: &'p Module<'a>, holder: &Declaration<'a>, keys: Keys<'a>) {
        if !self.holders.insert((module.id, holder.id, keys.clone())) {
            return;
        }
        if let Some(Address::Output(name)) = holder.address {
            let tree = self.tree;
            return tree.callers(module).for_each(|(by, call)| self.hold(by, call, vec![name]));
        }
        let reads_it = |reference: &&Reference<'a>| match holder.address {
            Some(Address::Variable(_) | Address::Local(_)) => {
                leading_keys(reference).zip(&keys).all(|(read, key)| [read, ANY_KEY].contains(key))
            }
            _ => {
                let names = || reference.static_steps().filter_map(|(step, _)| step.name());
                // The `output` of a `terraform_data` is its `input`.
                let is_secret = |name| keys == [name] || name == "output" && keys == ["input"];
                names().next().is_none() || names().any(is_secret)
            }
        };
        let reading = module.references_to(holder.id).filter(reads_it);
        self.pending.extend(reading.map(|reference| (module, reference)));
    }

    fn pass_on(&mut self, module: &'p Module<'a>, reference: &Reference<'a>) {
        let (owner, argument) = (&module[reference.from], module.argument(reference).attribute);
        let (name, keys) = (argument.name().text(), keys_to(argument.value(), reference.expr));
        match owner.address {
            Some(Address::Local(_) | Address::Output(_)) => self.hold(module, owner, keys),
            _ if name == "for_each" => {
                let elements = module.references_in(owner).iter().filter(|it| {
                    matches!(
                        it.subject,
                        Subject::EachKey | Subject::EachValue | Subject::Iterator(_)
                    )
                });
                self.pending.extend(elements.map(|element| (module, element)));
            }
            Some(Address::Resource { .. }) => self.hold(module, owner, vec![name]),
            Some(Address::Module(_)) => {
                let Some(child) = self.tree.callee(module, owner) else { return };
                child.find(Address::Variable(name)).inspect(|input| self.hold(child, input, keys));
            }
            _ => {}
        }
    }
}

/// The keys of the written objects that lead from `value` to its `part`.
fn keys_to<'a>(mut value: Expr<'a>, part: Expr<'a>) -> Keys<'a> {
    let inner = || {
        let mut items = value.unwrapped().as_object()?;
        let item = items.find(|item| item.value().span().contains(part.span()))?;
        value = item.value();
        item.key_text()
    };
    std::iter::from_fn(inner).collect()
}
