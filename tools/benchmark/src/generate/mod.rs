//! Configurations of any size. They use only the built-in provider.

pub(crate) mod policies;
pub(crate) mod terragrunt;
pub(crate) mod test_files;

use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use miette::{IntoDiagnostic, Result};

/// Names with content. Both are made as they are written, so that this program stays small.
pub(crate) type Files = Box<dyn Iterator<Item = (String, Text)>>;
pub(crate) type Text = Box<dyn Iterator<Item = String>>;

pub(crate) fn write(folder: &Path, mut files: Files) -> Result<PathBuf> {
    let write = |(name, mut text): (String, Text)| {
        let path = folder.join(name);
        std::fs::create_dir_all(path.parent().unwrap_or(folder))?;
        let mut file = BufWriter::new(std::fs::File::create(path)?);
        text.try_for_each(|piece| file.write_all(piece.as_bytes()))?;
        file.flush()
    };
    files.try_for_each(write).into_diagnostic()?;
    Ok(folder.to_owned())
}

/// `pattern` once for each number below `count`, with `@` for the number and `^` for the next.
pub(crate) fn each(count: usize, pattern: &'static str) -> Text {
    Box::new(
        (0..count)
            .map(move |n| pattern.replace('@', &n.to_string()).replace('^', &(n + 1).to_string())),
    )
}

pub(crate) fn once(text: impl Into<String>) -> Text {
    Box::new(std::iter::once(text.into()))
}

pub(crate) fn file<const N: usize>(name: impl Into<String>, parts: [Text; N]) -> (String, Text) {
    (name.into(), Box::new(parts.into_iter().flatten()))
}

pub(crate) fn listed<const N: usize>(files: [(String, Text); N]) -> Files {
    Box::new(files.into_iter())
}

/// `count` files, with `@` and `^` in their names and their text as in [`each`].
pub(crate) fn numbered(count: usize, name: &'static str, text: &'static str) -> Files {
    Box::new(each(count, name).zip(each(count, text)).map(|(name, text)| file(name, [once(text)])))
}

fn module<const N: usize>(parts: [Text; N]) -> Files {
    Box::new(std::iter::once(file("main.tf", parts)))
}

/// A variable, a local value, a resource and an output, as modules usually have them.
const SLICE: &str = r#"
variable "settings_@" {
  description = "The names and tags of one group of servers."
  type        = map(object({ size = optional(number, 1), tags = map(string) }))
  default     = {}
}

locals {
  servers_@ = { for name, server in var.settings_@ : lower(name) => server if server.size > 0 }
}

resource "terraform_data" "server_@" {
  for_each = local.servers_@
  input    = merge(each.value.tags, { Name = "server-${each.key}", Size = format("%d GiB", each.value.size) })
}

output "ids_@" {
  value = try([for server in terraform_data.server_@ : server.id], [])
}
"#;

pub(crate) fn tree(modules: usize) -> Files {
    Box::new((0..modules).map(|n| {
        let call = if n % 4 == 0 {
            String::new()
        } else {
            format!("module \"base\" {{\n  source = \"../m{}\"\n}}\n", n - n % 4)
        };
        file(format!("m{n}/main.tf"), [once(call), each(5 + n % 30, SLICE)])
    }))
}

pub(crate) fn files(count: usize) -> Files {
    numbered(count, "f@.tf", SLICE)
}

pub(crate) fn resources(count: usize) -> Files {
    module([each(count, SLICE)])
}

pub(crate) fn long_file(lines: usize) -> Files {
    let entries = each(lines, "    key_@ = { name = \"value @\", ports = [@, ^] } # entry @\n");
    module([once("output \"table\" {\n  value = {\n"), entries, once("  }\n}\n")])
}

/// A finding makes tfhint ask whether the module is for Terraform 0.11.
pub(crate) fn ambiguous_file(lines: usize) -> Files {
    Box::new(long_file(lines).chain([file("variables.tf", [once("variable \"unused\" {}\n")])]))
}

pub(crate) fn findings(count: usize) -> Files {
    module([each(count, "output \"o@\" {\n  value = \"${lookup({ a = @ }, \"a\")}\"\n}\n\n")])
}

pub(crate) fn ignore_comments(count: usize) -> Files {
    module([each(
        count,
        "# tfhint-ignore: interpolation-only, legacy-splat\noutput \"o@\" {\n  value = \"${path.root}\"\n}\n",
    )])
}

pub(crate) fn calls(count: usize) -> Files {
    let call = "module \"m@\" {\n  source     = \"./child\"\n  settings_0 = { a = { tags = {} } }\n}\noutput \"o@\" {\n  value = module.m@.ids_0\n}\n";
    listed([file("main.tf", [each(count, call)]), file("child/main.tf", [each(10, SLICE)])])
}

pub(crate) fn inputs(count: usize) -> Files {
    let call = [
        once("module \"m\" {\n  source = \"./child\"\n"),
        each(count, "  settings_@ = {}\n"),
        once("}\n"),
    ];
    listed([file("main.tf", call), file("child/main.tf", [each(count, SLICE)])])
}

/// Every other entry is redundant.
pub(crate) fn depends_on(count: usize) -> Files {
    module([
        each(
            count / 2,
            "resource \"terraform_data\" \"a@\" {}\nresource \"terraform_data\" \"b@\" {}\n",
        ),
        once("resource \"terraform_data\" \"last\" {\n  input = [\n"),
        each(count / 2, "    terraform_data.a@.id,\n"),
        once("  ]\n  depends_on = [\n"),
        each(count / 2, "    terraform_data.a@,\n    terraform_data.b@,\n"),
        once("  ]\n}\n"),
    ])
}

/// Each link is compared, and read by a resource that has `depends_on`.
pub(crate) fn chain(length: usize) -> Files {
    let link = "locals {\n  l^ = local.l@\n}\nresource \"terraform_data\" \"r@\" {\n  input      = [local.l^, local.l^ == \"a\"]\n  depends_on = [terraform_data.other]\n}\n";
    let start = "resource \"terraform_data\" \"first\" {}\nresource \"terraform_data\" \"other\" {}\nlocals {\n  l0 = terraform_data.first.id\n}\n";
    module([once(start), each(length, link)])
}

pub(crate) fn instances(count: usize) -> Files {
    let input = "{ name = format(\"server-%05d\", count.index), network = cidrsubnet(\"10.0.0.0/8\", 16, count.index) }";
    module([once(format!(
        "resource \"terraform_data\" \"server\" {{\n  count = {count}\n  input = {input}\n}}\n"
    ))])
}

/// For Terraform 0.11. The output earns a TODO.
const LEGACY_SLICE: &str = "variable \"v@\" {\n  type = \"map\"\n}\noutput \"o@\" {\n  value = \"${var.v@[var.missing_@]}\"\n}\n";

pub(crate) fn legacy_tree(modules: usize) -> Files {
    Box::new((0..modules).map(|n| file(format!("m{n}/main.tf"), [each(3, LEGACY_SLICE)])))
}

pub(crate) fn legacy_variables(count: usize) -> Files {
    let values = file("terraform.tfvars", [each(count, "v@ {\n  size = @\n}\n")]);
    listed([file("main.tf", [each(count, LEGACY_SLICE)]), values])
}
