//! The `import` blocks that bring existing objects under a new address.

use tfhint_syntax::{Block, Expr};

use super::Site;
use crate::migrate::text::draft::{Work, tidied};
use crate::migrate::text::formulas::{attribute_of, enclosed, fresh_name, rewritten};
use crate::migrate::text::statements::{commented, todo_lines};
use crate::release::MinorRelease;

/// The instances of a resource, with the source text of its `count` or `for_each`.
#[derive(Clone)]
pub(super) enum Instances {
    One,
    Count(String),
    ForEach(String),
}

/// The variables of a `for` expression that stand in for `count.index`, `each.key` and `each.value`.
pub(super) struct LoopNames {
    pub(super) index: String,
    pub(super) key: String,
    pub(super) value: String,
}

impl Instances {
    pub(super) fn of(resource: Block<'_>) -> Self {
        let text = |name| resource.body().attribute(name).map(|found| enclosed(found.value()));
        text("count")
            .map(Self::Count)
            .or_else(|| text("for_each").map(Self::ForEach))
            .unwrap_or(Self::One)
    }
}

impl LoopNames {
    pub(super) fn unused_in(resource: Block<'_>) -> Self {
        let [index, key, value] = ["index", "key", "value"].map(|name| fresh_name(name, *resource));
        Self { index, key, value }
    }

    /// An expression of a resource, as it must be written in a loop over the instances.
    pub(super) fn inside(&self, text: &str) -> String {
        rewritten(text, |root, expr: Expr<'_>| match (root, attribute_of(expr)?) {
            ("count", ("index", access)) => Some((access, self.index.clone())),
            ("each", ("key", access)) => Some((access, self.key.clone())),
            ("each", ("value", access)) => Some((access, self.value.clone())),
            _ => None,
        })
    }
}

/// Appends the block that imports each instance of `address`. `id` is written as in that resource.
/// Only a root module can import, so any other gets the block in a TODO.
pub(super) fn import(
    site: Site<'_, '_>,
    original: Block<'_>,
    address: &str,
    instances: &Instances,
    id: &str,
    work: &mut Work,
) {
    let names = LoopNames::unused_in(original);
    let (LoopNames { index, key, value }, each_id) = (&names, names.inside(id));
    let has_unit = site.module.folder.companions.has_unit;
    let prefix = if site.is_root || has_unit { "" } else { "module.NAME." };
    let repeated =
        |ids| format!("for_each = {ids}\nto = {prefix}{address}[each.key]\nid = each.value");
    let arguments = match instances {
        Instances::One => format!("to = {prefix}{address}\nid = {id}"),
        Instances::Count(count) => repeated(format!("[for {index} in range({count}) : {each_id}]")),
        Instances::ForEach(map) => {
            repeated(format!("{{ for {key}, {value} in {map} : {key} => {each_id} }}"))
        }
    };
    let block = format!("import {{\n{arguments}\n}}\n");
    if site.is_root {
        work.edits.need(MinorRelease::REPEATED_IMPORTS);
        work.appended += "\n# This adopts what exists, and fails where nothing does. Delete it after the next apply.\n";
        work.appended += &block;
    } else {
        let advice = if has_unit {
            "uncomment the block below, since Terragrunt runs this module as a root module. If it is \
             called instead, put the block in the root module, with the path of the call."
        } else {
            "add the block below to each root module that uses this module. Put the name of the \
             module call for `NAME`, and actual values for this module's own expressions."
        };
        let message = format!(
            "`{address}` stands for something that already exists. Before the next apply, {advice}"
        );
        work.appended += &format!("\n{}{}", todo_lines(&message), commented(&tidied(&block), ""));
    }
}
