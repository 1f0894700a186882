//! What is read of each unit, against the output of `terragrunt render`.
//!
//! With `TFHINT_TEST_TERRAGRUNT` set to the program, the recorded values are compared with it too,
//! and so are the units of the repository that `TFHINT_TEST_TERRAGRUNT_REPOSITORY` names.

use std::path::Path;
use std::process::Command;

use serde_json::{Value as Json, json};
use tfhint_config::terragrunt::{HOLE, Unit};
use tfhint_config::{Disk, Extent, Sources};
use tfhint_values::{Value, ValueKind};

use crate::marked::files;
use crate::workspace::{Workspace, repository};

const UNKNOWN: &str = "(unknown)";
/// A unit with one of these words would make Terragrunt run a program or open a connection.
const ACTIVE: [&str; 4] = ["run_cmd", "sops_decrypt_file", "get_aws_", "iam_role"];

fn load(folder: &Path) -> Sources<'static> {
    let paths = [folder.to_owned()];
    let mut sources = Sources::load(&Disk, &paths, Extent::Tree, None).expect("a folder");
    tfhint_analyzer::read_units(&mut sources, &None);
    sources
}

fn to_json(value: &Value) -> Json {
    match value.kind() {
        ValueKind::Null => Json::Null,
        ValueKind::Unknown => UNKNOWN.into(),
        ValueKind::Bool(flag) => flag.into(),
        ValueKind::Number(number) => number.to_string().parse().expect("a number"),
        ValueKind::String(text) => text.into(),
        ValueKind::Sequence(elements) => elements.iter().map(to_json).collect(),
        ValueKind::Mapping(..) => value.entries().map(|(key, it)| (&**key, to_json(it))).collect(),
    }
}

/// The inputs, and the Terraform files of `generate` blocks.
fn ours(unit: &Unit, sources: &Sources<'_>) -> Json {
    let set = unit.inputs.iter().filter(|(_, input)| !input.is_absent);
    let inputs: Json = set.map(|(name, input)| (name, to_json(&input.value))).collect();
    let is_block = |at: &tfhint_config::Location| {
        sources.file(&at.path).is_some_and(|file| file.slice(at.span).starts_with("generate"))
    };
    let code = unit.generated.iter().filter(|it| it.is_code() && is_block(&it.at));
    let files = code.map(|generated| {
        let text = generated.contents.as_ref().map(|contents| contents.file.text());
        (&generated.path, text.filter(|text| !text.contains(HOLE)).unwrap_or(UNKNOWN))
    });
    json!({ "inputs": inputs, "files": files.collect::<Json>() })
}

/// `None` if the unit cannot be rendered offline.
fn theirs(program: &Path, unit: &Unit, sources: &Sources<'_>) -> Option<Json> {
    let mut texts = unit.files.iter().filter_map(|path| Some(sources.file(path)?.text()));
    let is_active = |text: &str| {
        ACTIVE.iter().any(|word| text.contains(word))
            || text.matches("config_path").count() > text.matches("skip_outputs").count()
    };
    if unit.is_idle || texts.any(is_active) {
        return None;
    }
    let mut command = Command::new(program);
    let output = command.args(["render", "--json"]).current_dir(&unit.folder).output().ok()?;
    let all: Json = serde_json::from_slice(&output.stdout).ok()?;
    let inputs = all["inputs"].as_object().into_iter().flatten();
    let blocks = all["generate"].as_object().into_iter().flatten().map(|(_, block)| block);
    let files = blocks.filter_map(|it| Some((it["path"].as_str()?, it["contents"].clone())));
    let inputs: Json = inputs.map(|(name, value)| (name, value.clone())).collect();
    Some(json!({ "inputs": inputs, "files": files.collect::<Json>() }))
}

#[derive(Debug, Default)]
struct Tally {
    units: usize,
    equal: usize,
    unknown: usize,
    different: Vec<String>,
}

impl Tally {
    /// `may_lack` allows keys that only Terragrunt has.
    fn compare(&mut self, place: &str, ours: &Json, theirs: &Json, may_lack: bool) {
        match (ours, theirs) {
            _ if ours == UNKNOWN => self.unknown += 1,
            (Json::Object(a), Json::Object(b)) if may_lack || a.len() == b.len() => {
                for (key, own) in a {
                    self.compare(&format!("{place}.{key}"), own, &theirs[key], false);
                }
            }
            (Json::Array(a), Json::Array(b)) if a.len() == b.len() => {
                a.iter().zip(b).for_each(|(a, b)| self.compare(place, a, b, false));
            }
            _ if ours == theirs => self.equal += 1,
            _ => self.different.push(format!("{place}: {ours} and {theirs}")),
        }
    }

    fn of(program: &Path, sources: &Sources<'_>) -> Self {
        let mut tally = Self::default();
        for unit in &sources.terragrunt().units {
            let Some(theirs) = theirs(program, unit, sources) else { continue };
            let (ours, place) = (ours(unit, sources), unit.folder.display().to_string());
            tally.units += 1;
            tally.compare(&place, &ours["inputs"], &theirs["inputs"], unit.has_unknown_inputs);
            tally.compare(&place, &ours["files"], &theirs["files"], true);
        }
        tally
    }
}

#[test]
fn units_are_read_as_terragrunt_renders_them() {
    let text = std::fs::read_to_string(repository("fixtures/terragrunt/rendered.hcl"));
    let workspace = Workspace::with(&files(&text.expect("the fixture"))[1..]);
    workspace.write(".git/HEAD", "ref: refs/heads/main\n");
    ["objects", "refs"].iter().for_each(|name| workspace.write(&format!(".git/{name}/.keep"), ""));
    let sources = load(&workspace.path(""));
    let top = sources.roots()[0].to_string_lossy().replace('\\', "/");
    let units = sources.terragrunt().units.iter();
    let all: Json = units
        .map(|it| (it.folder.to_string_lossy().replace('\\', "/"), ours(it, &sources)))
        .collect();
    insta::assert_snapshot!(format!("{all:#}").replace(&top, "/top"));

    let Some(program) = std::env::var_os("TFHINT_TEST_TERRAGRUNT") else { return };
    let mut generate = Command::new(&program);
    let generated = generate.args(["stack", "generate"]).current_dir(workspace.path("")).status();
    assert!(generated.is_ok_and(|status| status.success()));
    let other = std::env::var_os("TFHINT_TEST_TERRAGRUNT_REPOSITORY");
    let sources = other.as_ref().map_or(sources, |folder| load(Path::new(folder)));
    let tally = Tally::of(Path::new(&program), &sources);
    println!("{tally:#?}");
    assert!(tally.different.is_empty());
    assert!(other.is_some() || tally.units == sources.terragrunt().units.len());
}
