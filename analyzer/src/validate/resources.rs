//! What only validation looks at in a resource: its provisioners, and the `provider_meta` for it.

use tfhint_config::language::Mode;
use tfhint_config::names::MISSING_ARGUMENT;
use tfhint_config::{Content, Declaration, configuration};
use tfhint_providers::{connection_schema, provisioner_schema};
use tfhint_syntax::Block;

use super::pass::ValidateWalk;
use crate::configured::Configured;
use crate::walk::body::Receiver;
use crate::walk::layout::Layout;

impl<'a> ValidateWalk<'_, 'a> {
    pub(super) fn resource(
        &mut self,
        resource: &Declaration<'a>,
        mode: Mode,
        kind: &str,
    ) -> Configured<'a> {
        let body = self.resource_body(resource, mode, kind);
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
        body
    }

    pub(super) fn provider_meta(&mut self, block: Block<'a>) {
        let Some(name) = block.label(0).map(|label| label.text()) else { return };
        let content = Content::of(block.body());
        let is_constant = content.attributes.iter().all(|attribute| {
            tfhint_config::language::first_non_constant(attribute.value()).is_none()
        });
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
