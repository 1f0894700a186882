//! New names for those that 0.11 allowed and today's Terraform does not.

use std::borrow::Cow;

use tfhint_syntax::is_identifier;

use super::Translator;

/// These have a meaning of their own in a `module` block.
const RESERVED_VARIABLES: [&str; 10] = [
    "_",
    "count",
    "depends_on",
    "for_each",
    "lifecycle",
    "locals",
    "provider",
    "providers",
    "source",
    "version",
];

impl Translator<'_, '_> {
    /// The name that `prefix.name` in `module` gets. `prefix` is `var`, `module`, `aws_vpc`, ….
    pub(super) fn renamed<'n>(&self, module: usize, prefix: &str, name: &'n str) -> Cow<'n, str> {
        let mut new = usual_name(prefix, name);
        while new != name && !self.declarations(module, &format!("{prefix}.{new}")).is_empty() {
            new.to_mut().push('_');
        }
        new
    }

    pub(super) fn renamed_here<'n>(&self, prefix: &str, name: &'n str) -> Cow<'n, str> {
        self.renamed(self.scope.module, prefix, name)
    }
}

/// The usual replacement for a name, without checking whether the module already uses it.
pub(super) fn usual_name<'n>(prefix: &str, name: &'n str) -> Cow<'n, str> {
    if prefix == "var" && RESERVED_VARIABLES.contains(&name) {
        return format!("{name}_value").into();
    }
    if is_identifier(name) {
        return name.into();
    }
    let valid = name.replace(|c: char| !c.is_alphanumeric() && c != '-', "_");
    if is_identifier(&valid) { valid.into() } else { format!("_{valid}").into() }
}
