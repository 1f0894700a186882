//! `tfhint plan` beside what `terraform plan` did for the scenarios in fixtures/plan.
//!
//! A scenario's files under `before/` were applied to make its state. With real Terraform at hand,
//! the test records the answers again first.

use std::collections::BTreeMap;

use rayon::prelude::*;
use serde_json::{Value, json};

use crate::marked::{Case, cases, files};
use crate::terraform::Terraform;
use crate::workspace::{Workspace, repository};

const RECORDED: &str = "fixtures/plan/recorded.jsonl";

/// What both programs must agree on.
fn summary(plan: &Value) -> Value {
    let all = |name: &str| plan[name].as_array().into_iter().flatten();
    let instances: BTreeMap<_, _> = all("resource_changes")
        .map(|found| {
            let change = &found["change"];
            let is_import = change["importing"].is_object();
            let reason = &found["action_reason"];
            // tfhint predicts no update, and a replacement only of a tainted object.
            let stays = change["actions"][0] == "update"
                || change["actions"][1].is_string() && reason != "replace_because_tainted";
            let action = match (is_import, stays) {
                (true, _) => &json!("import"),
                (_, true) => &json!("no-op"),
                _ => &change["actions"][0],
            };
            let reason = if action == "forget" || stays { &Value::Null } else { reason };
            let facts: Vec<_> = [action, reason, &found["previous_address"]]
                .into_iter()
                .filter_map(Value::as_str)
                .collect();
            (found["address"].as_str().unwrap_or_default(), facts.join(" "))
        })
        .collect();
    let output = |change: &Value| {
        if change["after_sensitive"] == true {
            json!("sensitive")
        } else {
            json!([change["after"], change["after_unknown"]])
        }
    };
    let outputs: BTreeMap<_, _> = plan["output_changes"]
        .as_object()
        .into_iter()
        .flatten()
        .map(|(name, change)| (name, output(change)))
        .collect();
    let checks = all("checks").filter(|check| check["address"]["kind"] == "check");
    let checks: BTreeMap<_, _> = checks
        .map(|check| {
            (check["address"]["to_display"].as_str().unwrap_or_default(), &check["status"])
        })
        .collect();
    json!({ "instances": instances, "outputs": outputs, "checks": checks })
}

fn record(terraform: &Terraform, case: &Case) -> Value {
    let workspace = Workspace::with(&files(&case.text));
    let (root, before) = (workspace.path(""), workspace.path("before"));
    let mut record = json!({ "name": case.name });
    if before.exists() {
        terraform.run(&before, "get");
        assert!(terraform.run(&before, "apply -auto-approve").status.success(), "{}", case.name);
        workspace.write("terraform.tfstate", workspace.bytes("before/terraform.tfstate"));
        record["states"] =
            json!([terraform.json(&before, "state pull"), terraform.json(&before, "show -json")]);
    }
    terraform.run(&root, "get");
    let planned = terraform.run(&root, &format!("plan -input=false -out=saved {}", case.flags));
    record["plan"] = if planned.status.success() {
        summary(&terraform.json(&root, "show -json saved"))
    } else {
        json!("error")
    };
    record
}

#[test]
fn plans_agree_with_terraform() {
    let mut cases = cases("fixtures/plan");
    cases.sort_by(|a, b| a.name.cmp(&b.name));
    if let Some(terraform) = Terraform::from_environment() {
        let lines: String =
            cases.par_iter().map(|case| format!("{}\n", record(&terraform, case))).collect();
        std::fs::write(repository(RECORDED), lines).expect("the answers are written");
    }
    let recorded = std::fs::read_to_string(repository(RECORDED)).expect("the answers are there");
    assert_eq!(recorded.lines().count(), cases.len());
    assert_agreement(
        &cases,
        recorded.lines().map(|line| serde_json::from_str(line).expect("JSON")),
        "",
    );
}

#[test]
fn plans_agree_with_opentofu() {
    let Some(tofu) = Terraform::tofu_from_environment() else { return };
    let cases = cases("fixtures/plan");
    let records: Vec<_> = cases.par_iter().map(|case| record(&tofu, case)).collect();
    assert_agreement(&cases, records.into_iter(), "--dialect tofu");
}

fn assert_agreement(cases: &[Case], records: impl Iterator<Item = Value>, flags: &str) {
    let mut disagreements = Vec::new();
    for (case, record) in cases.iter().zip(records) {
        assert_eq!(record["name"], case.name);
        let workspace = Workspace::with(&files(&case.text));
        let states = record["states"]
            .as_array()
            .map_or(vec![None], |states| states.iter().map(Some).collect());
        for state in states {
            state.inspect(|state| workspace.write("state.json", state.to_string()));
            let plan = workspace.json(&format!(
                "plan {flags} {} {}",
                case.flags,
                state.map_or("", |_| "--state state.json")
            ));
            let found = if plan["valid"] == true { summary(&plan) } else { json!("error") };
            if found != record["plan"] {
                disagreements.push(format!(
                    "{}\n  Terraform: {}\n  tfhint:    {found} {}",
                    case.name, record["plan"], plan["diagnostics"][0]["summary"]
                ));
            }
        }
    }
    assert!(disagreements.is_empty(), "{}", disagreements.join("\n"));
}
