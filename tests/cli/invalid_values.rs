//! `invalid-value`, beyond its fixture: the commands, plans, secrets and the cache.

use tfhint_analyzer::Options;
use tfhint_config::{Disk, Extent, Sources};
use tfhint_providers::{Cache, Complaint, Section, Step, Validator};
use tfhint_rules::{Selection, Settings};
use tfhint_values::Value;

use crate::marked::files;
use crate::workspace::{Workspace, repository};

const LIMITS: &str =
    ".cache/schemas-v1/shared/registry.terraform.io/hashicorp/demo/1.0.0.limits-v1";
const MISSPELT: &str = "resource \"demo_volume\" \"a\" {\n  tier = \"archiv\"\n}\n";

fn workspace(text: &str) -> Workspace {
    let workspace = Workspace::with(&files(text));
    crate::demo_limits::cache(&workspace);
    workspace
}

#[test]
fn it_is_a_warning_that_says_what_is_allowed() {
    for command in ["lint", "validate"] {
        let found = &workspace(MISSPELT).json(command)["diagnostics"][0];
        assert_eq!(found["severity"], "warning");
        assert_eq!(found["summary"], "`tier` of `demo_volume` does not take \"archiv\"");
        let detail = found["detail"].as_str().expect("a detail");
        assert!(
            detail.starts_with("Did you mean `archive`? It must be `standard` or `archive`."),
            "{detail}"
        );
    }
}

#[test]
fn validate_waits_for_a_whole_block_as_the_provider_does() {
    let workspace = workspace(
        r#"variable "vault" {}
resource "demo_volume" "a" {
  backup {
    days  = 0
    vault = var.vault
  }
}
"#,
    );
    assert_eq!(workspace.findings("validate"), [""; 0]);
    assert_eq!(workspace.findings("lint --select invalid-value"), ["main.tf:4 invalid-value"]);
}

#[test]
fn a_plan_tries_each_instance_and_repeats_nothing() {
    let workspace = workspace(
        r#"resource "demo_volume" "a" {
  for_each = { small = 1, large = 500 }
  size     = each.value
}
module "child" {
  source = "./child"
  tier   = "cold"
}
# child/main.tf
variable "tier" {}
resource "demo_volume" "b" {
  tier = var.tier
}
"#,
    );
    assert_eq!(workspace.findings("lint --select invalid-value"), ["main.tf:7 invalid-value"]);
    let deep = "lint --select invalid-value --deep";
    assert_eq!(workspace.findings(deep), ["main.tf:3 invalid-value", "main.tf:7 invalid-value"]);
    assert!(workspace.run(deep).stdout.contains("500 (in `demo_volume.a[\"large\"]`)"));
}

#[test]
fn a_value_is_followed_through_calls_that_take_it_apart_and_wrap_it() {
    // How a value is wrapped, and how it is read again.
    let shapes = [
        ("@", "@"),
        ("{ level = @ }", "@.level"),
        ("{ a = { b = @ } }", "try(@.a.b, null)"),
        ("[{ c = @ }]", "@[0].c"),
        ("merge({ e = @ }, {})", "@.e"),
        ("{ d = @ }", "lookup(@, \"d\", null)"),
    ];
    let workspace = workspace("");
    let pairs = shapes.iter().flat_map(|outer| shapes.iter().map(move |inner| (outer, inner)));
    let mut expected = Vec::new();
    for (number, (outer, inner)) in (10..).zip(pairs) {
        let call = |variable: &str, value: String| {
            format!("module \"m\" {{\n  source = \"./m\"\n  {variable} = {value}\n}}\n")
        };
        let passed_on = inner.0.replace('@', &outer.1.replace('@', "var.first"));
        let volume =
            "variable \"last\" {}\nresource \"demo_volume\" \"v\" {\n  tier = var.last\n}\n";
        for (folder, text) in [
            ("", call("first", outer.0.replace('@', "\"cold\""))),
            ("m/", call("next", passed_on) + "variable \"first\" {}\n"),
            ("m/m/", call("last", inner.1.replace('@', "var.next")) + "variable \"next\" {}\n"),
            ("m/m/m/", volume.to_owned()),
        ] {
            workspace.write(&format!("r{number}/{folder}main.tf"), text);
        }
        expected.push(format!("r{number}/main.tf:3 invalid-value"));
    }
    assert_eq!(workspace.findings("lint --select invalid-value"), expected);
    // `validate` keeps fewer values than `lint`.
    assert_eq!(workspace.findings("validate r45"), expected[35..]);
}

