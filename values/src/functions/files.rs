//! Files and paths.

use std::io::ErrorKind::{InvalidInput, IsADirectory, NotADirectory, NotFound};

use globset::GlobBuilder;

use super::encoding::{to_base64, utf8};
use super::signature::{Function, function, string};
use super::{Call, Outcome, failed, within_limit};
use crate::error::{Error, ErrorKind};
use crate::types::Type;
use crate::value::Value;

/// `fileset` gives up after this many names, which also ends a loop of links.
const MAX_LISTED: usize = 100_000;

pub(super) fn all() -> Vec<Function> {
    let unary =
        |name, description, body| function(name, description, [string("path")], Type::STRING, body);
    vec![
        unary("file", "The text of a file.", |call| with_content(call, utf8)),
        unary("filebase64", "The content of a file, in Base64.", |call| {
            with_content(call, |bytes| Ok(to_base64(&bytes)))
        }),
        function("fileexists", "Whether there is a file.", [string("path")], Type::BOOL, exists),
        function(
            "fileset",
            "The files below a folder that match a pattern.",
            [string("path"), string("pattern")],
            Type::set(Type::STRING),
            file_set,
        ),
        unary("abspath", "The path from the root of the file system.", absolute),
        unary("pathexpand", "Replaces a leading `~` by the home folder.", expand_home),
        unary("basename", "The last part of a path.", base_name),
        unary("dirname", "A path without its last part.", |call| {
            Ok(cleaned(call.text(0).rfind('/').map_or("", |last| &call.text(0)[..=last])).into())
        }),
    ]
}

pub(super) fn with_content(call: &Call<'_>, read: fn(Vec<u8>) -> Outcome) -> Outcome {
    match call.environment.read(call.text(0)) {
        Some(Ok(bytes)) if bytes.len() <= Value::MAX_STRING_BYTES / 2 => read(bytes),
        Some(Err(error)) if matches!(error.kind(), NotFound | NotADirectory) => Err(Error::new(
            ErrorKind::MissingFile,
            "Functions read only files that exist before Terraform runs.",
        )
        .at(0)),
        Some(Err(error)) if error.kind() == IsADirectory => {
            Err(failed("This is a folder, not a file.").at(0))
        }
        Some(Err(error)) if error.kind() == InvalidInput => Err(Error::new(
            ErrorKind::LimitExceeded,
            "The path is a pipe or a device, which tfhint does not read.",
        )),
        _ => call.approximate(),
    }
}

fn exists(call: &Call<'_>) -> Outcome {
    match call.environment.read(call.text(0)).map(|read| read.map_err(|error| error.kind())) {
        Some(Ok(_)) => Ok(true.into()),
        Some(Err(NotFound)) => Ok(false.into()),
        Some(Err(NotADirectory)) => Err(failed("A folder in the path is actually a file.").at(0)),
        Some(Err(IsADirectory | InvalidInput)) => {
            Err(failed("This exists, but is not a regular file.").at(0))
        }
        _ => call.approximate(),
    }
}

fn file_set(call: &Call<'_>) -> Outcome {
    let pattern = cleaned(call.text(1).trim_start_matches('/'));
    // Terraform's patterns are a little more lenient, so a refusal here proves nothing.
    let Ok(glob) =
        GlobBuilder::new(&pattern).literal_separator(true).empty_alternates(true).build()
    else {
        return call.approximate();
    };
    let matcher = glob.compile_matcher();
    let plain = &pattern[..pattern.find(['*', '?', '[', '{', '\\']).unwrap_or(pattern.len())];
    let depth = if pattern.contains("**") { 64 } else { pattern.matches('/').count() };
    let (mut pending, mut found, mut listed) = (
        vec![plain.rfind('/').map_or(String::new(), |last| plain[..=last].to_owned())],
        Vec::new(),
        0,
    );
    while let Some(folder) = pending.pop() {
        let base = if call.text(0).is_empty() { "." } else { call.text(0) };
        let Some(entries) = call.environment.list(&format!("{base}/{folder}")) else {
            return call.approximate();
        };
        listed = within_limit(Some(listed + entries.len()), MAX_LISTED)?;
        for (name, is_folder) in entries {
            let path = format!("{folder}{name}");
            match is_folder {
                true => pending.extend((path.matches('/').count() < depth).then(|| path + "/")),
                false => found.extend(matcher.is_match(&path).then(|| Value::from(path))),
            }
        }
    }
    call.sequence(found)
}

fn absolute(call: &Call<'_>) -> Outcome {
    let base = if call.text(0).starts_with('/') {
        Some(String::new())
    } else {
        call.environment.absolute(".")
    };
    base.map_or_else(
        || call.approximate(),
        |base| Ok(cleaned(&format!("{base}/{}", call.text(0))).into()),
    )
}

fn expand_home(call: &Call<'_>) -> Outcome {
    match call.text(0).strip_prefix('~') {
        None => Ok(call[0].clone()),
        Some(rest) if !rest.is_empty() && !rest.starts_with(['/', '\\']) => {
            Err(failed("Only the current user's home folder can be expanded.").at(0))
        }
        Some(rest) => call.environment.absolute("~").map_or_else(
            || call.approximate(),
            |home| Ok(cleaned(&format!("{home}/{rest}")).into()),
        ),
    }
}

fn base_name(call: &Call<'_>) -> Outcome {
    let last = call.text(0).rsplit('/').find(|part| !part.is_empty());
    Ok(last.unwrap_or(if call.text(0).is_empty() { "." } else { "/" }).into())
}

/// The shortest spelling of a path, judged by its text alone.
fn cleaned(path: &str) -> String {
    let (is_absolute, mut parts) = (path.starts_with('/'), Vec::new());
    for part in path.split('/').filter(|part| !matches!(*part, "" | ".")) {
        if part != ".." || parts.pop_if(|last| *last != "..").is_none() && !is_absolute {
            parts.push(part);
        }
    }
    match (is_absolute, parts.join("/")) {
        (true, joined) => format!("/{joined}"),
        (false, joined) if joined.is_empty() => ".".to_owned(),
        (false, joined) => joined,
    }
}
