//! Resources, provider blocks and provisioners.

use tfhint_providers::{Lookup, connection_schema, provisioner_schema};
use tfhint_syntax::Block;
use tfhint_values::Value;

use super::body::{BodyContext, Depth, Receiver};
use super::layout::Layout;
use super::walk::Walk;
use crate::module::configuration;
use crate::names::{DEPRECATED, MISSING_ARGUMENT, UNKNOWN_RESOURCE_TYPE};
use crate::schemas::section;
use crate::{Content, Declaration, Location, Mode, ProviderName, closest};

impl<'a> Walk<'_, 'a> {
    fn whole_body(
        &mut self,
        content: &Content<'a>,
        name: &str,
        header: &Location,
        layout: Layout<'_>,
        receiver: Receiver,
    ) -> Value {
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
    ) -> Value {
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

    pub(super) fn resource(&mut self, resource: &Declaration<'a>, mode: Mode, kind: &str) {
        self.resource_body(resource, mode, kind);
        if mode == Mode::Data && kind == "terraform_remote_state" {
            self.remote_state(resource);
        }
        for provisioner in
            resource.content.blocks_of("provisioner").filter(|_| mode == Mode::Managed)
        {
            self.provisioner(resource, provisioner);
        }
        let triggers = resource
            .lifecycle
            .blocks_of("action_trigger")
            .filter_map(|trigger| trigger.body().attribute("actions"));
        triggers.for_each(|attribute| self.resolve(attribute));
    }

    fn unknown_type(&mut self, resource: &Declaration<'a>, mode: Mode, kind: &str) {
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
            Some(other) => finding.detail(format!("It has one for `{}` blocks.", other.keyword())),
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

    pub(super) fn provider_meta(&mut self, block: Block<'a>) {
        let Some(name) = block.label(0).map(|label| label.text()) else { return };
        let content = Content::of(block.body());
        let is_constant = content
            .attributes
            .iter()
            .all(|attribute| crate::first_non_constant(attribute.value()).is_none());
        if let Some(schema) = self
            .schemas
            .provider(name)
            .and_then(|schema| schema.provider_meta())
            .filter(|_| is_constant)
        {
            self.whole_body(
                &content,
                "provider_meta",
                &block.into(),
                Layout::Block(schema),
                Receiver::Settings,
            );
        }
    }

    fn provisioner(&mut self, resource: &Declaration<'a>, provisioner: Block<'a>) {
        let (Some(kind), Some(spec)) =
            (provisioner.label(0).map(|label| label.text()), resource.spec.block("provisioner"))
        else {
            return;
        };
        let all = Content::of(provisioner.body());
        let own = configuration(spec, &all);
        self.whole_body(
            &own,
            kind,
            &provisioner.into(),
            Layout::of(provisioner_schema(kind)),
            Receiver::Settings,
        );
        if kind == "file" && own.attribute("source").is_none() && own.attribute("content").is_none()
        {
            self.findings.error(
                MISSING_ARGUMENT,
                provisioner,
                "The `file` provisioner needs `source` or `content`",
            );
        }

        // The provisioner's own connection adds to the resource's.
        let blocks: Vec<_> = resource
            .content
            .blocks_of("connection")
            .take(1)
            .chain(all.blocks_of("connection").take(1))
            .collect();
        let mut connection = Content::default();
        blocks.iter().for_each(|block| {
            connection.merge(Content::new(block.body().attributes().collect(), Vec::new()))
        });
        if let Some(&block) = blocks.last() {
            self.whole_body(
                &connection,
                "connection",
                &block.into(),
                Layout::Block(connection_schema()),
                Receiver::Settings,
            );
        }
    }
}