#[test]
fn a_value_is_followed_through_each_and_local_objects_but_not_into_no_instance() {
    let workspace = workspace(
        r#"module "on" {
  source = "./m"
  tiers  = { x = "cold" }
}
module "off" {
  source = "./m"
  count  = "0"
  tiers  = { x = "cold" }
}
# m/main.tf
variable "tiers" {}
locals { wrapped = { a = var.tiers } }
module "m" {
  source = "./m"
  all    = local.wrapped
}
# m/m/main.tf
variable "all" {}
module "m" {
  source   = "./m"
  for_each = var.all.a
  by_name  = { y = each.value }
}
# m/m/m/main.tf
variable "by_name" {}
resource "demo_volume" "v" {
  for_each = var.by_name
  tier     = each.value
}
"#,
    );
    assert_eq!(workspace.findings("lint --select invalid-value"), ["main.tf:3 invalid-value"]);
}

#[test]
fn a_long_chain_of_calls_hides_nothing_from_a_short_one() {
    let call = |name: &str, source: &str, value: &str| {
        format!("module \"{name}\" {{\n  source = \"{source}\"\n  tier = {value}\n}}\n")
    };
    let workspace =
        workspace(&(call("long", "./m1", "\"archive\"") + &call("short", "./m7", "\"cold\"")));
    for number in 1..8 {
        let text = call("m", &format!("../m{}", number + 1), "var.tier") + "variable \"tier\" {}\n";
        workspace.write(&format!("m{number}/main.tf"), text);
    }
    workspace
        .write("m8/main.tf", MISSPELT.replace("\"archiv\"", "var.tier") + "variable \"tier\" {}\n");
    assert_eq!(workspace.findings("lint --select invalid-value"), ["main.tf:7 invalid-value"]);
}

#[test]
fn calls_that_wrap_a_value_in_many_ways_hide_no_other_call() {
    let copies: String = (0..40).map(|key| format!("k{key} = var.all, ")).collect();
    let call = |name: &str, value: &str| {
        format!("module \"{name}\" {{\n  source = \"./{name}\"\n  all = {value}\n}}\n")
    };
    let volume = "variable \"all\" {}\nresource \"demo_volume\" \"v\" {\n  tier = var.all\n}\n";
    let workspace = workspace(&(call("m", "\"archive\"") + &call("plain", "\"cold\"")));
    workspace.write("plain/main.tf", volume);
    for depth in 1..7 {
        let text = call("m", &format!("{{ {copies} }}")) + "variable \"all\" {}\n";
        workspace.write(&("m/".repeat(depth) + "main.tf"), text);
    }
    workspace.write(&("m/".repeat(7) + "main.tf"), volume);
    assert_eq!(workspace.findings("lint --select invalid-value"), ["main.tf:7 invalid-value"]);
}

#[test]
fn a_secret_is_not_shown_nor_which_limit_it_breaks() {
    let workspace = workspace("resource \"demo_volume\" \"a\" {\n  password = \"hunter2\"\n}\n");
    let shown = workspace.run("lint").stdout;
    assert!(!shown.contains("hunter"), "{shown}");
    assert!(shown.contains("at least 12 characters") && shown.contains("`@`"), "{shown}");
}

