use crate::output::escape::printable;
use std::cell::LazyCell;
use std::collections::HashSet;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;

use clap::{Arg, ArgAction, Args};
use miette::{IntoDiagnostic, Result, WrapErr, bail};
use rayon::prelude::*;
use tfhint_analyzer::{Options, Secrets, read_units};
use tfhint_config::{Disk, Extent, FileKind, FileSystem, Overlay, Sources, StagedWrite};
use tfhint_rules::{Choices, Settings};
use tfhint_syntax::{File, MAX_FILE_BYTES};
use tfhint_upgrade::OldModules;
use tfhint_values::counted;

use crate::engine::{in_real_folder, secrets_in};
use crate::output;
use crate::output::diff::Patch;

/// The exit status of `terraform fmt -check` for an unformatted file.
const UNFORMATTED: u8 = 3;
const ENDINGS: [&str; 7] =
    [".tf", ".tofu", ".tfvars", ".tftest.hcl", ".tofutest.hcl", ".tfmock.hcl", ".tfquery.hcl"];

#[derive(Args)]
#[command(mut_args = taking_a_value)]
pub(crate) struct Arguments {
    /// Files or folders; `-` formats standard input
    #[arg(default_value = ".")]
    paths: Vec<PathBuf>,
    /// Write nothing, and exit with 3 if a file is not formatted
    #[arg(long, default_value_t, hide_default_value = true)]
    check: bool,
    /// Print the changes as a diff
    #[arg(long, default_value_t, hide_default_value = true)]
    diff: bool,
    /// Also format the files in subfolders
    #[arg(long)]
    recursive: bool,
    /// In folders, also format the .hcl files of Terragrunt
    #[arg(long)]
    terragrunt: bool,
    /// List the files that are not formatted
    #[arg(long, default_value_t = true)]
    list: bool,
    /// Rewrite the files that are not formatted
    #[arg(long, default_value_t = true)]
    write: bool,
    /// Print no colours
    #[arg(long)]
    no_color: bool,
}

/// Terraform's switches can be written `-list=false`.
fn taking_a_value(switch: Arg) -> Arg {
    if !["check", "diff", "list", "write"].contains(&switch.get_id().as_str()) {
        return switch;
    }
    let optional = switch.num_args(0..=1).require_equals(true).default_missing_value("true");
    optional.action(ArgAction::Set).value_name("BOOL")
}

enum Outcome {
    Formatted,
    Differs(Box<File>, Vec<u8>),
    Invalid(Box<File>),
    Unreadable(io::Error),
}

impl Outcome {
    fn of(file: File) -> Self {
        // Terragrunt's formatter changes only the layout.
        let format =
            if is_terragrunt(file.path()) { tfhint_syntax::lay_out } else { tfhint_syntax::format };
        match format(&file) {
            None => Self::Invalid(file.into()),
            Some(formatted) if formatted == file.bytes() => Self::Formatted,
            Some(formatted) => Self::Differs(file.into(), formatted),
        }
    }
}

