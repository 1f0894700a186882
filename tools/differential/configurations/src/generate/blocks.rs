//! Writes the files of a tree.

use std::fmt::Write;

use fastrand::Rng;

use super::expressions::{OUTPUTS, Scope, Text};
use super::outline::{KEYS, Module, Object, Repetition, Tree};
use super::{Files, one_in, pick};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Style {
    Valid,
    /// Now and then, with something that validate or plan may refuse.
    WithMistakes,
}

const VARIABLES: &str = r#"variable "name" {
  type    = string
  default = "unnamed"
  validation {
    condition     = var.name != "bad"
    error_message = "The name is bad."
  }
}
variable "token" {
  default   = "t"
  sensitive = true
}
variable "flag" { default = true }
variable "zero" { default = 0 }
variable "key" { default = "x" }
variable "hidden_key" {
  type      = string
  default   = "y"
  sensitive = true
}
variable "table" {
  type    = map(string)
  default = { x = "1", y = "2" }
}
variable "peer" {
  type    = object({ first = string })
  default = { first = "alone" }
}
"#;

/// Arguments and blocks that Terraform refuses in most resources.
const MISTAKES: [&str; 14] = [
    "input2 = 1",
    "provider = absent_one",
    "provider = terraform.other",
    "provisioner \"local-exec\" { command = var.absent }",
    "provisioner \"local-exec\" { command = terraform_data.a[0].id }",
    "provisioner \"local-exec\" { command = terraform_data.b.id }",
    "provisioner \"local-exec\" { command = module.a.first }",
    "provisioner \"local-exec\" { command = each.key }",
    "provisioner \"local-exec\" { command = count.index }",
    "provisioner \"local-exec\" {\n    when    = destroy\n    command = var.name\n  }",
    "triggers_replace = local.table[\"absent\"]",
    "triggers_replace = var.table[\"absent\"]",
    "triggers_replace = terraform_data.c[2].id",
    "triggers_replace = module.b[\"z\"].second",
];

pub(crate) fn write(tree: &Tree, style: Style) -> Files {
    let mut files = Files::new();
    for (index, module) in tree.modules.iter().enumerate() {
        let folder = if index == 0 { String::new() } else { format!("m{index}/") };
        let mut writer = Writer {
            is_root: index == 0,
            style,
            scope: Scope::default(),
            main: String::new(),
            overrides: String::new(),
        };
        writer.module(module);
        files.insert(format!("{folder}main.tf"), writer.main + &module.history.concat());
        files.insert(format!("{folder}variables.tf"), VARIABLES.to_owned());
        files.insert(format!("{folder}text.tftpl"), "${word}!".to_owned());
        if !writer.overrides.is_empty() {
            files.insert(format!("{folder}override.tf"), writer.overrides);
        }
    }
    let (name, text) = *pick(
        &mut Rng::with_seed(tree.modules[0].seed),
        &[
            ("terraform.tfvars", "name = \"set\"\nflag = false\n"),
            ("terraform.tfvars", "name = \"set\"\nstale = \"old\"\n"),
            ("one.auto.tfvars", "token = \"set\"\ntable = { x = \"3\", y = \"4\" }\n"),
            ("terraform.tfvars.json", "{\"name\": \"set\", \"stale\": \"old\"}\n"),
        ],
    );
    files.insert(name.to_owned(), text.to_owned());
    files
}

struct Writer<'t> {
    is_root: bool,
    style: Style,
    scope: Scope<'t>,
    main: String,
    overrides: String,
}

impl<'t> Writer<'t> {
    fn errs(&self, random: &mut Rng, chances: u32) -> bool {
        // Drawn in either style, so that the other choices are the same in both.
        one_in(random, chances) && self.style == Style::WithMistakes
    }

    fn module(&mut self, module: &'t Module) {
        let random = &mut Rng::with_seed(module.seed);
        // What a caller passes may be sensitive.
        let name = Text { source: "var.name".into(), may_be_sensitive: !self.is_root };
        let token = Text { source: "var.token".into(), may_be_sensitive: true };
        let template = "templatefile(\"${path.module}/text.tftpl\", { word = var.key })";
        self.scope.values = vec![name, token, Text::plain("var.peer.first"), Text::plain(template)];
        self.scope.values[2].may_be_sensitive = !self.is_root;
        self.main += "locals {\n  table = { x = \"5\", y = \"6\" }\n}\n";
        for (position, object) in module.objects.iter().enumerate() {
            self.object(object);
            self.scope.objects.push(object);
            if random.bool() {
                let text = self.scope.text(random);
                let _ = writeln!(self.main, "locals {{\n  value{position} = {}\n}}", text.source);
                self.scope.values.push(Text { source: format!("local.value{position}"), ..text });
            }
        }
        OUTPUTS.iter().for_each(|name| self.output(random, name));
        if one_in(random, 4) {
            let condition = self.condition(random, None);
            let _ = writeln!(self.main, "check \"sound\" {{\n  assert {condition}\n}}");
        }
    }

    fn output(&mut self, random: &mut Rng, name: &str) {
        let text = self.scope.text(random);
        let mut body = format!("  value = {}\n", text.source);
        let needs_mark = self.is_root && text.may_be_sensitive && !self.errs(random, 20);
        if name == "hidden" || needs_mark {
            body += "  sensitive = true\n";
        }
        if one_in(random, 8) {
            let _ = writeln!(body, "  precondition {}", self.condition(random, None));
        }
        if one_in(random, 3) {
            body += &self.depends_on(random, &body);
        }
        let _ = writeln!(self.main, "output \"{name}\" {{\n{body}}}");
    }

