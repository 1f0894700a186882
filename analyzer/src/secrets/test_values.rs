//! The expressions of a test file that set a secret.

use rustc_hash::FxHashSet;
use tfhint_syntax::{Attribute, Block, Expr, File};

/// `names` are those of the sensitive variables of all modules.
pub(super) fn in_test<'a>(file: &'a File, names: &FxHashSet<&'a str>) -> Vec<Expr<'a>> {
    let blocks = || file.root().subtree().filter_map(Block::cast);
    let (mut pending, mut values) = (Vec::from_iter(names.iter().copied()), Vec::new());
    for block in blocks().filter(|block| block.is("variable")) {
        let Some(name) = block.label(0).map(|name| name.text()) else { continue };
        let is_marked =
            |flag| block.body().attribute(flag).is_some_and(|it| it.value().source() != "false");
        pending.extend(["sensitive", "ephemeral"].into_iter().any(is_marked).then_some(name));
        values.extend(block.body().attribute("default").map(|default| (name, default.value())));
    }
    let settings = blocks().filter(|it| it.is("variables")).flat_map(|it| it.body().attributes());
    values.extend(settings.map(|setting| (setting.name().text(), Attribute::value(setting))));
    values.sort_by_key(|(name, _)| *name);

    // A variable that goes into a secret is one too.
    let (mut seen, mut secrets) = (FxHashSet::default(), Vec::new());
    while let Some(name) = pending.pop() {
        let from = values.partition_point(|(own, _)| *own < name);
        let is_new = seen.insert(name);
        for &(_, value) in values[from..].iter().take_while(|(own, _)| is_new && *own == name) {
            let roots = value.descendants().filter(|part| part.as_variable() == Some("var"));
            pending.extend(
                roots.filter_map(|root| tfhint_config::static_steps(root).next()?.0.name()),
            );
            secrets.push(value);
        }
    }
    secrets
}
