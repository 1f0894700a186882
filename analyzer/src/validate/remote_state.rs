//! What the built-in provider checks in a `terraform_remote_state`, beyond its schema.

use tfhint_config::Declaration;
use tfhint_config::names::{INVALID_ARGUMENT, TYPE_MISMATCH};
use tfhint_values::{TypeKind, Value, closest};

use super::pass::ValidateWalk;
use crate::checks::settings::backends;

impl<'a> ValidateWalk<'_, 'a> {
    pub(super) fn remote_state(&mut self, data: &Declaration<'a>) {
        let [backend, config, defaults] = ["backend", "config", "defaults"]
            .map(|name| data.input(name).map(|given| (given, self.evaluate(given.value()))));
        for (given, value) in config.iter().chain(&defaults) {
            let kind = value.ty().kind();
            let fits = matches!(kind, TypeKind::Dynamic | TypeKind::Map(_) | TypeKind::Object(_));
            if !fits && !value.is_null() {
                let summary = format!("`{}` needs a map or an object", given.name().text());
                self.findings
                    .error(TYPE_MISMATCH, given.value(), summary)
                    .detail(format!("The given value is {}.", value.ty().with_article()));
            }
        }
        // Terraform looks the backend up only once all of its configuration is known.
        let is_known = |(_, value): &(_, Value)| value.is_wholly_known();
        let Some((given, value)) = backend.filter(|_| self.infers() || config.iter().all(is_known))
        else {
            return;
        };
        let names = || backends(self.module.dialect()).chain(["cloud"]);
        if let Some(name) = value.as_str().filter(|name| names().all(|known| known != *name)) {
            let meant = closest(name, names());
            self.findings
                .error(
                    INVALID_ARGUMENT,
                    given.value(),
                    format!("There is no backend named {value}"),
                )
                .suggest(meant);
        }
    }
}
