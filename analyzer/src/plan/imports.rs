//! `import` blocks.

use tfhint_config::language::{Address, Dialect};
use tfhint_config::names::{INVALID_ARGUMENT, UNDECLARED_REFERENCE, UNKNOWN_UNTIL_APPLY};
use tfhint_config::{Declaration, ObjectPath, Segment};
use tfhint_values::{Marks, Value};

use super::address::{InstanceAddress, Key, ModulePath};
use super::is_unknown_until_apply;
use super::moves::modules_along;
use super::planner::PlanWalk;

impl<'a> PlanWalk<'_, 'a> {
    /// Notes which instances the root module imports. It runs before any is planned.
    pub(super) fn collect_imports(&mut self) {
        for import in self.module.all("import") {
            let expand = |walk: &mut Self| walk.expand(import);
            let frames = (!self.repeats_over_own_target(import))
                .then(|| self.in_declaration(0, import, expand))
                .flatten();
            self.planner().has_unknown_import |= frames.is_none();
            for (_, frame) in frames.into_iter().flatten() {
                let is_known = self.in_frame(frame, |walk| walk.note_import(import)).is_some();
                self.planner().has_unknown_import |= !is_known;
            }
        }
    }

    /// Whether the import's `for_each` refers to the resource that it imports. Terraform refuses
    /// that. OpenTofu accepts it, and the value then depends on the state.
    fn repeats_over_own_target(&self, import: &Declaration<'a>) -> bool {
        let to =
            import.content.value("to").and_then(ObjectPath::of).filter(|to| to.modules.is_empty());
        let target = to.and_then(|to| Some(self.module.find(to.resource?.0)?.id));
        self.module.references_in(import).iter().any(|reference| {
            let argument = self.module.argument(reference).attribute.name().text();
            argument == "for_each" && target.is_some() && reference.target == target
        })
    }

    fn note_import(&mut self, import: &Declaration<'a>) -> Option<()> {
        let to = import.content.value("to")?;
        let ObjectPath { modules, resource: Some((Address::Resource { mode, kind, name }, key)) } =
            ObjectPath::of(to)?
        else {
            return None;
        };
        let modules = modules
            .into_iter()
            .map(|(name, key)| Some((name.into(), self.import_key(key)?)))
            .collect::<Option<_>>()?;
        let address = InstanceAddress {
            module: ModulePath(modules),
            mode,
            kind: kind.into(),
            name: name.into(),
            key: self.import_key(key)?,
        };
        let id = import.content.attribute("id").and_then(|id| Some((id, self.import_id(id)?)));
        let identity =
            import.content.attribute("identity").map(|at| (at, self.import_identity(at)));
        let is_unknown = |value: &Value| {
            is_unknown_until_apply(value) || value.elements().iter().any(is_unknown_until_apply)
        };
        for (attribute, _) in id.iter().chain(&identity).filter(|(_, value)| is_unknown(value)) {
            let summary = format!("`{}` is not known until apply", attribute.name().text());
            self.findings
                .error(UNKNOWN_UNTIL_APPLY, attribute.value(), summary)
                .detail("Terraform reads the object during the plan.");
        }
        let shown = id
            .filter(|(_, value)| !value.marks().has(Marks::SECRET))
            .and_then(|(_, value)| value.as_str().map(str::to_owned));
        let earlier = self.planner().imports.insert(address.clone(), (shown, to.into()));
        if earlier.is_some() && self.module.dialect() == Dialect::Tofu {
            self.findings.error(INVALID_ARGUMENT, to, format!("`{address}` is imported twice"));
        }
        Some(())
    }

    fn import_key(&mut self, key: Option<Segment<'a>>) -> Option<Key> {
        let Some(Segment::Computed(expr)) = key else { return Key::of_segment(key) };
        let value = self.import_key_value(expr);
        if is_unknown_until_apply(&value) {
            self.findings
                .error(
                    UNKNOWN_UNTIL_APPLY,
                    expr,
                    "The instance key in `to` is not known until apply",
                )
                .detail("Terraform must know during the plan which instance it imports.");
        }
        Key::of_value(&Some(value).filter(|value| !value.marks().has(Marks::SECRET))?)
    }

    /// Reports the imports whose target is not among the planned instances.
    pub(super) fn check_imports(&mut self) {
        let mut left: Vec<_> = std::mem::take(&mut self.planner().imports).into_iter().collect();
        left.sort_by(|a, b| a.0.cmp(&b.0));
        for (address, (_, at)) in left {
            let along = modules_along(self.project, self.module, &address.module);
            // An object that is in the state already is not imported again.
            if self.absence(&address, &along).is_some()
                && !self.planner().moved.objects.contains_key(&address)
            {
                self.findings
                    .error(UNDECLARED_REFERENCE, at, format!("There is no `{address}` to import into"))
                    .detail("Declare the resource, or let `terraform plan -generate-config-out` write it.");
            }
        }
    }
}
