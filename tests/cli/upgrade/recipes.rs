//! The built-in recipes against the real schemas, which are too large to keep in the repository.
//!
//! `TFHINT_TEST_SCHEMAS` names a folder with files such as `aws-5.100.0.json`.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use serde_json::Value;
use tfhint_syntax::File;

use crate::workspace::{Workspace, repository};

/// A provider, and the versions before and after one of its recipes.
const STEPS: [(&str, &str, &str); 8] = [
    ("aws", "2.70.0", "3.39.0"),
    ("aws", "3.39.0", "4.67.0"),
    ("aws", "4.67.0", "5.100.0"),
    ("aws", "5.100.0", "6.19.0"),
    ("azurerm", "3.116.0", "4.51.0"),
    ("google", "5.45.0", "6.50.0"),
    ("google", "6.50.0", "7.9.0"),
    ("helm", "2.17.0", "3.0.2"),
];

/// Published copies of the aws schemas leave out the largest types, which still exist.
const LEFT_OUT: [&str; 2] = ["aws_quicksight_", "aws_wafv2_"];

const ONLY_IN_BETA: &str = "resource.google_gke_hub_membership.description";

fn schema_file(provider: &str, version: &str) -> PathBuf {
    let folder = std::env::var_os("TFHINT_TEST_SCHEMAS").expect("TFHINT_TEST_SCHEMAS is set");
    PathBuf::from(folder).join(format!("{provider}-{version}.json"))
}

fn recipe_name(provider: &str, version: &str) -> String {
    format!("{provider}-{}", version.split('.').next().unwrap_or_default())
}

fn read(path: &str) -> String {
    std::fs::read_to_string(repository(path)).unwrap_or_else(|_| panic!("{path} is read"))
}

#[derive(Default)]
struct Item {
    /// The type without its attributes, such as `list(object)`.
    ty: String,
    is_block: bool,
    is_required: bool,
    is_read_only: bool,
    /// Whether it is an attribute of a plain object, and so has no flags of its own.
    is_part: bool,
}

/// Every type, argument, block and attribute, by a path such as `resource.aws_eip.vpc`.
type Items = BTreeMap<String, Item>;

fn items(provider: &str, version: &str) -> Items {
    let text = std::fs::read(schema_file(provider, version)).expect("a schema file");
    let document: Value = serde_json::from_slice(&text).expect("JSON");
    let mut all = entries(&document["provider_schemas"]);
    let (_, schema) = all.find(|(name, _)| name.ends_with(provider)).expect("the provider");
    let mut items = Items::new();
    let sections = [("resource", "resource_schemas"), ("data", "data_source_schemas")];
    let types = sections.into_iter().flat_map(|(keyword, section)| {
        entries(&schema[section]).map(move |(name, ty)| (format!("{keyword}.{name}"), ty))
    });
    for (path, ty) in types.chain(schema.get("provider").map(|block| ("provider.".into(), block))) {
        add_fields(&path, &ty["block"], &mut items);
        items.insert(path, Item { is_block: true, ..Item::default() });
    }
    items
}

fn entries(object: &Value) -> impl Iterator<Item = (&String, &Value)> {
    object.as_object().into_iter().flatten()
}

fn add_fields(above: &str, block: &Value, items: &mut Items) {
    let around = |nested: &Value| match nested["nesting_mode"].as_str() {
        Some(mode @ ("list" | "set" | "map")) => format!("{mode}(object)"),
        _ => "object".to_owned(),
    };
    for (name, field) in entries(&block["attributes"]) {
        let path = format!("{above}.{name}");
        let ty = match field.get("nested_type") {
            Some(nested) => {
                add_fields(&path, nested, items);
                around(nested)
            }
            None => add_type(&path, &field["type"], items),
        };
        let is_required = field["required"] == true;
        let is_read_only = !is_required && field["optional"] != true;
        items.insert(path, Item { ty, is_required, is_read_only, ..Item::default() });
    }
    for (name, nested) in entries(&block["block_types"]) {
        let (path, is_required) =
            (format!("{above}.{name}"), nested["min_items"].as_u64() > Some(0));
        add_fields(&path, &nested["block"], items);
        items.insert(
            path,
            Item { ty: around(nested), is_block: true, is_required, ..Item::default() },
        );
    }
}

