//! Adds a secret to a tree, together with the mistakes and hints that could bring it out.

use fastrand::Rng;

use super::{Files, one_in, pick};

/// Every planted string and key holds this, in some case.
pub(crate) const SECRET: &str = "hunter2";

/// A type, and a value that is both HCL and JSON. Some values do not fit their type.
const VALUES: [(&str, &str); 10] = [
    ("string", r#""hunter2""#),
    ("string", r#""{\"hunter2\": 1""#),
    ("string", r#""$${hunter2}""#),
    ("number", r#""hunter2""#),
    ("list(string)", r#"["hunter2", "hunter2"]"#),
    ("set(string)", r#"["hunter2"]"#),
    ("map(string)", r#"{"hunter2key": "hunter2"}"#),
    ("map(number)", r#"{"hunter2key": "hunter2"}"#),
    ("object({ user = string })", r#"{"usr": "hunter2", "hunter2key": 1}"#),
    ("any", r#"{"hunter2key": {"hunter2inner": ["hunter2"]}}"#),
];

/// Text that does not parse, or that a rule rewrites, in place of a value.
const SPELLINGS: [&str; 8] = [
    "\"hunter2",
    "hunter2",
    "\"hunter2\\q\"",
    "'hunter2'",
    "<<EOT\nhunter2\nEOT",
    "\"${\"hunter2\"}\"",
    "lookup({ a = \"hunter2\" }, \"a\")",
    "{ hunter2key = 1, hunter2key = \"hunter2\" }",
];

/// Expressions that fail for some values of `@`.
const USES: [&str; 26] = [
    "jsondecode(@)",
    "yamldecode(@).absent",
    "tonumber(@)",
    "tobool(@)",
    "@ + 1",
    "@.hunter",
    "@[\"hunter3key\"]",
    "@[9]",
    "{ a = 1 }[@]",
    "lookup({ a = 1 }, @)",
    "file(@)",
    "regex(\"^z\", @)",
    "regex(\"(${@}\", \"\")",
    "cidrhost(@, 1)",
    "timeadd(@, @)",
    "format(\"%d\", @)",
    "formatdate(@, \"2020-01-01T00:00:00Z\")",
    "parseint(@, 2)",
    "base64decode(@)",
    "csvdecode(\"${@},${@}\\n1\")",
    "templatestring(@, {})",
    "{ for twice in [1, 2] : @ => twice }",
    "true ? @ : { other = [] }",
    "true ? { (@) = 1, b = [] } : { other = [] }",
    "index([1], @)",
    "\"${@}\"",
];

/// Ways to take a part out of `@`, and to use it in `#`.
const PARTS: [(&str, &str); 6] = [
    ("#", "@"),
    ("[for part in @ : #]", "part"),
    ("[for key, part in @ : #]", "key"),
    ("[for part in [@] : #]", "part"),
    ("\"%{ for part in @ }${#}%{ endfor }\"", "part"),
    ("[for part in keys(@) : #]", "upper(part)"),
];

/// Returns the value of `TF_VAR_planted`, if that is how the secret is given.
pub(crate) fn plant_secret(files: &mut Files, random: &mut Rng) -> Option<String> {
    let (ty, json) = *pick(random, &VALUES);
    let value = if one_in(random, 4) { *pick(random, &SPELLINGS) } else { json };
    let mark = pick(random, &["sensitive", "sensitive", "ephemeral"]);
    let (mut default, mut environment) = (String::new(), None);
    let mut add = |name: &str, text: String| *files.entry(name.to_owned()).or_default() += &text;
    let mut folder = "";
    match random.u32(..11) {
        0 | 1 => default = format!("  default   = {value}\n"),
        2 => add("planted.auto.tfvars", format!("planted   = {value}\n")),
        3 => add("planted.auto.tfvars.json", format!("{{\"planted\": {json}, \"other\": 1}}")),
        4 => add("environments/prod.tfvars", format!("planted = {value}\nplanted = {value}\n")),
        5 => add("planted.auto.tfvars", format!("plantd = {value}\n")),
        6 => environment = Some(json.to_owned()),
        way => {
            folder = "vault/";
            let given = match way {
                7 => value,
                8 => "local.plain",
                9 => "each.value.pin",
                _ => "var.plain",
            };
            let source = match way {
                7 | 9 => String::new(),
                8 => format!("locals {{\n  plain = {value}\n}}\n"),
                _ => format!("variable \"plain\" {{\n  default = {value}\n}}\n"),
            };
            let repetition = match way {
                9 => format!("  for_each = {{ one = {{ pin = {value}\n}} }}\n"),
                _ => String::new(),
            };
            let call = format!(
                "module \"vault\" {{\n{repetition}  source = \"./vault\"\n  planted = {given}\n}}\n"
            );
            add("planted.tf", source + &call);
        }
    }
    let rule = pick(random, &["true", "false", "length(var.planted) > 99"]);
    let mut text = format!(
        "variable \"planted\" {{\n  type = {ty}\n{default}  {mark} = true\n  validation {{\n    \
         condition = var.planted != null && {rule}\n    \
         error_message = \"Bad: ${{jsonencode(var.planted)}}.\"\n  }}\n}}\n"
    );
    if one_in(random, 6) {
        text = text.replace(&format!("  {mark} = true\n"), "");
        add(
            &format!("{folder}planted_override.tf"),
            format!("variable \"planted\" {{\n  {mark} = true\n}}\n"),
        );
    }
    for number in 0..random.usize(1..=4) {
        let (frame, part) = pick(random, &PARTS);
        let used = frame.replace('#', &pick(random, &USES).replace('@', part));
        text += &format!("locals {{\n  use{number} = {}\n}}\n", used.replace('@', "var.planted"));
    }
    if *mark == "sensitive" {
        text += "resource \"terraform_data\" \"planted\" {\n  input = [var.planted]\n}\n";
    }
    add(&format!("{folder}planted.tf"), text);
    environment
}
