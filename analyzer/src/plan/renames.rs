//! Finds objects that would be destroyed and created again only because their address changed.

use std::collections::BTreeMap;

use hcl_edit::Decorate;
use hcl_edit::structure::{Attribute, Block};
use rustc_hash::FxHashMap;
use tfhint_config::Declaration;
use tfhint_config::language::Address;
use tfhint_config::names::RECREATED_BY_RENAME;
use tfhint_syntax::TextEdit;
use tfhint_values::Value;

use super::address::{InstanceAddress, ModulePath};
use super::moves::modules_along;
use super::outcome::Action;
use super::planner::PlanWalk;
use super::state::Object;

/// Comparing every destroyed object of a type with every new one stops at this many pairs.
const MAX_COMPARISONS: usize = 4_000_000;

type Pair<'p> = (&'p InstanceAddress, &'p InstanceAddress);

impl<'a> PlanWalk<'_, 'a> {
    pub(super) fn report_renames(&mut self) {
        let (project, root) = (self.project, self.module);
        let planner = self.planner();
        let (created, prior) =
            (std::mem::take(&mut planner.created), std::mem::take(&mut planner.moved.objects));
        let mut by_kind: BTreeMap<&str, (Vec<_>, Vec<_>)> = BTreeMap::new();
        for change in
            planner.plan.changes.iter().filter(|change| matches!(change.action, Action::Destroy(_)))
        {
            if let Some((address, found)) = prior.get_key_value(&change.address) {
                by_kind.entry(&address.kind).or_default().0.push((address, found.object));
            }
        }
        created.iter().for_each(|new| by_kind.entry(&new.0.kind).or_default().1.push(new));

        // The `moved` block goes in the deepest module that holds both ends, beside the new one.
        let mut groups: BTreeMap<_, (&Declaration<'a>, Vec<Pair<'_>>)> = BTreeMap::new();
        for (old, new) in
            by_kind.values().flat_map(|(destroyed, created)| pairs(destroyed, created))
        {
            let depth = shared_depth(old, new);
            let Some(&module) = modules_along(project, root, &new.module).get(depth) else {
                continue;
            };
            let call = new.module.0.get(depth).map(|(name, _)| Address::Module(name));
            let found = module.find(call.unwrap_or(new.resource()));
            if let Some(found) = found {
                groups
                    .entry((module.id, found.id))
                    .or_insert((found, Vec::new()))
                    .1
                    .push((old, new));
            }
        }
        for (declaration, pairs) in groups.into_values() {
            let (old, new) = pairs[0];
            let others = if pairs.len() > 1 {
                format!(", as would {} more", pairs.len() - 1)
            } else {
                String::new()
            };
            self.findings
                .warning(
                    RECREATED_BY_RENAME,
                    declaration.block,
                    format!("`{old}` would be destroyed and created again as `{new}`{others}"),
                )
                .detail("Only its address seems to have changed. A `moved` block keeps the object.")
                .unsafe_fix("Add `moved` blocks", moved_blocks(declaration, &pairs));
        }
    }
}

fn shared_depth(old: &InstanceAddress, new: &InstanceAddress) -> usize {
    old.module.0.iter().zip(&new.module.0).take_while(|(a, b)| a == b).count()
}

