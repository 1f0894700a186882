use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;
use miette::{Result, bail};
use tfhint_config::{Disk, Extent, Omitted, Reason, Severity};
use tfhint_rules::Choices;

use crate::engine::{EngineArguments, outline, without_lint_rules};
use crate::fail_on_unchecked::FailOnUnchecked;
use crate::output::{self, Format, Presentation};

#[derive(Args)]
#[command(args_override_self = true)]
pub(crate) struct Arguments {
    /// The folder of the root module
    #[arg(default_value = ".")]
    folder: PathBuf,
    /// Print JSON, as --format json does
    #[arg(long, conflicts_with = "format")]
    json: bool,
    /// Also run the lint rules
    #[arg(long)]
    hints: bool,
    #[command(flatten)]
    fail_on_unchecked: FailOnUnchecked,
    /// Print no colours
    #[arg(long)]
    no_color: bool,
    /// Also write the findings to this file, as JSON
    #[arg(long, value_name = "FILE")]
    json_into: Option<PathBuf>,
    /// Do not check test files
    #[arg(long)]
    no_tests: bool,
    /// The folder of the test files, relative to the module
    #[arg(long, value_name = "FOLDER", default_value = "tests")]
    test_directory: String,
    #[command(flatten)]
    unused: UnusedFlags,
    /// How to print findings
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    engine: EngineArguments,
}

// The flags of `terraform validate` and `tofu validate` that change nothing here: query files
// are not validated, variables count as unknown, and each finding is shown in full.
// A doc comment would replace the description of the command.
#[derive(Args)]
struct UnusedFlags {
    #[arg(long, hide = true)]
    query: bool,
    #[arg(long, hide = true)]
    var: Vec<String>,
    #[arg(long, hide = true)]
    var_file: Vec<PathBuf>,
    #[arg(long, hide = true)]
    compact_warnings: bool,
    #[arg(long, hide = true)]
    consolidate_warnings: bool,
    #[arg(long, hide = true)]
    consolidate_errors: bool,
    #[arg(long, hide = true)]
    concise: bool,
    #[arg(long, hide = true)]
    show_sensitive: bool,
    #[arg(long, hide = true)]
    deprecation: Option<String>,
}

impl UnusedFlags {
    /// Fails on the same malformed options as Terraform does.
    fn check(&self) -> Result<()> {
        if self.var.iter().any(|setting| !setting.contains('=')) {
            bail!(help = "Write `-var NAME=VALUE`.", "a `-var` option has no `=`");
        }
        match self.var_file.iter().find(|path| !path.exists()) {
            Some(path) => bail!("there is no variables file {}", path.display()),
            None => Ok(()),
        }
    }
}

pub(crate) fn run(arguments: &Arguments) -> Result<ExitCode> {
    arguments.unused.check()?;
    let choices = if arguments.hints { Choices::default() } else { without_lint_rules() };
    let tests = (!arguments.no_tests).then(|| arguments.test_directory.clone());
    let Arguments { engine, folder, .. } = arguments;
    let settings = engine.settings_for_root(folder, choices)?.with_tests(tests);
    let outline = outline(&Disk, std::slice::from_ref(folder), Extent::Configuration, &settings)?;
    let (tree, options) = engine.load_last(&outline, &settings)?;
    let sources = tree.sources();
    let mut report = tfhint_rules::lint_tree(tree, &options, &settings, |_, _| {});
    if arguments.unused.query {
        let reason = Reason::new("tfhint does not read them", "run `terraform validate -query`");
        report.unchecked.add(Omitted::Other(".tfquery.hcl files".into()), [], reason);
    }
    if let Some(path) = &arguments.json_into {
        output::save_json(sources, &report, path)?;
    }
    let format = if arguments.json { Format::Json } else { arguments.format };
    output::print_report(
        sources,
        &report,
        &Presentation { format, is_plain: arguments.no_color, ..Presentation::default() },
    )?;
    let has_gaps = arguments.fail_on_unchecked.is_met(&report, sources, &settings);
    Ok(output::status(&report, has_gaps || report.count(Severity::Error) > 0))
}