fn add_type(above: &str, ty: &Value, items: &mut Items) -> String {
    match ty[0].as_str() {
        None => ty.as_str().unwrap_or_default().to_owned(),
        Some("object") => {
            for (name, part) in entries(&ty[1]) {
                let path = format!("{above}.{name}");
                let ty = add_type(&path, part, items);
                items.insert(path, Item { ty, is_part: true, ..Item::default() });
            }
            "object".to_owned()
        }
        Some(kind) => format!("{kind}({})", add_type(above, &ty[1], items)),
    }
}

/// An operation of a recipe, with full paths.
struct Operation {
    keyword: String,
    subject: String,
    destination: Option<String>,
}

fn operations(recipe: &str) -> Vec<Operation> {
    let (file, mut all) =
        (File::parse("", read(&format!("upgrade/recipes/{recipe}.hcl"))), Vec::new());
    let labels = |block: tfhint_syntax::Block<'_>| {
        let labels: Vec<_> = block.labels().map(|label| label.text().to_owned()).collect();
        if labels.is_empty() { vec![String::new()] } else { labels }
    };
    for top in file.body().blocks() {
        for (kind, block) in
            labels(top).iter().flat_map(|kind| top.body().blocks().map(move |b| (kind, b)))
        {
            let (section, keyword) = (top.keyword().text(), block.keyword().text());
            let to = block.body().attribute("to").and_then(|to| to.value().as_string());
            for path in labels(block) {
                let dot = if path.is_empty() { "" } else { "." };
                let subject = format!("{section}.{kind}{dot}{path}");
                let destination = to.map(|to| match keyword {
                    "split" | "rename_type" => format!("{section}.{to}"),
                    "move" => format!("{section}.{kind}.{to}"),
                    _ => format!("{}.{to}", parent(&subject)),
                });
                all.push(Operation { keyword: keyword.to_owned(), subject, destination });
            }
        }
    }
    all
}

fn parent(path: &str) -> &str {
    path.rsplit_once('.').map_or("", |(parent, _)| parent)
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Treatment {
    Rewritten,
    Advised,
}

/// How a recipe treats the item at `path`: as a subject, as a destination, or by its parts.
fn by_recipe(operations: &[Operation], path: &str) -> Option<Treatment> {
    let concerns = |operation: &&Operation| {
        let subject = &operation.subject;
        let is_moved_out = operation.keyword == "move" && parent(subject) == path;
        subject == path
            || subject.strip_suffix('*').is_some_and(|start| path.starts_with(start))
            || operation.destination.as_deref() == Some(path)
            || is_moved_out
    };
    let treatment = |operation: &Operation| match &*operation.keyword {
        "retire" | "todo" => Treatment::Advised,
        _ => Treatment::Rewritten,
    };
    operations.iter().filter(concerns).map(treatment).min()
}

fn is_now_computed(old: &Item, new: &Item) -> bool {
    new.is_read_only && !old.is_read_only && !old.is_part
}

/// How the upgrade treats a change of form or type without any recipe.
fn by_schemas(old: &Item, new: &Item) -> Option<Treatment> {
    let is_primitive = |item: &Item| matches!(&*item.ty, "string" | "number" | "bool");
    let element = |item: &Item| item.ty.replace("set(", "list(");
    let holds_objects = |item: &Item| matches!(&*element(item), "object" | "list(object)");
    let is_known = is_primitive(old) && is_primitive(new)
        || element(old) == element(new)
        || holds_objects(old) && holds_objects(new);
    if is_now_computed(old, new) {
        return Some(Treatment::Advised);
    }
    is_known.then_some(Treatment::Rewritten)
}

/// Each removed, retyped or newly required item, with its treatment.
fn differences<'i>(
    old: &'i Items,
    new: &'i Items,
    operations: &[Operation],
) -> Vec<(&'i str, Option<Treatment>)> {
    let is_in_both =
        |path: &str| !path.contains('.') || old.contains_key(path) && new.contains_key(path);
    let is_gap = |path: &str| {
        !parent(path).contains('.')
            && (path == "provider." || LEFT_OUT.iter().any(|start| path.contains(start)))
    };
    let paths: BTreeSet<_> = old.keys().chain(new.keys()).collect();
    let compared = paths.into_iter().filter(|path| is_in_both(parent(path)) && !is_gap(path));
    let treated = compared.filter_map(|path| {
        let recipe = || by_recipe(operations, path);
        let treatment = match (old.get(path), new.get(path)) {
            (Some(_), None) => recipe(),
            (None, Some(added))
                if added.is_required && old.get(parent(path)).is_some_and(|old| old.is_block) =>
            {
                recipe()
            }
            (Some(old), Some(new)) if new.is_required && !old.is_required && !old.is_part => {
                recipe()
            }
            (Some(old), Some(new))
                if (&old.ty, old.is_block) != (&new.ty, new.is_block)
                    || is_now_computed(old, new) =>
            {
                recipe().or_else(|| by_schemas(old, new))
            }
            _ => return None,
        };
        Some((path.as_str(), treatment))
    });
    treated.collect()
}

