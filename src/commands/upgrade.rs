mod providers;
mod supply;

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::RwLock;

use clap::{Args, ValueEnum};
use miette::{IntoDiagnostic, Result, WrapErr, bail};
use tfhint_config::{Disk, Extent};
use tfhint_rules::Choices;
use tfhint_upgrade::{Group, Migration, MinorRelease, Request, Upgrade, Verdict};
use tfhint_values::counted;

use super::lint::FailOn;
use crate::engine::{EngineArguments, secrets_in, unreadable};
use crate::fail_on_unchecked::FailOnUnchecked;
use crate::output::diff::Patch;
use crate::output::escape::printable;
use crate::output::{self, Format, Paths, Presentation};
use providers::ProviderArguments;
use supply::Supply;

/// What a shell reports for a program that Ctrl-C ended.
const INTERRUPTED: i32 = 130;

/// Held for reading while a group of files is replaced. Ctrl-C takes it for writing, so the current
/// group finishes and no other starts.
static WRITING: RwLock<()> = RwLock::new(());

#[derive(Args)]
pub(crate) struct Arguments {
    /// Folders to search for modules; for a file, its whole module is upgraded
    #[arg(default_value = ".")]
    paths: Vec<PathBuf>,
    /// The Terraform release that the modules are written for [default: detected for each module]
    #[arg(long, value_name = "RELEASE")]
    from: Option<MinorRelease>,
    /// The Terraform release to upgrade to
    #[arg(long, value_name = "RELEASE", default_value_t = MinorRelease::CURRENT)]
    to: MinorRelease,
    /// Also make these optional changes
    #[arg(long, value_enum, value_delimiter = ',', value_name = "STEP")]
    with: Vec<Step>,
    #[command(flatten)]
    providers: ProviderArguments,
    /// Print the changes as a diff, and write nothing
    #[arg(long)]
    diff: bool,
    /// List the files that would change, and write nothing
    #[arg(long)]
    check: bool,
    /// Exit with 1 if a finding has at least this severity
    #[arg(long, value_enum, default_value_t)]
    fail_on: FailOn,
    #[command(flatten)]
    fail_on_unchecked: FailOnUnchecked,
    /// How to print findings
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    engine: EngineArguments,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Step {
    /// Replace `template_file` data sources by calls of `templatefile`
    Templatefile,
    /// Replace `null_resource` by `terraform_data`, with `moved` blocks
    TerraformData,
}

pub(crate) fn run(arguments: &Arguments) -> Result<ExitCode> {
    arguments.check_consistency()?;
    let finish_group_and_exit = || {
        let _between_groups = WRITING.write();
        std::process::exit(INTERRUPTED);
    };
    ctrlc::set_handler(finish_group_and_exit).into_diagnostic().wrap_err("cannot handle Ctrl-C")?;
    let settings = arguments.engine.settings(Choices::default());
    let (original, mut options) =
        arguments.engine.load(&Disk, &arguments.paths, Extent::Tree, &settings)?;
    let needs_old_secrets = arguments.diff || !arguments.providers.is_empty();
    let secrets =
        if needs_old_secrets { secrets_in(&original, &options) } else { Default::default() };
    let supply = Supply { paths: &arguments.paths, engine: &arguments.engine };
    let targets = arguments.providers.targets(&original, &mut options, &supply)?;
    let recipes = arguments.providers.recipes(&original, &settings, &targets)?;
    let original = arguments.diff.then_some(original);
    let plan = Request {
        paths: &arguments.paths,
        workspace: &[],
        preferences: &settings,
        options: &options,
        from: arguments.from,
        to: arguments.to,
        to_templatefile: arguments.with.contains(&Step::Templatefile),
        to_terraform_data: arguments.with.contains(&Step::TerraformData),
    };
    let upgrade =
        plan.run_with(Migration { targets: &targets, recipes: &recipes }).map_err(unreadable)?;
    let sources = plan.load(&upgrade.result).map_err(unreadable)?;
    let (mut report, groups) = (upgrade.report(&plan, &sources), upgrade.groups(&plan, &sources));
    report.secrets = report.secrets.with_those_of(&secrets, &sources).into();
    let (paths, writes) = (Paths::new(), !arguments.diff && !arguments.check);
    let changes = || groups.iter().flat_map(|group| &group.changes);
    output::note_unsearched(&sources, &paths);

    if writes && !write(&groups, &paths) {
        return Ok(crate::exit::FAILURE.into());
    }
    if let Some(original) = original {
        let secrets = secrets.with_those_of(&report.secrets, &original);
        let patch = Patch { sides: ["a", "b"], secrets: [&secrets, &report.secrets] };
        output::to_stdout(|out| {
            changes().try_for_each(|change| {
                let original = change.original.as_deref().unwrap_or_default();
                patch.write(
                    out,
                    &change.path,
                    &paths.show(&change.path),
                    [original, &change.content],
                )
            })
        })?;
        output::print_findings_aside(&sources, &report).into_diagnostic()?;
    } else {
        if arguments.check {
            changes().for_each(|change| {
                output::note(&format!("Would change {}", paths.show(&change.path)))
            });
        }
        output::print_report(
            &sources,
            &report,
            &Presentation { format: arguments.format, ..Presentation::default() },
        )?;
    }
    let mut lines = summary(&upgrade, changes().count(), arguments.to, writes);
    if !targets.is_empty() {
        lines.extend(providers::summary(
            &targets,
            &upgrade.outcomes,
            tfhint_upgrade::decisions(&report),
        ));
    }
    for line in lines {
        if arguments.format == Format::Text && !arguments.diff {
            output::to_stdout(|out| writeln!(out, "{}", printable(&line)))?;
        } else {
            output::note(&line);
        }
    }
    let is_pending =
        !writes && changes().next().is_some() && !matches!(arguments.fail_on, FailOn::Never);
    let has_gaps = arguments.fail_on_unchecked.is_met(&report, &sources, &settings);
    Ok(output::status(&report, has_gaps || is_pending || arguments.fail_on.is_met(&report)))
}

impl Arguments {
    fn check_consistency(&self) -> Result<()> {
        if self.diff && self.format != Format::Text {
            bail!("--diff prints a diff, so it cannot be combined with --format");
        }
        if self.to <= MinorRelease::LEGACY || self.from.is_some_and(|from| from > self.to) {
            bail!("--to must be 0.12 or later, and no earlier than --from");
        }
        if self.with.contains(&Step::TerraformData) && self.to < MinorRelease::MOVES_BETWEEN_TYPES {
            bail!(
                "--with terraform-data needs --to {} or later",
                MinorRelease::MOVES_BETWEEN_TYPES
            );
        }
        if !self.providers.is_empty() && self.to < MinorRelease::MOVES_BY_PROVIDERS {
            bail!("--provider needs --to {} or later", MinorRelease::MOVES_BY_PROVIDERS);
        }
        Ok(())
    }
}

/// Returns whether everything was written.
fn write(groups: &[Group], paths: &Paths) -> bool {
    let (mut is_complete, mut written) = (true, 0);
    for group in groups {
        let _uninterrupted = WRITING.read();
        let Err(failure) = group.write() else {
            written += group.changes.len();
            continue;
        };
        is_complete = false;
        output::note(&format!(
            "error: cannot write {}: {}",
            paths.show(&failure.path),
            failure.error
        ));
        output::note(
            "  Its module, and those that call it or that it calls, were left as they were.",
        );
        for path in &failure.unrestored {
            output::note(&format!(
                "error: {} was upgraded and could not be put back",
                paths.show(path)
            ));
        }
    }
    if !is_complete {
        let written = counted(written, "file");
        output::note(&format!(
            "The upgrade changed {written} and is not complete. Run it again to finish."
        ));
    }
    is_complete
}

fn summary(upgrade: &Upgrade, files: usize, to: MinorRelease, is_written: bool) -> Vec<String> {
    let kinds = [
        (Verdict::Legacy, "for 0.11"),
        (Verdict::Current, "for 0.12 or later"),
        (Verdict::Ambiguous, "valid in both 0.11 and later"),
        (Verdict::Unreadable, "skipped"),
    ];
    let count = |wanted| upgrade.verdicts.values().filter(|verdict| **verdict == wanted).count();
    let counts = kinds.iter().filter(|(verdict, _)| count(*verdict) > 0);
    let counts: Vec<_> =
        counts.map(|(verdict, kind)| format!("{} {kind}", count(*verdict))).collect();
    let verb = if is_written { "Changed" } else { "Would change" };
    let mut lines = vec![match (files, counts.join(", ")) {
        (_, modules) if modules.is_empty() => return Vec::new(),
        (0, modules) => format!("Nothing to change for Terraform {to}. Modules: {modules}."),
        (_, modules) => {
            format!("{verb} {} for Terraform {to}. Modules: {modules}.", counted(files, "file"))
        }
    }];
    if count(Verdict::Ambiguous) > 0 && files > 0 {
        lines.push(
            "Modules that are valid in both 0.11 and later got only the changes that are right \
             for either. Use --from to say which release they were written for."
                .into(),
        );
    }
    if !upgrade.without_schema.is_empty() {
        let providers: Vec<_> = upgrade.without_schema.iter().map(String::as_str).collect();
        lines.push(format!(
            "With no schema for {}, blocks and types were guessed from names and syntax. Run \
             `tfhint schema sync` or pass --schema to avoid guessing.",
            providers.join(", ")
        ));
    }
    lines
}