pub(crate) fn run(arguments: &Arguments) -> Result<ExitCode> {
    if arguments.paths == [Path::new("-")] {
        return standard_input(arguments);
    }
    let mut files = Vec::new();
    for path in &arguments.paths {
        let unreadable = || format!("cannot read {}", path.display());
        if path.metadata().into_diagnostic().wrap_err_with(unreadable)?.is_dir() {
            collect(path, arguments, &mut files).into_diagnostic().wrap_err_with(unreadable)?;
        } else if is_formattable(&path.to_string_lossy()) || is_terragrunt(path) {
            files.push(path.clone());
        } else {
            bail!(
                help = format!(
                    "`tfhint fmt` formats files that end in {}, and the .hcl files of Terragrunt.",
                    ENDINGS.join(", ")
                ),
                "cannot format {}",
                path.display()
            );
        }
    }
    leave_out_links_elsewhere(&arguments.paths, &mut files);
    let outcome = |path: &Path| {
        let parse = |bytes| File::parse(in_real_folder(path).as_deref().unwrap_or(path), bytes);
        Disk.read(path).map_or_else(Outcome::Unreadable, |bytes| Outcome::of(parse(bytes)))
    };
    let mut outcomes: Vec<_> = files.par_iter().map(|path| outcome(path)).collect();
    spare_old_modules(&mut outcomes);
    // Most runs show no text, and so need not find out which is secret.
    let secrets = LazyCell::new(|| secrets_around(&outcomes));

    let (mut has_failed, mut differs) = (false, false);
    let (mut listing, mut written) = (Vec::new(), HashSet::new());
    for (path, outcome) in files.iter().zip(&outcomes) {
        let name =
            printable(&path.strip_prefix(".").unwrap_or(path).to_string_lossy()).into_owned();
        let done = match outcome {
            Outcome::Formatted => Ok(()),
            Outcome::Unreadable(error) => Err(io::Error::other(error.to_string())),
            Outcome::Invalid(file) => {
                has_failed = true;
                output::print_syntax_errors(file, &secrets[0], !arguments.no_color)
            }
            Outcome::Differs(file, formatted) => {
                differs = true;
                if arguments.list {
                    listing.extend(format!("{name}\n").bytes());
                }
                if arguments.diff {
                    write_diff(&mut listing, &name, file, formatted, &secrets).into_diagnostic()?;
                }
                // Two names can be links to one file.
                let is_due = arguments.write
                    && !arguments.check
                    && written.insert(Disk.real_path(path).ok());
                if is_due {
                    StagedWrite::new(path, file.bytes(), formatted).and_then(StagedWrite::commit)
                } else {
                    Ok(())
                }
            }
        };
        if let Err(error) = done {
            has_failed = true;
            output::note(&format!("error: cannot format {name}: {error}"));
        }
    }
    output::to_stdout(|out| out.write_all(&listing))?;
    Ok(if has_failed {
        crate::exit::FAILURE
    } else if differs && arguments.check {
        UNFORMATTED
    } else {
        0
    }
    .into())
}

/// Changes only the layout of files that still need `tfhint upgrade`. Removing `"${…}"` and quoted
/// types would break them for 0.11, and make the upgrade take them for current code.
fn spare_old_modules(outcomes: &mut [Outcome]) {
    let suspects = outcomes.iter().filter_map(|outcome| match outcome {
        Outcome::Differs(file, _) if OldModules::may_hold(file) => Some(file.path().to_path_buf()),
        _ => None,
    });
    let paths: Vec<_> =
        suspects.filter(|path| FileKind::of_path(path).is_some() && !is_terragrunt(path)).collect();
    let Ok(sources) = Sources::load(&Disk, &paths, Extent::Tree, None) else { return };
    let (old, mut spared) = (OldModules::find(&sources, &Options::default(), &None), 0);
    for outcome in outcomes.iter_mut().filter(|_| !paths.is_empty()) {
        if let Outcome::Differs(file, formatted) = outcome
            && Disk.real_path(file.path()).is_ok_and(|path| old.holds(&path))
            && let Some(laid_out) = tfhint_syntax::lay_out(file).filter(|text| text != formatted)
        {
            spared += 1;
            if laid_out == file.bytes() {
                *outcome = Outcome::Formatted;
            } else {
                *formatted = laid_out;
            }
        }
    }
    if spared > 0 {
        output::note(&format!(
            "note: kept the Terraform 0.11 syntax in {}. Run `tfhint upgrade` to rewrite it.",
            counted(spared, "file")
        ));
    }
}

/// Skips links out of the given paths, which could make `fmt` print or rewrite any file of the
/// user's.
fn leave_out_links_elsewhere(given: &[PathBuf], files: &mut Vec<PathBuf>) {
    let folder = |path: &PathBuf| {
        let absolute = std::path::absolute(path).ok()?;
        Disk.real_path(if path.is_dir() { &absolute } else { absolute.parent()? }).ok()
    };
    let folders: HashSet<_> = given.iter().filter_map(folder).collect();
    let is_elsewhere = |target: PathBuf| !target.ancestors().any(|above| folders.contains(above));
    for link in files
        .extract_if(.., |file| file.is_symlink() && Disk.real_path(file).is_ok_and(is_elsewhere))
    {
        output::note(&format!(
            "note: skipped {}, a link to a file outside the given paths",
            link.display()
        ));
    }
}

