//! Random trees of Terraform 0.12 modules that can be applied offline.

use std::collections::BTreeMap;
use std::path::PathBuf;

use fastrand::Rng;

use crate::expressions::{KINDS, Kind, Scope};

/// The text of each file, by its path.
pub(crate) type Tree = BTreeMap<PathBuf, String>;

/// What the data sources read. 0.12 has no built-in resource, and this is its one data source.
const OTHER_STATE: &str = r#"{"version": 4, "terraform_version": "0.12.0", "serial": 1, "lineage": "a",
"outputs": {"name": {"value": "net", "type": "string"}}, "resources": []}"#;

const CONSTRAINTS: [&str; 6] =
    ["~> 0.12.0", "~> 0.12.20", ">= 0.12.6, < 0.13", ">= 0.12", "~> 0.12", ">= 0.12, < 0.14"];

/// What a caller needs to know of a module.
struct Interface {
    folder: String,
    /// Each with whether it has a default.
    variables: Vec<(Kind, String, bool)>,
    outputs: Vec<(Kind, String)>,
}

struct Module<'r> {
    random: &'r mut Rng,
    is_root: bool,
    scope: Scope,
    /// By name.
    files: BTreeMap<&'static str, String>,
}

/// Each module calls some of those made before it. The last is the root, and calls the rest.
pub(crate) fn tree(random: &mut Rng) -> Tree {
    let mut tree = Tree::from([("other.json".into(), OTHER_STATE.into())]);
    let (mut children, mut uncalled) = (Vec::new(), Vec::new());
    let count = random.usize(1..=3);
    for number in 0..=count {
        let is_root = number == count;
        let folder = if is_root { String::new() } else { format!("child{number}") };
        let mut called: Vec<_> = (0..number).filter(|_| random.usize(..3) == 0).collect();
        uncalled.retain(|child| !called.contains(child));
        if is_root {
            called.append(&mut uncalled);
        }
        let scope = Scope { looks_old: !is_root && random.usize(..3) == 0, ..Scope::default() };
        let mut module = Module { random, is_root, scope, files: BTreeMap::new() };
        module.settings();
        let variables = module.variables();
        module.locals("early");
        module.data_source();
        for (position, &child) in called.iter().enumerate() {
            module.call(position, &children[child]);
        }
        module.locals("late");
        let outputs = module.outputs();
        module.templates();
        let files = module.files.into_iter();
        tree.extend(files.map(|(name, text)| (PathBuf::from(&folder).join(name), text)));
        children.push(Interface { folder, variables, outputs });
        uncalled.push(number);
    }
    tree
}

/// The ways to declare a variable of this kind. The first two are those of 0.11.
fn types(kind: Kind) -> [&'static str; 4] {
    match kind {
        Kind::Text => ["\"string\"", "", "string", "any"],
        Kind::Number => ["\"string\"", "", "number", "number"],
        Kind::Bool => ["", "", "bool", "any"],
        Kind::Texts => ["\"list\"", "", "list(string)", "list"],
        Kind::Numbers => ["\"list\"", "\"list\"", "list(number)", "list(any)"],
        Kind::TextMap => ["\"map\"", "", "map(string)", "map"],
        Kind::NumberMap => ["\"map\"", "\"map\"", "map(number)", "map(any)"],
        Kind::Mixed => ["", "", "any", "any"],
    }
}