/// Pairs a destroyed object with a new instance of its type where each is the other's only best match.
fn pairs<'p>(
    destroyed: &[(&'p InstanceAddress, &Object)],
    created: &[&'p (InstanceAddress, Value)],
) -> Vec<Pair<'p>> {
    if destroyed.len().saturating_mul(created.len()) > MAX_COMPARISONS {
        return Vec::new();
    }
    // For each side: the best likeness, the index of that match, and whether it is the only one.
    let mut best: [FxHashMap<usize, (Likeness, usize, bool)>; 2] = Default::default();
    for (i, (old, object)) in destroyed.iter().enumerate() {
        for (j, (new, configured)) in created.iter().enumerate() {
            let Some(likeness) = likeness(old, object, new, configured) else { continue };
            for (side, own, other) in [(0, i, j), (1, j, i)] {
                let known = best[side].entry(own).or_insert((likeness, other, true));
                *known = if likeness > known.0 {
                    (likeness, other, true)
                } else {
                    (known.0, known.1, known.2 && (likeness < known.0 || known.1 == other))
                };
            }
        }
    }
    let partner =
        |side: usize, own| best[side].get(&own).filter(|found| found.2).map(|found| found.1);
    let matched = (0..destroyed.len()).filter_map(|i| {
        partner(0, i).filter(|&j| partner(1, j) == Some(i)).map(|j| (destroyed[i].0, &created[j].0))
    });
    matched.collect()
}

/// How many arguments are equal, and then how many parts of the address.
type Likeness = (usize, usize);

/// `None` if an argument differs, or if the two are just different keys of one `for_each`.
fn likeness(
    old: &InstanceAddress,
    object: &Object,
    new: &InstanceAddress,
    configured: &Value,
) -> Option<Likeness> {
    let verdicts: Vec<_> = configured
        .entries()
        .filter(|(_, value)| !value.is_null())
        .filter_map(|(name, value)| object.has(name, value))
        .collect();
    let keys = |address: &InstanceAddress| {
        address
            .module
            .0
            .iter()
            .map(|step| step.1.clone())
            .chain([address.key.clone()])
            .collect::<Vec<_>>()
    };
    let names = |address: &InstanceAddress| {
        address
            .module
            .0
            .iter()
            .map(|step| step.0.clone())
            .chain([address.name.clone()])
            .collect::<Vec<_>>()
    };
    let sorts = |address| keys(address).iter().map(std::mem::discriminant).collect::<Vec<_>>();
    let is_sibling = names(old) == names(new) && sorts(old) == sorts(new);
    if verdicts.contains(&false) || verdicts.is_empty() && is_sibling {
        return None;
    }
    let same = [
        old.name == new.name,
        old.key == new.key,
        old.module == new.module,
        keys(old) == keys(new),
    ];
    Some((verdicts.len(), same.into_iter().filter(|&is_same| is_same).count()))
}

fn moved_blocks(declaration: &Declaration<'_>, pairs: &[Pair<'_>]) -> Option<Vec<TextEdit>> {
    let file = declaration.block.file();
    let relative = |address: &InstanceAddress, depth: usize| {
        ModulePath(address.module.0[depth..].to_vec()).qualify(address.local())
    };
    let mut ends: Vec<_> = pairs
        .iter()
        .map(|&(old, new)| [old, new].map(|address| relative(address, shared_depth(old, new))))
        .collect();
    // All instances of a module share its `moved` blocks, so each `from` must have one `to`.
    ends.sort();
    ends.dedup();
    if ends.windows(2).any(|two| two[0][0] == two[1][0]) {
        return None;
    }
    let mut text = String::new();
    for [from, to] in ends {
        let argument = |name: &str, padding: &str, address: &str| {
            let mut attribute = Attribute::new(
                hcl_edit::Ident::new(name),
                address.parse::<hcl_edit::expr::Expression>().ok()?,
            );
            attribute.decor_mut().set_prefix("  ");
            attribute.key.decor_mut().set_suffix(padding);
            Some(attribute)
        };
        let block = Block::builder(hcl_edit::Ident::new("moved"))
            .attribute(argument("from", " ", &from)?)
            .attribute(argument("to", "   ", &to)?);
        text += &format!("\n{}", hcl_edit::structure::Body::builder().block(block).build());
    }
    let line = file.line_span(file.line_number(declaration.block.span().end));
    let missing_end = if file.slice(line).ends_with('\n') { "" } else { "\n" };
    Some(vec![TextEdit::insert(
        line.end,
        format!("{missing_end}{text}").replace('\n', file.line_end()),
    )])
}
