//! No output shows a secret, a part of one, or the text that sets one.

use crate::marked::cases;
use crate::workspace::Workspace;

const SECRET: &str = "hunter2";
const FORMATS: [&str; 8] =
    ["text", "json", "compact", "sarif", "github", "gitlab", "junit", "checkstyle"];

fn printed(workspace: &Workspace, arguments: &str) -> String {
    let run = workspace.run(arguments);
    run.stdout + &run.stderr
}

/// Each case has a finding on or about its secret. Without its marks, the secret would be shown.
#[test]
fn no_command_shows_a_secret() {
    for case in cases("fixtures/secrets") {
        let lints = FORMATS.map(|format| format!("lint --deep --preset all --format {format}"));
        let others =
            ["validate", "plan", "lint --diff --unsafe-fixes", "fmt --check --diff --recursive"];
        let all_output = |text: &str| {
            let workspace = Workspace::with(&crate::marked::files(text));
            let commands = lints.iter().map(String::as_str).chain(others);
            commands.map(|command| printed(&workspace, command)).collect::<String>()
        };
        let shown = all_output(&case.text);
        assert!(!shown.contains(SECRET), "{}\n{shown}", case.name);
        let unmarked = case.text.replace("= true", "= false").replace("sensitive(", "tostring(");
        assert!(all_output(&unmarked).contains(SECRET), "{} tests nothing", case.name);
    }
}

#[test]
fn an_excerpt_keeps_its_columns_and_what_is_public() {
    let workspace = Workspace::with(&[
        (
            "main.tf",
            "variable \"db\" {\n  type = map(number)\n  sensitive = true\n}\nvariable \"n\" {\n  type = number\n}\n",
        ),
        ("terraform.tfvars", "db = { kéy = \"é€\" }\nn = \"public\"\n"),
    ]);
    let text = printed(&workspace, "lint");
    assert!(text.contains("db = { *·* = \"·∗\" }") && text.contains("n = \"public\""), "{text}");
}

#[test]
fn a_fix_that_would_repeat_a_secret_is_not_printed_but_is_made() {
    let workspace = Workspace::main(
        r#"
output "o" {
  value     = "{\"pin\": \"hunter2\", \"at\": \"${path.module}\"}"
  sensitive = true
}
"#,
    );
    let finding = &workspace.json("lint")["diagnostics"][0];
    assert!(finding["rule"] == "json-in-template" && finding["fix"].is_null(), "{finding}");
    let diff = workspace.run("lint --diff --unsafe-fixes");
    assert!(diff.stdout.contains("jsonencode") && !diff.stdout.contains(SECRET));
    assert!(diff.stderr.contains("does not apply"));
    workspace.run("lint --fix --unsafe-fixes");
    assert!(workspace.read("main.tf").contains("pin = \"hunter2\""));
}

#[test]
fn formatting_standard_input_masks_a_diff_but_not_the_result() {
    let text = "variable \"a\" {\ndefault = \"hunter2\"\nsensitive = true\n}\n";
    let workspace = Workspace::main("");
    assert!(workspace.run_with_input("fmt --diff -", text).stdout.contains("-default = *********"));
    assert!(workspace.run_with_input("fmt -", text).stdout.contains(SECRET));
}

#[test]
fn an_argument_that_the_schema_calls_sensitive_is_masked() {
    let schema = r#"{"format_version": "1.0", "provider_schemas": {"registry.terraform.io/hashicorp/acme": {"resource_schemas":
        {"acme_db": {"block": {"attributes": {"pin": {"type": "number", "optional": true, "sensitive": true}}}}}}}}"#;
    let resource = "resource \"acme_db\" \"a\" {\n  pin = \"hunter2\"\n}\n";
    let workspace = Workspace::with(&[("main.tf", resource), ("schema.json", schema)]);
    assert!(printed(&workspace, "lint --schema schema.json").contains("pin = \"*******\""));
}