#[test]
#[ignore = "needs TFHINT_TEST_SCHEMAS"]
fn every_difference_between_the_schemas_is_rewritten_or_advised() {
    let (manual, mut faults) = (read("docs/provider-upgrades.md"), Vec::new());
    for (provider, before, after) in STEPS {
        let (old, new) = (items(provider, before), items(provider, after));
        let operations = operations(&recipe_name(provider, after));
        let found = differences(&old, &new, &operations);
        let untreated = found.iter().filter(|(_, treatment)| treatment.is_none());
        faults.extend(untreated.map(|(path, _)| format!("{after}: nothing is done about {path}")));

        for Operation { subject, destination, .. } in &operations {
            let is_described = |path: &str| {
                let ty = path.splitn(3, '.').take(2).collect::<Vec<_>>().join(".");
                old.contains_key(&ty) && new.contains_key(&ty) && path != ONLY_IN_BETA
            };
            if is_described(subject) && !old.contains_key(subject) && !new.contains_key(subject) {
                faults.push(format!("{after}: there is no {subject}"));
            }
            // A later operation may rename a block on the way.
            let is_on_the_way = |to: &str| {
                operations
                    .iter()
                    .any(|later| later.subject == parent(to) || later.subject == parent(parent(to)))
            };
            let lost = destination
                .iter()
                .filter(|to| is_described(subject) && !new.contains_key(*to) && !is_on_the_way(to));
            faults.extend(lost.map(|to| format!("{after}: there is no {to}")));
        }
        let count =
            |wanted| found.iter().filter(|(_, treatment)| *treatment == Some(wanted)).count();
        let (rewritten, advised) = (count(Treatment::Rewritten), count(Treatment::Advised));
        let row = format!("| {provider} {before} to {after} | {rewritten} | {advised} |");
        if !manual.contains(&row) {
            faults.push(format!("the manual lacks the row {row}"));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
#[ignore = "needs TFHINT_TEST_SCHEMAS"]
fn the_example_of_each_recipe_is_valid_before_and_after() {
    for (provider, before, after) in STEPS {
        let name = recipe_name(provider, after);
        let example = |side| read(&format!("fixtures/migrate/examples/{name}.{side}.tf"));
        let workspace = Workspace::main(example("before"));
        let run = |arguments: &str, version| {
            let output = workspace.command(arguments).arg(schema_file(provider, version)).output();
            output.expect("tfhint runs").status.success()
        };
        for version in [before, after] {
            assert!(run(
                &format!("schema import --provider-version hashicorp/{provider}={version}"),
                version
            ));
        }
        assert!(run("validate --no-cache --schema", before), "{name} before");
        for _ in 0..2 {
            workspace.run(&format!("upgrade --provider hashicorp/{provider}={after}"));
            assert_eq!(workspace.read("main.tf"), example("after"), "{name}");
        }
        assert!(run("validate --no-cache --schema", after), "{name} after");
    }
}

#[test]
fn every_recipe_has_a_step_here() {
    let files = std::fs::read_dir(repository("upgrade/recipes")).expect("the recipes");
    let names: BTreeSet<_> =
        files.map(|file| file.expect("a file").file_name().display().to_string()).collect();
    let steps = STEPS.map(|(provider, _, after)| format!("{}.hcl", recipe_name(provider, after)));
    assert_eq!(names, BTreeSet::from(steps));
}
