//! The bodies of resources and provider blocks.

use tfhint_config::language::{Mode, ProviderName};
use tfhint_config::names::{DEPRECATED, MISSING_ARGUMENT, UNKNOWN_RESOURCE_TYPE};
use tfhint_config::{Content, Declaration, Location};
use tfhint_providers::Lookup;
use tfhint_values::closest;

use super::body::{BodyContext, Depth, Receiver};
use super::layout::Layout;
use super::{Pass, Walk};
use crate::configured::Configured;
use crate::schemas::section;

impl<'w, 'a, P: Pass<'w, 'a>> Walk<'w, 'a, P> {
    pub(crate) fn whole_body(
        &mut self,
        content: &Content<'a>,
        name: &str,
        header: &Location,
        layout: Layout<'_>,
        receiver: Receiver,
    ) -> Configured<'a> {
        let owner = self.frame.owner.map(|owner| &self.module[owner]);
        let is_overridden =
            owner.is_some_and(|owner| !owner.overrides.is_empty() && owner.location() == *header);
        self.body(
            content,
            BodyContext { name, header, layout, depth: Depth::Values, receiver, is_overridden },
        )
    }

    /// Returns what [`Walk::body`] does.
    pub(crate) fn resource_body(
        &mut self,
        resource: &Declaration<'a>,
        mode: Mode,
        kind: &str,
    ) -> Configured<'a> {
        let header = resource.location();
        let schema = self.schemas.resource(resource);
        if let Some(Lookup::Absent) = self.schemas.look_up(resource) {
            self.unknown_type(resource, mode, kind);
        } else if let Some(schema) = schema.filter(|schema| schema.deprecated) {
            self.findings
                .warning(DEPRECATED, header.clone(), format!("`{kind}` is deprecated"))
                .detail(&schema.deprecation_message);
        }
        let (content, receiver) = match mode {
            Mode::Managed | Mode::Data => (resource.configuration(), Receiver::State),
            Mode::Ephemeral => (resource.configuration(), Receiver::Transient),
            Mode::Action => {
                let config = resource.content.blocks_of("config").next();
                (
                    config.map(|config| Content::of(config.body())).unwrap_or_default(),
                    Receiver::State,
                )
            }
        };
        for &argument in content
            .attributes
            .iter()
            .filter(|&&a| mode != Mode::Action && resource.is_only_in_override(a))
        {
            let name = argument.name().text();
            if schema.and_then(|schema| schema.attributes.get(name)).is_some_and(|a| a.required) {
                self.findings
                    .error(
                        MISSING_ARGUMENT,
                        header.clone(),
                        format!("`{kind}` needs the argument `{name}`"),
                    )
                    .detail(
                        "An override file can replace a required argument, but cannot supply it.",
                    )
                    .related(argument.name(), "set only here");
            }
        }
        self.whole_body(&content, kind, &header, Layout::of(schema), receiver)
    }

    pub(crate) fn unknown_type(&mut self, resource: &Declaration<'a>, mode: Mode, kind: &str) {
        let Some(provider) =
            resource.provider().and_then(|provider| self.schemas.provider(provider.name))
        else {
            return;
        };
        let at = resource.block.label(0).map_or_else(|| resource.location(), Location::from);
        let finding = self.findings.error(
            UNKNOWN_RESOURCE_TYPE,
            at,
            format!("The provider has no {} `{kind}`", mode.noun()),
        );
        let has = |other: &Mode| provider.names(section(*other)).any(|name| name == kind);
        match [Mode::Managed, Mode::Data, Mode::Ephemeral].into_iter().find(has) {
            Some(other) => finding.detail(format!(
                "The provider has a type of that name for `{}` blocks.",
                other.keyword()
            )),
            None => finding.suggest(closest(kind, provider.names(section(mode)))),
        };
    }

    pub(crate) fn provider(&mut self, provider: &Declaration<'a>, name: ProviderName<'a>) {
        if let Some(version) = provider.content.attribute("version") {
            self.findings
                .warning(DEPRECATED, version.name(), "`version` in a provider block is deprecated")
                .detail("Move it to `required_providers`.");
        }
        // An empty block only stands for a configuration that comes from elsewhere.
        if provider.configures_provider() {
            let schema = self.schemas.provider(name.name).and_then(|schema| schema.configuration());
            let mut content = provider.configuration();
            content.attributes.retain(|attribute| {
                !matches!(attribute.name().text(), "count" | "depends_on" | "source")
            });
            self.whole_body(
                &content,
                name.name,
                &provider.location(),
                Layout::of(schema),
                Receiver::Settings,
            );
        }
    }
}