const SECRET_MODULE: &str = r#"# m/main.tf
variable "pw" { sensitive = true }
variable "size" { default = 1 }
output "o" {
  value     = [var.pw]
  sensitive = true
}
output "size" { value = var.size }
"#;

/// Each text has a finding on the line of its secret, or one that would name it. `public` stays.
fn assert_hidden(start: &str, texts: &[&str]) {
    for text in texts {
        let text = format!("{SECRET_MODULE}{start}{text}\n");
        let workspace = Workspace::with(&crate::marked::files(&text)[1..]);
        workspace.write("u/data.yaml", "pw: hunter2\npin: 2222222\n");
        let shown = printed(&workspace, "lint --deep --min-severity warning");
        let is_masked = shown.contains("***") || shown.contains("may hold a secret");
        let is_shown = shown.to_lowercase().contains(SECRET) || shown.contains("2222222");
        assert!(is_masked && !is_shown, "{text}\n{shown}");
        assert_eq!(text.contains("public"), shown.contains("public"), "{text}\n{shown}");
    }
}

#[test]
fn the_command_line_and_the_environment_of_a_unit_show_no_secret() {
    let start = "# u/terragrunt.hcl\nterraform {\n";
    let texts = [
        ("../m", r#"arguments = ["-var", "pw=hunter2", "-var=size=public", local.no]"#),
        ("../m", r#"arguments = ["-var=pw=a${local.no}hunter2", "-var", "pww=hunter2"]"#),
        ("../m", r#"arguments = ["-backend-config=password=hunter2", "-lock=public", local.no]"#),
        ("../m", r#"env_vars = { TF_CLI_ARGS = "-var pw=hunter2", A = local.no }"#),
        ("../m", r#"env_vars = { ARM_CLIENT_SECRET = "hunter2", A = "public", B = local.no }"#),
        ("tfr:///a/b/c", r#"env_vars = { TF_VAR_size = "hunter2", A = local.no }"#),
        ("tfr:///a/b/c", r#"arguments = ["-var", "size=hunter2", local.no]"#),
    ]
    .map(|(source, line)| {
        format!(
            "source = {source:?}\nextra_arguments \"a\" {{\ncommands = [\"plan\"]\n{line}\n}}\n}}"
        )
    });
    assert_hidden(start, &texts.each_ref().map(String::as_str));
}

#[test]
fn the_other_parts_of_a_unit_show_no_secret() {
    let data = "inputs = { pw = [local.data.pw, local.data.pin] }\n\
        locals {\n  data = yamldecode(file(\"data.yaml\"))\n";
    assert_hidden(
        "# u/terragrunt.hcl\nterraform { source = \"../m\" }\n",
        &[
            "remote_state {\n  backend = \"http\"\n  \
             config = { password = \"hunter2\", address = \"public\", a = local.no }\n}",
            "generate \"a\" {\n  path = \"a.auto.tfvars\"\n  if_exists = \"skip\"\n  \
             contents = \"size = \\\"public\\\"\\npw = \\\"hunter2\\\"${local.no}\"\n}",
            "generate \"a\" {\n  path = \"a.tf\"\n  if_exists = \"skip\"\n  contents = <<-EOT\n  \
             provider \"a\" {\n    secret_key = \"hunter2${local.no}\"\n  }\n  EOT\n}",
            "# v/terragrunt.hcl\nterraform { source = \"git::https://me:hunter2@a.invalid/${local.no}\" }",
            &format!("{data}  a = {{ b = 1 }}[local.data.pw]\n}}"),
            "locals { held = \"hunter2${local.no}\" }\ngenerate \"a\" {\n  path = \"a.auto.tfvars\"\n  \
             if_exists = \"skip\"\n  contents = \"pw = \\\"${local.held}\\\"\"\n}",
            &format!("{data}  a = [1][local.data.pin]\n}}"),
            &format!("{data}  loud = upper(local.data.pw)\n  a = {{ b = 1 }}[local.loud]\n}}"),
        ],
    );
}

#[test]
fn a_module_shows_no_secret_of_a_data_file_or_a_backend() {
    assert_hidden(
        "# u/main.tf\n",
        &[
            "locals {\n  data = yamldecode(file(\"${path.module}/data.yaml\"))\n}\n\
             module \"m\" {\n  source = \"../m\"\n  pw = local.data.pw\n  size = { b = 1 }[local.data.pw]\n}",
            "terraform {\n  backend \"http\" { password = \"hunter2${var.no}\" }\n}",
        ],
    );
}

#[test]
fn a_test_shows_no_secret_that_it_misspells_or_repeats() {
    let run = |condition: &str| {
        format!(
            "# m/a.tftest.hcl\nrun \"a\" {{\n  variables {{\n    pw = \"hunter2-a\"\n  }}\n  assert {{\n    \
             condition = {condition} && output.no == \"public\"\n    error_message = \"No.\"\n  }}\n}}"
        )
    };
    assert_hidden(
        "",
        &[
            "# m/a.tftest.hcl\nrun \"a\" {\n  variables { pww = \"hunter2\" }\n}",
            "# m/a.tftest.json\n{\"run\": {\"public\": {\"variables\": {\"pww\": \"hunter2\"}}}}",
            "# m/a.tftest.json\n{\"run\": {\"public\": {\"variables\": {\"pw\": \"hunter2\", \"no\": true}}}}",
            &run("path.module == \"a/hunter2-a\""),
            &run("var.pw != \"hunter2-b\""),
            &run("startswith(output.o[0], \"hunter2\")"),
            &run("contains([\"hunter2\"], var.pw)"),
            &(run("terraform_data.a.output[0] == \"hunter2\"")
                + "\n# m/more.tf\nresource \"terraform_data\" \"a\" { input = [var.pw] }"),
            &run("path.module == \"db://hunter2:abcd@a\"").replace("hunter2-a", "abcd"),
        ],
    );
}

#[test]
fn what_a_half_typed_block_mentions_is_not_shown() {
    let uses = [
        "output \"o\" {\n  value = local.db.\n  sensitive = true\n}",
        "output \"o\" {\n  value = upper(local.db\n  sensitive = true\n}",
        "output \"o\" {\n  value = local.db\n  description = \"\n  sensitive = true\n}",
        "output \"o\" {\n  value = local.db\n  sensitive = true\n",
        "output \"o\"\n  value = local.db\n  sensitive = true\n}",
        "output {\n  value = local.db\n  sensitive = true\n}",
        "locals {\n  a = sensitive([local.db, \"hunter2\"\n}",
        "locals {\n  a = local.db +\n}\noutput \"o\" {\n  value = local.a\n  sensitive = true\n}",
        "resource \"a_b\" \"c\" {\n  pin = local.db +\n  password = \"hunter2\n}",
        "module \"m\" {\n  source = \"../m\"\n  pw = local.db +\n}",
        "module \"m\" {\n  source = \"../m\"\n  p = local.db\n}",
        "module \"m\" {\n  source = \"a/b/c\"\n  password = local.db\n}",
        "module \"c\" {\n  source = \"../c\"\n  pin = local.db\n}\n\
         # c/main.tf\nvariable \"pin\" {\n  description = \"a\n  sensitive = true\n",
        "module \"c\" {\n  source = \"../c\"\n  pin = local.db\n}\n\
         # c/main.tf\nvariable \"pin {\n  sensitive = true\n}",
    ];
    let start = "# u/main.tf\nlocals {\n  db = [\"hunter2\", var.no]\n}\n\
        locals {\n  open = [\"public\", var.none]\n}\n";
    let texts = uses.map(|text| format!("{start}# u/use.tf\n{text}"));
    assert_hidden("", &texts.each_ref().map(String::as_str));
}

#[test]
fn damage_far_from_any_secret_masks_nothing() {
    let text = "locals {\n  a = [\"public\", var.no]\n}\noutput \"o\" {\n  value = local.a.\n}\n";
    let shown = printed(&Workspace::main(text), "lint");
    assert!(shown.contains("public") && !shown.contains("***"), "{shown}");
}

#[cfg(unix)]
#[test]
fn a_secret_is_masked_under_every_name_of_its_file() {
    let workspace = Workspace::with(&[
        ("a/main.tf", "variable \"pw\" { type = string }\n"),
        ("b/main.tf", "variable \"pw\" {\n  type = string\n  sensitive = true\n}\n"),
        ("values.txt", "pw = [\"hunter2\"]\n"),
    ]);
    workspace.link("a/terraform.tfvars", "../values.txt");
    workspace.link("b/terraform.tfvars", "../values.txt");
    let shown = printed(&workspace, "lint");
    assert_eq!(shown.matches("pw = [\"*******\"]").count(), 2, "{shown}");
}

#[test]
fn inputs_with_computed_names_show_no_secret() {
    assert_hidden(
        "# m/n.tf\nvariable \"n\" { type = number }\n# u/terragrunt.hcl\nterraform { source = \"../m\" }\n",
        &[
            r#"inputs = { for k, v in { PW = "hunter2", N = "a" } : lower(k) => v }"#,
            r#"inputs = jsondecode("{\"pw\": \"hunter2\", \"n\": []}")"#,
            r#"inputs = merge(zipmap(["pw"], ["hunter2"]), { size = ["public", local.no] })"#,
            r#"inputs = zipmap(["pw", "size"], ["hunter2", local.no])"#,
            r#"inputs = { (lower("PW")) = "hunter2", size = local.no }"#,
            "locals {\n  raw = { PW = \"hunter2\", SIZE = local.no }\n  \
             all = { for k, v in local.raw : lower(k) => v }\n}\ninputs = local.all",
        ],
    );
}

#[test]
fn no_login_to_a_backend_or_a_provider_is_shown() {
    let local = "locals {\n  a = [\"hunter2\", var.no]\n}\n";
    assert_hidden(
        "# u/main.tf\n",
        &[
            "terraform {\n  cloud { token = \"hunter2${var.no}\" }\n}",
            "terraform {\n  backend \"http\" { address = \"https://me:hunter2@public/${var.no}\" }\n}",
            "data \"terraform_remote_state\" \"a\" {\n  backend = \"s3\"\n  \
             config = { secret_key = \"hunter2\", bucket = \"public\", key = var.no }\n}",
            &format!("{local}provider \"a\" {{ secret_key = local.a[0] }}"),
            &format!("{local}provider \"a\" {{ url = \"https://me:${{local.a[0]}}@a.invalid\" }}"),
            "# v/terragrunt.hcl\nremote_state {\n  backend = \"http\"\n  \
             config = { address = \"https://me:hunter2@public/${local.no}\" }\n}",
        ],
    );
}

#[test]
fn formatting_shows_no_secret_of_a_file_that_nothing_reads() {
    let text = "secret_key   = \"hunter2\"\naddress = \"https://me:hunter2@public\"\n";
    let workspace = Workspace::with(&[("main.tf", ""), ("backend.hcl", text)]);
    let shown = printed(&workspace, "fmt --diff --check --terragrunt");
    assert!(shown.contains("public") && !shown.contains(SECRET), "{shown}");
}

#[test]
fn an_ellipsis_in_advice_is_not_taken_for_a_secret() {
    let text = "variable \"a\" {\n  default = \"hunter2\"\n  sensitive = true\n}\nresource \"b_c\" \"d\" {}\n";
    let shown = printed(&Workspace::main(text), "lint --select required-providers");
    assert!(shown.contains("\"…\"") && !shown.contains("***"), "{shown}");
}

#[test]
fn a_space_before_the_parenthesis_hides_no_call_in_a_broken_module() {
    let workspace = Workspace::main("locals {\n  x = sensitive (\"HUSH\")\n}\nunknown {}\n");
    let shown = workspace.run("lint").stdout;
    assert!(shown.contains("sensitive (\"****\")") && !shown.contains("HUSH"), "{shown}");
}