impl Module<'_> {
    fn add(&mut self, file: &'static str, text: &str) {
        self.files.entry(file).or_default().push_str(text);
    }

    fn one_in(&mut self, count: usize) -> bool {
        self.random.usize(..count) == 0
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())]
    }

    fn argument(&mut self, kind: Kind) -> String {
        self.scope.argument(self.random, kind)
    }

    fn settings(&mut self) {
        if if self.is_root { !self.one_in(6) } else { !self.scope.looks_old && self.one_in(3) } {
            let constraint = self.pick(&CONSTRAINTS);
            self.add(
                "versions.tf",
                &format!("terraform {{\n  required_version = \"{constraint}\"\n}}\n"),
            );
        }
        if !self.scope.looks_old && self.one_in(6) {
            self.add("main.tf", "terraform {\n  experiments = [variable_validation]\n}\n");
            let condition =
                self.pick(&["can(list(var.checked))", "contains(list(\"a\"), var.checked)"]);
            self.add(
                "variables.tf",
                &format!(
                    "variable \"checked\" {{\n  default = \"a\"\n  validation {{\n    condition = \
                     {condition}\n    error_message = \"It must be a.\"\n  }}\n}}\n"
                ),
            );
        }
        // Without any, nothing would show that the tree is not for 0.11.
        if self.is_root {
            self.add("main.tf", "locals {\n  workspace = terraform.workspace\n}\n");
        }
    }

    fn variables(&mut self) -> Vec<(Kind, String, bool)> {
        let mut variables = Vec::new();
        for number in 0..self.random.usize(2..=5) {
            let ((_, kind), name) = (self.pick(&KINDS), format!("v{number}"));
            let has_default = self.is_root || !self.one_in(4);
            let declaration = self.variable(&name, kind, has_default);
            self.add("variables.tf", &declaration);
            if has_default && self.one_in(10) {
                let declaration = self.variable(&name, kind, true);
                self.add("override.tf", &declaration);
            }
            if self.is_root && self.one_in(4) {
                let value = self.pick(kind.literals());
                self.add("terraform.tfvars", &format!("{name} = {value}\n"));
            }
            self.scope.names.push((kind, format!("var.{name}")));
            variables.push((kind, name, has_default));
        }
        variables
    }

    fn variable(&mut self, name: &str, kind: Kind, has_default: bool) -> String {
        let ty = self.pick(&types(kind)[..if self.scope.looks_old { 2 } else { 4 }]);
        let mut text = format!("variable \"{name}\" {{\n");
        if !ty.is_empty() {
            text += &format!("  type = {ty}\n");
        }
        if has_default {
            text += &format!("  default = {}\n", self.pick(kind.literals()));
        }
        text + "}\n"
    }

    fn locals(&mut self, stem: &str) {
        for number in 0..self.random.usize(0..=2) {
            let (_, kind) = self.pick(&KINDS);
            let files: &[_] =
                if self.one_in(8) { &["main.tf", "override.tf"] } else { &["main.tf"] };
            for file in files {
                let value = self.argument(kind);
                self.add(file, &format!("locals {{\n  {stem}{number} = {value}\n}}\n"));
            }
            self.scope.names.push((kind, format!("local.{stem}{number}")));
        }
    }

    fn data_source(&mut self) {
        if self.scope.looks_old || !self.one_in(3) {
            return;
        }
        let address = "data.terraform_remote_state.other";
        let (repetition, own, reads) = match self.random.usize(..3) {
            0 => (
                String::new(),
                "\"one\"",
                [(Kind::Text, "@.outputs.name"), (Kind::Text, "@.outputs.own")],
            ),
            1 => (
                format!("count = length({})", self.argument(Kind::Texts)),
                "\"n${count.index}\"",
                [(Kind::Texts, "@.*.outputs.own"), (Kind::Text, "element(@.*.outputs.own, 0)")],
            ),
            _ => (
                format!("for_each = {}", self.argument(Kind::TextMap)),
                "each.value",
                [(Kind::Texts, "keys(@)"), (Kind::Text, "@[\"a\"].outputs.own")],
            ),
        };
        self.add(
            "main.tf",
            &format!(
                "data \"terraform_remote_state\" \"other\" {{\n  {repetition}\n  backend = \"local\"\n  \
                 config = map(\"path\", \"other.json\")\n  defaults = {{ own = {own} }}\n}}\n"
            ),
        );
        self.scope.names.extend(reads.map(|(kind, read)| (kind, read.replace('@', address))));
    }

    fn call(&mut self, position: usize, child: &Interface) {
        let up = if self.is_root { "." } else { ".." };
        let mut text = format!("module \"m{position}\" {{\n  source = \"{up}/{}\"\n", child.folder);
        for (kind, name, has_default) in &child.variables {
            if !has_default || self.one_in(2) {
                text += &format!("  {name} = {}\n", self.argument(*kind));
            }
        }
        self.add("main.tf", &(text + "}\n"));
        for (kind, name) in &child.outputs {
            self.scope.names.push((*kind, format!("module.m{position}.{name}")));
        }
        // So that all that a child computes is compared.
        let parts =
            child.outputs.iter().map(|(_, name)| format!("\"${{module.m{position}.{name}}}\""));
        let all = if self.scope.looks_old || self.one_in(2) {
            format!("[{}]", parts.collect::<Vec<_>>().join(", "))
        } else {
            format!("module.m{position}")
        };
        self.add("outputs.tf", &format!("output \"all{position}\" {{\n  value = {all}\n}}\n"));
    }

    fn outputs(&mut self) -> Vec<(Kind, String)> {
        let mut outputs = Vec::new();
        for number in 0..self.random.usize(2..=4) {
            let ((_, kind), name) = (self.pick(&KINDS), format!("o{number}"));
            let files: &[_] =
                if self.one_in(12) { &["outputs.tf", "override.tf"] } else { &["outputs.tf"] };
            for file in files {
                let value = self.argument(kind);
                let flag = match self.random.usize(..16) {
                    0 | 1 => "  sensitive = true\n",
                    2 => "  sensitive = false\n",
                    _ => "",
                };
                self.add(file, &format!("output \"{name}\" {{\n  value = {value}\n{flag}}}\n"));
            }
            outputs.push((kind, name));
        }
        outputs
    }

    fn templates(&mut self) {
        let all =
            [("plain.tpl", "Hello, ${name}!"), ("old.tpl", "${try(list(name)[0], \"none\")}.")];
        for (name, text) in all {
            if self.files.values().any(|file| file.contains(name)) {
                self.add(name, text);
            }
        }
    }
}
