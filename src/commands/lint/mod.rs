mod baselines;
mod buffer;
mod fixing;
mod in_parts;

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::OnceLock;

use clap::builder::PossibleValuesParser;
use clap::{Args, ValueEnum};
use miette::{Result, bail};
use tfhint_analyzer::{Options, Report};
use tfhint_config::{Applicability, Disk, Extent, FileSystem, Outline, Severity, Sources};
use tfhint_rules::{
    Choices, PRESETS, PolicyChoices, Selection, SelectionError, Settings, is_free_name,
};

use super::rules::{require_policies, selection_failure};
use crate::baseline::Baseline;
use crate::engine::{self, EngineArguments, secrets_in};
use crate::fail_on_unchecked::FailOnUnchecked;
use crate::inputs::InputArguments;
use crate::output::{self, Format, Paths, Presentation};

#[derive(Args)]
pub(crate) struct Arguments {
    /// Folders to search for modules; for a file, its whole module is linted
    #[arg(default_value = ".")]
    paths: Vec<PathBuf>,
    /// Apply the safe fixes, which change nothing that Terraform does
    #[arg(long)]
    fix: bool,
    /// With --fix or --diff, also apply fixes that may change a value, its sensitivity or the order
    /// of the apply
    #[arg(long)]
    unsafe_fixes: bool,
    /// Print the fixes as a diff, and write nothing
    #[arg(long)]
    diff: bool,
    /// Run only these rules, even if they are off by default
    #[arg(long, value_delimiter = ',', value_name = "RULE")]
    select: Vec<String>,
    /// Also run these groups of rules
    #[arg(long, value_delimiter = ',', value_parser = PossibleValuesParser::new(PRESETS.iter().map(|preset| preset.name)))]
    preset: Vec<String>,
    /// Do not run these rules
    #[arg(long, value_delimiter = ',', value_name = "RULE")]
    ignore: Vec<String>,
    /// Exit with 1 if a finding has at least this severity
    #[arg(long, value_enum, default_value_t)]
    fail_on: FailOn,
    #[command(flatten)]
    fail_on_unchecked: FailOnUnchecked,
    /// Hide the findings recorded in this baseline file
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
    /// Also show the findings in the baseline that the settings name
    #[arg(long, conflicts_with = "baseline")]
    no_baseline: bool,
    /// Record the current findings in this baseline file, instead of failing on them
    #[arg(long, value_name = "FILE", conflicts_with_all = ["baseline", "diff", "stdin_filename"])]
    write_baseline: Option<PathBuf>,
    /// Lint standard input as this file's content; with --fix, print the result
    #[arg(long, value_name = "FILE")]
    stdin_filename: Option<PathBuf>,
    /// Leave out the findings below this severity, so that they do not fail the run either
    #[arg(long, value_enum, value_name = "SEVERITY", default_value_t)]
    min_severity: MinSeverity,
    /// Show only the findings that fail the run, and no summary
    #[arg(long, short)]
    quiet: bool,
    /// On a terminal, show more than ten hints or warnings of one rule
    #[arg(long)]
    show_all: bool,
    /// Count the findings by rule
    #[arg(long, conflicts_with = "diff")]
    statistics: bool,
    /// Also plan each root module offline, to find what fails at plan time
    #[arg(long)]
    deep: bool,
    #[command(flatten)]
    inputs: InputArguments,
    /// How to print findings
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    engine: EngineArguments,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub(super) enum FailOn {
    Error,
    #[default]
    Warning,
    Hint,
    Never,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum MinSeverity {
    Error,
    Warning,
    #[default]
    Hint,
}

impl FailOn {
    fn least(self) -> Option<Severity> {
        match self {
            FailOn::Error => Some(Severity::Error),
            FailOn::Warning => Some(Severity::Warning),
            FailOn::Hint => Some(Severity::Hint),
            FailOn::Never => None,
        }
    }

    pub(super) fn is_met(self, report: &Report) -> bool {
        let is_reached = |least| report.diagnostics.iter().any(|found| found.severity >= least);
        self.least().is_some_and(is_reached)
    }
}

pub(crate) fn run(arguments: &Arguments) -> Result<ExitCode> {
    if arguments.diff && arguments.format != Format::Text {
        bail!(
            help = "To get the edits of each fix as JSON, use --format json without --diff.",
            "--diff prints a diff, so it cannot be combined with --format"
        );
    }
    let settings = arguments.engine.settings(arguments.choices().map_err(selection_failure)?);
    let settings = settings.with_policy_choices(arguments.policy_choices());
    let run = Run { arguments, settings, baselines: OnceLock::new() };
    match &arguments.stdin_filename {
        Some(name) => run.on_buffer(name),
        None => run.on_disk(),
    }
}

impl Arguments {
    fn choices(&self) -> Result<Choices, SelectionError> {
        // The other names are looked for among the policies, once the settings have been read.
        let built_in = |names: &[String]| {
            names.iter().filter(|name| !is_free_name(name)).cloned().collect::<Vec<_>>()
        };
        let union = |names: &[String]| Selection::union(built_in(names).iter().map(String::as_str));
        Ok(Choices {
            select: (!self.select.is_empty())
                .then(|| Selection::only(&built_in(&self.select)))
                .transpose()?,
            reports_any: self.select.iter().any(|name| name == "untyped-variable"),
            add: union(&self.preset)?,
            ignore: union(&self.ignore)?,
            ..Choices::default()
        })
    }

    fn least_shown(&self) -> Severity {
        let chosen = match self.min_severity {
            MinSeverity::Error => Severity::Error,
            MinSeverity::Warning => Severity::Warning,
            MinSeverity::Hint => Severity::Hint,
        };
        let failing = self.fail_on.least().unwrap_or(Severity::Error);
        if self.quiet { chosen.max(failing) } else { chosen }
    }

    fn policy_choices(&self) -> PolicyChoices {
        PolicyChoices::new(&self.select, &self.preset, &self.ignore)
    }

    fn fixes_up_to(&self) -> Applicability {
        if self.unsafe_fixes { Applicability::Unsafe } else { Applicability::Safe }
    }
}

struct Run<'a> {
    arguments: &'a Arguments,
    settings: Settings<'static>,
    /// Read with the modules, whose settings may name them.
    baselines: OnceLock<Vec<Baseline>>,
}

impl Run<'_> {
    fn outline<'d>(&self, disk: &'d dyn FileSystem, paths: &[PathBuf]) -> Result<Outline<'d>> {
        let Self { arguments, settings, .. } = self;
        // Removing a variable is only sound once every caller is known.
        let extent = if arguments.unsafe_fixes { Extent::TreeWithCallers } else { Extent::Tree };
        engine::outline(disk, paths, extent, settings)
    }

    fn load<'d>(&self, outline: &Outline<'d>) -> Result<(Sources<'d>, Options)> {
        let Self { arguments, settings, .. } = self;
        let (mut sources, mut options) = arguments.engine.load_outlined(outline, settings)?;
        options.plan = arguments.inputs.read_for_lint(arguments.deep, &mut sources, settings)?;
        self.follow_settings(&sources).map(|()| (sources, options))
    }

    /// Checks the names of policies, reads the baselines, and says what will be passed over.
    fn follow_settings(&self, sources: &Sources<'_>) -> Result<()> {
        let Self { arguments, settings, .. } = self;
        require_policies(arguments.policy_choices().names(), || settings.policy_names(sources))?;
        let baselines = match &arguments.baseline {
            Some(path) => vec![Baseline::read(path)?],
            None if arguments.no_baseline || arguments.write_baseline.is_some() => Vec::new(),
            None => baselines::from_settings(sources, settings)?,
        };
        self.baselines.get_or_init(|| baselines);
        let paths = Paths::new();
        output::note_unsearched(sources, &paths);
        for remarks in settings.remarks(sources).into_iter().filter(|_| !arguments.quiet) {
            let (file, parts) = (paths.show(remarks.file.path()), remarks.passed_over.join(", "));
            output::note(&format!("note: in {file}, tfhint has no counterpart for {parts}"));
        }
        Ok(())
    }

    fn on_disk(&self) -> Result<ExitCode> {
        let Self { arguments, settings, .. } = self;
        let outline = self.outline(&Disk, &arguments.paths)?;
        if let Some(parts) = self.may_go_by_parts().then(|| outline.split()).flatten() {
            let status = self.in_parts(&outline, &parts);
            crate::exit::leave_to_exit(outline);
            return status;
        }
        crate::huge_pages::allow(outline.is_large());
        let (mut sources, options) = self.load(&outline)?;
        if arguments.diff {
            let secrets = secrets_in(&sources, &options);
            let mut fixed = tfhint_upgrade::fix(
                &mut sources,
                &options,
                settings,
                arguments.fixes_up_to(),
                None,
            );
            self.leave_out_known(&sources, &mut fixed.report);
            return self.show_diff(&sources, &fixed, &secrets);
        }
        let (mut report, fixed, is_written) = if arguments.fix {
            fixing::fix_files(&mut sources, &options, settings, arguments.fixes_up_to())
        } else {
            (tfhint_upgrade::lint(&sources, &options, settings), 0, true)
        };
        // Counted first, because `--fix` also fixes what the baseline hides.
        let fixable = self.fixable(&sources, &report);
        let known = match &arguments.write_baseline {
            Some(path) if report.failures.is_empty() => {
                Baseline::write(path, &sources, &report)?.leave_out(&sources, &mut report)
            }
            _ => self.leave_out_known(&sources, &mut report),
        };
        output::print_report(
            &sources,
            &report,
            &Presentation { fixed, fixable, known, ..self.presentation() },
        )?;
        let status = if is_written {
            output::status(&report, self.fails(&sources, &report))
        } else {
            crate::exit::FAILURE.into()
        };
        crate::exit::leave_to_exit((sources, report));
        Ok(status)
    }

    /// Whether the findings or the gaps make the exit status 1.
    fn fails(&self, sources: &Sources<'_>, report: &Report) -> bool {
        self.arguments.fail_on_unchecked.is_met(report, sources, &self.settings)
            || self.arguments.fail_on.is_met(report)
    }

    /// `None` for the formats that have no summary.
    fn fixable(&self, sources: &Sources<'_>, report: &Report) -> Option<[usize; 2]> {
        let count = |up_to| tfhint_rules::count_fixable(sources, report, up_to);
        let levels = [Applicability::Safe, Applicability::Unsafe];
        (self.arguments.format == Format::Text).then(|| levels.map(count))
    }

    /// Removes the findings that are not to be shown. Returns how many of them a baseline records.
    fn leave_out_known(&self, sources: &Sources<'_>, report: &mut Report) -> usize {
        let baselines = self.baselines.get().into_iter().flatten();
        let known = baselines.map(|baseline| baseline.leave_out(sources, report)).sum();
        report.diagnostics.retain(|found| found.severity >= self.arguments.least_shown());
        known
    }

    fn presentation(&self) -> Presentation {
        Presentation {
            format: self.arguments.format,
            has_statistics: self.arguments.statistics,
            is_quiet: self.arguments.quiet,
            is_folded: !self.arguments.show_all,
            ..Presentation::default()
        }
    }
}