#[test]
fn damaged_limits_are_named_and_leave_the_schema_in_use() {
    let workspace = workspace(&MISSPELT.replace('}', "  colour = 1\n}"));
    let whole = workspace.bytes(LIMITS);
    let mut flipped = whole.clone();
    flipped[whole.len() - 5] ^= 1;
    for damaged in [&whole[..30], &flipped] {
        workspace.write(LIMITS, damaged);
        assert_eq!(workspace.findings("lint"), ["main.tf:3 unknown-argument"]);
        let run = workspace.run("lint");
        assert!((run.stdout + &run.stderr).contains("the limits of hashicorp/demo 1.0.0"));
        assert!(workspace.run("schema list").stdout.contains("its limits are damaged"));
        assert_eq!(workspace.json("schema list")[0]["damaged_limits"], true);
    }
    workspace.write(LIMITS, whole);
    assert!(!workspace.run("schema list").stdout.contains("damaged"));
}

#[test]
fn a_cached_schema_without_limits_is_named_unless_none_could_serve() {
    let workspace = workspace(MISSPELT);
    let gaps =
        |flags: &str| workspace.json(&format!("lint {flags}"))["unchecked"]["other"].to_string();
    assert_eq!(gaps(""), "[]");
    std::fs::remove_file(workspace.path(LIMITS)).expect("the limits are removed");
    let said = gaps("");
    assert!(
        said.contains("values of hashicorp/demo 1.0.0") && said.contains("tfhint sync"),
        "{said}"
    );
    assert_eq!(gaps("--ignore invalid-value"), "[]");
    let schema = std::fs::read(repository("fixtures/limits/schema.json")).expect("the schema");
    workspace.write("schema.json", schema);
    assert_eq!(gaps("--schema schema.json"), "[]");
}

/// A running provider that refuses one tier, and so knows less than its limits do.
struct RefusesArchiv;

impl Validator for RefusesArchiv {
    fn validate(&self, _: Section, _: &str, config: &Value) -> Result<Vec<Complaint>, String> {
        let (summary, path) = ("No such tier".into(), vec![Step::Name("tier".into())]);
        let complaint = Complaint { is_error: true, summary, detail: String::new(), path };
        let is_refused = config.get("tier").and_then(Value::as_str) == Some("archiv");
        Ok(is_refused.then_some(complaint).into_iter().collect())
    }
}

#[test]
fn it_does_not_repeat_what_a_running_provider_says() {
    let workspace =
        workspace(&format!("{MISSPELT}resource \"demo_volume\" \"b\" {{ size = 500 }}\n"));
    let (cache, mut options) = (Cache::at(&workspace.path(".cache")), Options::default());
    let key = cache.list().remove(0);
    let schema = cache.open(&key).expect("the schema").into();
    options.schemas.add_running(key, schema, Box::new(RefusesArchiv));
    options.schemas.use_cache(cache);
    let settings = Settings::fixed(Selection::default());
    let sources =
        Sources::load(&Disk, &[workspace.path("")], Extent::Tree, &settings).expect("files");
    let report = tfhint_rules::lint(&sources, &options, &settings);
    let rules: Vec<_> = report.diagnostics.iter().map(|found| found.rule).collect();
    assert_eq!(rules, ["provider-validation", "invalid-value"]);
}

#[test]
fn schema_show_lists_the_limits_and_clean_removes_them() {
    let workspace = workspace("");
    let shown = workspace.run("schema show demo_volume").stdout;
    assert!(shown.contains("  # It must be `standard` or `archive`.\n  tier = string"), "{shown}");
    assert!(shown.contains("    # It must be from 1 to 35.\n    days = number"), "{shown}");
    assert!(shown.contains("# It cannot be set together with `snapshot`."), "{shown}");
    let json = workspace.json("schema show demo_volume");
    let limits = &json["limits"]["registry.terraform.io/hashicorp/demo"]["resource"]["demo_volume"];
    assert_eq!(limits["nested"]["backup"]["arguments"]["days"]["all"][0]["range"]["max"], 35.0);

    workspace.run("schema clean hashicorp/demo");
    assert!(!workspace.path(LIMITS).exists());
}
