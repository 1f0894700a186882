//! Provisioners and their connections, which providers used to fill in.

use super::bodies::{Statements, statement};
use super::{Scope, Translator};
use crate::layout::{Layout, Slot};
use crate::legacy::tree::{Body, Entry, Item, Sequence, Trivia};
use crate::write::sequence;
use crate::write::strings::quoted;

/// The address that each provider gave to a connection without a `host`.
const HOSTS: [(&str, &str); 12] = [
    ("alicloud_instance", "coalesce(self.public_ip, self.private_ip)"),
    ("aws_instance", "coalesce(self.public_ip, self.private_ip)"),
    ("aws_spot_instance_request", "coalesce(self.public_ip, self.private_ip)"),
    ("digitalocean_droplet", "self.ipv4_address"),
    (
        "google_compute_instance",
        "try(self.network_interface[0].access_config[0].nat_ip, self.network_interface[0].network_ip)",
    ),
    ("hcloud_server", "self.ipv4_address"),
    ("linode_instance", "self.ip_address"),
    ("openstack_compute_instance_v2", "coalesce(self.access_ip_v4, self.access_ip_v6)"),
    ("packet_device", "self.access_public_ipv4"),
    ("scaleway_server", "self.public_ip"),
    ("triton_machine", "self.primaryip"),
    ("vsphere_virtual_machine", "self.default_ip_address"),
];

impl Translator<'_, '_> {
    pub(super) fn provisioner(&mut self, block: &Item, resource: &Body) -> Option<Statements> {
        let (kind, body) = (block.label(0)?, block.body()?);
        let shared = resource.get("connection").and_then(|connection| connection.as_object());
        let lists = ["inline", "interpreter", "scripts"].map(|name| (name, Slot::Text.list()));
        let texts = ["command", "content", "destination", "script", "source", "working_dir"];
        let texts = texts.map(|name| (name, Slot::Text));
        let layout =
            Layout::of(lists.into_iter().chain(texts).chain([("environment", Slot::Text.map())]));

        // A command may change directory, so it needs `path.module` to stay absolute as in 0.11.
        let scope = Scope {
            in_provisioner: true,
            inspects_paths: body.get("working_dir").is_some(),
            ..self.scope
        };
        let mut content = self.within(scope, |this| {
            this.provider_body(body, &layout, |this, item| {
                match (item.name(), item.value.as_str()) {
                    (
                        name @ ("when" | "on_failure"),
                        Some(word @ ("create" | "destroy" | "continue" | "fail")),
                    ) => Some(statement(format!("{name} = {word}"))),
                    ("connection", _) => this.connection(item, shared),
                    _ => None,
                }
            })
        });
        if kind != "local-exec" && shared.is_none() && body.get("connection").is_none() {
            let connection = self.completed_connection(Sequence::default(), |_| false);
            content
                .entries
                .push(Entry { before: vec![Trivia::BlankLine], ..Entry::on_own_line(connection) });
        }
        Some(statement(sequence::block(&format!("provisioner {}", quoted(kind)), &content)))
    }

    /// `shared` is the resource's connection, which a provisioner's own adds to.
    pub(super) fn connection(&mut self, block: &Item, shared: Option<&Body>) -> Option<Statements> {
        let body = block.body()?;
        self.obsolete_if(block.has_equals);
        let switches = ["agent", "https", "insecure", "use_ntlm"].map(|name| (name, Slot::Bool));
        let layout = Layout::of(switches.into_iter().chain([("timeout", Slot::Text)]));
        let scope = Scope { in_provisioner: true, ..self.scope };
        let content = self.within(scope, |this| this.provider_body(body, &layout, |_, _| None));
        let is_set = |name: &str| shared.is_some() || body.get(name).is_some();
        Some(statement(self.completed_connection(content, is_set)))
    }

    fn completed_connection(
        &mut self,
        mut content: Sequence<String>,
        is_set: impl Fn(&str) -> bool,
    ) -> String {
        let mut added = Vec::new();
        if !is_set("type") {
            added.push("type = \"ssh\"".to_owned());
        }
        if !is_set("host") {
            self.obsolete();
            let kind = self.scope.resource.and_then(|resource| resource.label(0));
            let host = HOSTS.iter().find(|(known, _)| Some(*known) == kind).map(|(_, host)| *host);
            if host.is_none() {
                self.todo("Providers no longer fill in the address of a connection. Set `host`.");
            }
            added.push(format!("host = {}", host.unwrap_or("\"\"")));
        }
        content.entries.splice(0..0, added.into_iter().map(Entry::on_own_line));
        sequence::block("connection", &content)
    }
}
