//! Checks the local state file for anything that would keep the new `moved` block from working.

use serde::Deserialize;
use serde_json::Value;
use tfhint_config::language::{Address, Mode};
use tfhint_config::usage::{Target, Usage};
use tfhint_config::{Declaration, Module, Repetition};

use super::{Rename, Verdict};

#[derive(Deserialize)]
struct State {
    resources: Vec<Resource>,
}

#[derive(Deserialize)]
struct Resource {
    #[serde(default)]
    module: String,
    mode: String,
    #[serde(rename = "type")]
    kind: String,
    name: String,
    instances: Vec<Instance>,
}

#[derive(Deserialize)]
struct Instance {
    index_key: Option<Value>,
}

impl<'a> Rename<'_, 'a> {
    pub(super) fn check_states(&self) -> Verdict {
        for root in self.users().into_iter().map(|id| self.project.module(id)) {
            let path = root.folder.path.join("terraform.tfstate");
            let bytes = self.project.sources().disk().read(&path).unwrap_or_default();
            let Ok(state) = serde_json::from_slice::<State>(&bytes) else { continue };
            let mut managed = state.resources.iter().filter(|found| found.mode == "managed");
            if let Some(reason) = managed.find_map(|resource| self.obstacle(root, resource)) {
                return Err(format!(
                    "{reason} Run `terraform apply` before you rename. The state file is {}.",
                    path.display()
                ));
            }
        }
        Ok(())
    }

    fn obstacle(&self, root: &Module<'a>, resource: &Resource) -> Option<String> {
        let (kind, name) = (&*resource.kind, &*resource.name);
        let path = without_keys(&resource.module);
        let calls = path.split('.').skip(1).step_by(2).map(Address::Module);
        let (mut module, mut is_moved) = (root, false);
        for address in calls.chain([Address::Resource { mode: Mode::Managed, kind, name }]) {
            let is_ours = module.id == self.module.id;
            if is_ours && address == self.new && !resource.instances.is_empty() {
                return Some(format!(
                    "The state still has `{address}`, which the next apply destroys, and Terraform \
                     cannot move an object to an address that is taken."
                ));
            }
            is_moved |= is_ours && address == self.old;
            let declaration = module.find(address)?;
            if is_moved && self.has_implied_move(module, declaration, resource) {
                return Some(format!(
                    "`count` was added to or removed from `{address}` since the last apply, and \
                     Terraform does not combine that change with a `moved` block."
                ));
            }
            module = self.project.callee(module, declaration)?;
        }
        None
    }

    /// Whether Terraform would by itself move the resource to or from index 0.
    fn has_implied_move(
        &self,
        module: &Module<'a>,
        block: &Declaration<'a>,
        stored: &Resource,
    ) -> bool {
        let Some(address @ Address::Resource { .. }) = block.address else { return false };
        let stale_key = match block.repetition() {
            Repetition::Count(_) => None,
            Repetition::Single => Some(0.into()),
            Repetition::ForEach(_) => return false,
        };
        stored.instances.iter().any(|instance| instance.index_key == stale_key) && {
            let mentions = self.project.mentions_of(Target { module: module.id, address });
            mentions.iter().all(|mention| mention.usage != Usage::History)
        }
    }
}

/// `module.a["x"].module.b[0]` becomes `module.a.module.b`.
fn without_keys(address: &str) -> String {
    let (mut plain, mut characters) = (String::new(), address.chars());
    let (mut in_key, mut in_string) = (false, false);
    while let Some(character) = characters.next() {
        match character {
            '\\' => _ = characters.next(),
            '"' => in_string = !in_string,
            '[' | ']' if !in_string => in_key = character == '[',
            _ if !in_key => plain.push(character),
            _ => {}
        }
    }
    plain
}