    /// The body of a condition block. `subject` is tested in place of any other value.
    fn condition(&self, random: &mut Rng, subject: Option<&str>) -> String {
        let text = subject.map_or_else(|| self.scope.text(random).source, str::to_owned);
        let mut test = format!("({text}) != \"never\"");
        if self.errs(random, 8) {
            let wrong = ["var.flag", "var.name == \"set\"", "var.table[\"absent\"] == \"\""];
            let null = "var.flag ? null : true";
            let unequal = format!("({text}) == \"1\"");
            test = pick(random, &[wrong[0], wrong[1], wrong[2], null, &unequal]).to_string();
        }
        format!("{{\n    condition = {test}\n    error_message = \"It fails.\"\n  }}")
    }

    fn depends_on(&self, random: &mut Rng, body: &str) -> String {
        let entries = self.scope.dependencies(random, body);
        if entries.is_empty() {
            return String::new();
        }
        format!("  depends_on = [{}]\n", entries.join(", "))
    }

    fn object(&mut self, object: &Object) {
        let random = &mut Rng::with_seed(object.seed);
        let outer = self.scope.clone();
        let mut body = self.repetition(&mut random.fork(), object.repetition);
        let (header, argument) = match object.callee {
            Some(callee) => {
                body += &self.call_arguments(random, callee);
                (format!("module \"{}\"", object.name), "name")
            }
            None => {
                body += &self.resource_arguments(random);
                (format!("resource \"terraform_data\" \"{}\"", object.name), "input")
            }
        };
        body += &self.depends_on(random, &body);
        let _ = writeln!(self.main, "{header} {{\n{body}}}");
        if one_in(random, 8) {
            let replacement = self.scope.text(random).source;
            let _ = writeln!(self.overrides, "{header} {{\n  {argument} = {replacement}\n}}");
        }
        self.scope = outer;
    }

    fn repetition(&mut self, random: &mut Rng, repetition: Repetition) -> String {
        let doubtful = self.errs(random, 25).then(|| self.scope.text(random).source);
        match (repetition, doubtful) {
            (Repetition::Single, _) => String::new(),
            (Repetition::Count(size), doubtful) => {
                self.scope.values.push(Text::plain("\"n${count.index}\""));
                let count = match doubtful {
                    Some(text) => format!("length({text}) >= 1000 ? 9 : {size}"),
                    None if random.bool() => format!("var.zero + {size}"),
                    None => size.to_string(),
                };
                format!("  count = {count}\n")
            }
            (Repetition::ForEach(size), doubtful) => {
                self.scope.values.push(Text::plain("each.key"));
                let keys = format!("{:?}", &KEYS[..size]);
                let collection = match doubtful {
                    Some(text) => format!("toset([for key in {keys} : key if ({text}) != \"?\"])"),
                    None if random.bool() => format!("{{ for key in {keys} : key => 1 }}"),
                    None => format!("toset({keys})"),
                };
                format!("  for_each = {collection}\n")
            }
        }
    }

    fn call_arguments(&self, random: &mut Rng, callee: usize) -> String {
        let mut body =
            format!("  source = \"{}/m{callee}\"\n", if self.is_root { "." } else { ".." });
        let name = if self.errs(random, 40) {
            "\"bad\"".to_owned()
        } else {
            self.scope.text(random).source
        };
        let _ = writeln!(body, "  name = {name}");
        if one_in(random, 3) {
            let _ = writeln!(body, "  token = {}", self.scope.text(random).source);
        }
        let calls = self.scope.objects.iter().filter(|other| other.callee.is_some());
        if let Some(peer) = calls.filter_map(|other| other.instance(random)).next_back()
            && random.bool()
        {
            let _ = writeln!(body, "  peer = {peer}");
        }
        if self.errs(random, 40) {
            let _ = writeln!(body, "  {}", pick(random, &["absent = 1", "table = [1]"]));
        }
        body
    }

    fn resource_arguments(&self, random: &mut Rng) -> String {
        let mut body = format!("  input = {}\n", self.scope.text(random).source);
        if self.errs(random, 30) {
            let _ = writeln!(body, "  {}", pick(random, &MISTAKES));
        } else if random.bool() {
            let _ = writeln!(body, "  triggers_replace = {}", self.scope.text(random).source);
        }
        let mut lifecycle = Vec::new();
        if one_in(random, 5) {
            let ignored = ["[input]", "[\"input\"]", "[triggers_replace]", "all"];
            lifecycle.push(format!("ignore_changes = {}", pick(random, &ignored)));
        }
        if one_in(random, 8) {
            lifecycle.push("create_before_destroy = true".to_owned());
        }
        if self.errs(random, 30) {
            lifecycle.push("prevent_destroy = true".to_owned());
        }
        let resources = self.scope.objects.iter().filter(|other| other.callee.is_none());
        if let Some(trigger) = resources.filter_map(|other| other.instance(random)).next_back()
            && one_in(random, 8)
        {
            lifecycle.push(format!("replace_triggered_by = [{trigger}]"));
        }
        if one_in(random, 8) {
            lifecycle.push(format!("precondition {}", self.condition(random, None)));
        }
        if one_in(random, 8) {
            lifecycle.push(format!("postcondition {}", self.condition(random, Some("self.input"))));
        }
        if !lifecycle.is_empty() {
            let _ = writeln!(body, "  lifecycle {{\n  {}\n  }}", lifecycle.join("\n  "));
        }
        body
    }
}