/// The secrets in the files, before and after they are formatted. A variables file may be far from
/// its module, so the whole repository is read.
fn secrets_around(outcomes: &[Outcome]) -> [Arc<Secrets>; 2] {
    let (mut before, mut after) = (Overlay(Default::default()), Overlay(Default::default()));
    for outcome in outcomes {
        let (file, formatted) = match outcome {
            Outcome::Differs(file, formatted) => (file, &formatted[..]),
            Outcome::Invalid(file) => (file, file.bytes()),
            Outcome::Formatted | Outcome::Unreadable(_) => continue,
        };
        before.0.insert(file.path().to_path_buf(), file.bytes().to_vec());
        after.0.insert(file.path().to_path_buf(), formatted.to_vec());
    }
    let known =
        before.0.keys().filter(|path| FileKind::of_path(path).is_some() || is_terragrunt(path));
    let paths: Vec<_> = known.cloned().collect();
    [before, after].map(|disk| {
        let settings = Settings::new(&disk, Choices::default());
        let sources = Sources::load(&disk, &paths, Extent::TreeWithCallers, &settings);
        let mut sources = sources.ok();
        let mut secrets = sources.as_mut().map_or_else(Arc::default, |sources| {
            read_units(sources, &settings);
            secrets_in(sources, &Options::default())
        });
        let is_read = |path: &Path| sources.as_ref().is_some_and(|it| it.source(path).is_some());
        for (path, bytes) in disk.0.iter().filter(|(path, _)| !is_read(path)) {
            Arc::make_mut(&mut secrets).add_lone_file(&Arc::new(File::parse(path, bytes.clone())));
        }
        secrets
    })
}

fn write_diff(
    out: &mut dyn Write,
    name: &str,
    file: &File,
    formatted: &[u8],
    secrets: &[Arc<Secrets>; 2],
) -> io::Result<()> {
    let patch = Patch { sides: ["old", "new"], secrets: [&secrets[0], &secrets[1]] };
    patch.write(out, file.path(), name, [file.bytes(), formatted])
}

fn standard_input(arguments: &Arguments) -> Result<ExitCode> {
    let mut bytes = Vec::new();
    io::stdin()
        .take(MAX_FILE_BYTES as u64 + 1)
        .read_to_end(&mut bytes)
        .into_diagnostic()
        .wrap_err("cannot read standard input")?;
    let file = Arc::new(File::parse("<stdin>", bytes));
    let Some(formatted) = tfhint_syntax::format(&file) else {
        output::print_syntax_errors(&file, &Secrets::in_lone_file(&file), !arguments.no_color)
            .into_diagnostic()?;
        return Ok(crate::exit::FAILURE.into());
    };
    output::to_stdout(|out| match (arguments.diff, arguments.check) {
        (true, _) => {
            let after = Arc::new(File::parse(file.path(), formatted.clone()));
            let secrets = [&file, &after].map(|file| Arc::new(Secrets::in_lone_file(file)));
            write_diff(out, "<stdin>", &file, &formatted, &secrets)
        }
        (false, true) => Ok(()),
        (false, false) => out.write_all(&formatted),
    })?;
    Ok(if arguments.check && formatted != file.bytes() { UNFORMATTED } else { 0 }.into())
}

fn is_formattable(name: &str) -> bool {
    ENDINGS.iter().any(|ending| name.ends_with(ending))
}

fn is_terragrunt(path: &Path) -> bool {
    let name = path.to_string_lossy();
    FileKind::may_be_terragrunt(path) && name.ends_with(".hcl") && !is_formattable(&name)
}

/// Unlike `lint`, and like Terraform, this reads no .gitignore and skips every hidden name.
fn collect(folder: &Path, arguments: &Arguments, files: &mut Vec<PathBuf>) -> io::Result<()> {
    let mut entries = Disk.list(folder)?;
    entries.sort_by(|a, b| a.name.cmp(&b.name));
    for entry in entries.iter().filter(|entry| !entry.name.starts_with('.')) {
        if entry.is_folder && arguments.recursive && !entry.is_link {
            collect(&folder.join(&entry.name), arguments, files)?;
        } else if !entry.is_folder
            && (is_formattable(&entry.name)
                || arguments.terragrunt && is_terragrunt(Path::new(&entry.name)))
        {
            files.push(folder.join(&entry.name));
        }
    }
    Ok(())
}
