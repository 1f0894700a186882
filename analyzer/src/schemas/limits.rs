//! The limits that go with a module's schemas.

use tfhint_config::language::Address;
use tfhint_config::{Declaration, Diagnostic, Module, Omitted, Reason, Unchecked};
use tfhint_providers::{Limits, ProviderLimits, Section};

use super::supply::{Certainty, Schemas};
use super::{ModuleSchemas, section};
use crate::limits::Judge;
use crate::reach::Reach;

impl Schemas {
    /// Lists the providers whose cached schemas were used without limits.
    pub(crate) fn add_unlearned_limits(&self, unchecked: &mut Unchecked) {
        for key in self.without_limits() {
            let reason = Reason::new("no limits are cached", "run `tfhint sync`");
            unchecked.add(Omitted::Limits(key.to_string()), [], reason);
        }
    }
}

impl<'a> ModuleSchemas<'a> {
    /// `provider` is a local name.
    pub(crate) fn limits(
        &self,
        provider: &str,
        section: Section,
        kind: &str,
    ) -> Option<Limits<'_>> {
        self.choice(provider)?.limits.as_ref()?.of(section, kind)?.top()
    }

    pub(crate) fn has_any_limits(&self) -> bool {
        self.found.values().any(|chosen| chosen.choice.limits.is_some())
    }

    /// Whether every provider with a cached schema has its limits.
    pub(crate) fn has_all_limits(&self) -> bool {
        let mut choices = self.found.values().map(|chosen| &chosen.choice);
        self.has_any_limits()
            && choices.all(|choice| choice.key.is_none() || choice.limits.is_some())
    }

    /// `None` unless the declaration is a resource whose type has limits.
    pub(crate) fn resource_limits(&self, resource: &Declaration<'a>) -> Option<Limits<'_>> {
        let (limits, section, kind) = self.place_of_limits(resource)?;
        limits.of(section, kind)?.top()
    }

    fn place_of_limits(
        &self,
        resource: &Declaration<'a>,
    ) -> Option<(&ProviderLimits, Section, &'a str)> {
        let Some(Address::Resource { mode, kind, .. }) = resource.address else { return None };
        Some((self.choice(resource.provider()?.name)?.limits.as_deref()?, section(mode), kind))
    }

    /// Whether [`Self::resource_limits`] has anything to read.
    pub(crate) fn has_limits_for(&self, resource: &Declaration<'a>) -> bool {
        self.place_of_limits(resource)
            .is_some_and(|(limits, section, kind)| limits.has(section, kind))
    }

    /// Reads the limits that the module's resources will be judged by.
    pub(crate) fn read_limits(&self, module: &Module<'a>) {
        if self.has_any_limits() {
            module.sound_declarations().for_each(|found| _ = self.resource_limits(found));
        }
    }

    pub(crate) fn judge(&self, resource: &Declaration<'a>) -> Option<Judge<'_>> {
        let Some(Address::Resource { kind, .. }) = resource.address else { return None };
        let limits = self.resource_limits(resource)?;
        Some(Judge { limits, schema: Some(self.resource(resource)?), kind })
    }

    pub(crate) fn reach(&self, module: &Module<'a>) -> &Reach<'a> {
        self.reach.get_or_init(|| Reach::of(module, |resource| self.resource_limits(resource)))
    }

    pub(crate) fn note_assumed_version(
        &self,
        resource: &Declaration<'a>,
        finding: &mut Diagnostic,
    ) {
        let choice = resource.provider().and_then(|provider| self.choice(provider.name));
        let note =
            choice.and_then(|choice| Certainty::note(choice.certainty, choice.key.as_ref()?));
        finding.detail.extend(note.map(|note| format!(" {note}")));
    }
}
