use std::path::PathBuf;

use rustc_hash::FxHashMap;
use tfhint_config::Declaration;
use tfhint_config::language::{Address, Mode, is_guarded};
use tfhint_syntax::{Attribute, Call, Expr};

use crate::context::Context;

/// Resource types that write a file, with the argument that names it.
const WRITERS: [(&str, &str); 3] = [
    ("local_file", "filename"),
    ("local_sensitive_file", "filename"),
    ("archive_file", "output_path"),
];
/// Commands that name a file without creating it.
const READERS: [&str; 16] = [
    "cat", "rm", "source", ".", "sh", "bash", "test", "[", "grep", "head", "tail", "echo", "chmod",
    "ls", "kubectl", "python3",
];

/// The arguments that appear to create files.
#[derive(Default)]
struct Creators<'a> {
    by_path: FxHashMap<PathBuf, Attribute<'a>>,
    by_name: FxHashMap<String, Attribute<'a>>,
}

/// File functions run before anything is applied, whatever `depends_on` says.
pub(crate) fn check(cx: &mut Context<'_, '_>) {
    let creators = creators(cx);
    if creators.by_path.is_empty() && creators.by_name.is_empty() {
        return;
    }
    let values = cx.analysis.arguments().filter(|argument| argument.meaning.holds_value());
    for call in values
        .flat_map(|argument| argument.attribute.value().descendants())
        .filter_map(Expr::as_call)
    {
        check_call(call, &creators, cx);
    }
}

fn check_call<'a>(call: Call<'a>, creators: &Creators<'a>, cx: &mut Context<'_, 'a>) {
    let reads_file = call.function() == "templatefile"
        || call.function().starts_with("file")
            && !matches!(call.function(), "fileset" | "fileexists");
    let Some(path) = call.arguments().next().filter(|_| reads_file && !is_guarded(call.expr()))
    else {
        return;
    };
    let of_missing_file = || {
        let file = missing_file(path, cx)?;
        creators
            .by_path
            .get(&file)
            .or_else(|| creators.by_name.get(file.file_name()?.to_str()?))
            .copied()
    };
    let Some(creator) = named_writer(path, cx).or_else(of_missing_file) else { return };
    cx.report(call, format!("`{}` reads a file that is not created until the apply", call.function()))
        .detail("Functions read files before anything is applied, so this fails on a fresh checkout and later reads the previous run's content. Use an attribute of the resource, or a `local_file` data source with `depends_on`.")
        .related(creator.name(), "this appears to create the file");
}

fn located<'a>(path: Expr<'a>, cx: &Context<'_, 'a>) -> Option<PathBuf> {
    cx.project.locate(cx.module, cx.value(path)?.as_str()?)
}

fn missing_file<'a>(path: Expr<'a>, cx: &Context<'_, 'a>) -> Option<PathBuf> {
    located(path, cx).filter(|path| cx.project.sources().disk().real_path(path).is_err())
}

fn written_path<'a>(resource: &Declaration<'a>) -> Option<Attribute<'a>> {
    let Some(Address::Resource { mode, kind, .. }) = resource.address else { return None };
    // Of these types, only `archive_file` also writes its file as a data source.
    let (_, argument) = WRITERS
        .iter()
        .find(|(writer, _)| *writer == kind && (mode == Mode::Managed || kind == "archive_file"))?;
    resource.content.attribute(argument)
}

/// `file(local_file.x.filename)`: the name is known during the plan, so the file is read then.
fn named_writer<'a>(path: Expr<'a>, cx: &Context<'_, 'a>) -> Option<Attribute<'a>> {
    let resource = &cx.module[cx.module.leading_reference(path.unwrapped())?.target?];
    let written = written_path(resource).filter(|_| resource.keyword() == "resource")?;
    let names_it =
        path.unwrapped().as_traversal()?.steps.last()?.attribute() == Some(written.name().text());
    missing_file(written.value(), cx).and(names_it.then_some(written))
}

fn creators<'a>(cx: &Context<'_, 'a>) -> Creators<'a> {
    let mut creators = Creators::default();
    for resource in cx.module.sound_declarations() {
        if let Some(written) = written_path(resource)
            && let Some(path) = located(written.value(), cx)
        {
            creators.by_path.entry(path).or_insert(written);
        }
        let provisioners = resource.content.blocks_of("provisioner");
        let local = provisioners
            .filter(|block| block.label(0).is_some_and(|kind| kind.text() == "local-exec"));
        for command in local.filter_map(|block| block.body().attribute("command")) {
            let known = cx.value(command.value()).and_then(|value| value.as_str());
            for name in
                names_created_by(known.unwrap_or(command.value().source().trim_matches('"')))
            {
                creators.by_name.entry(name.to_owned()).or_insert(command);
            }
        }
    }
    creators
}

/// The file names that a shell script redirects to, or passes to a tool that may write them.
fn names_created_by(script: &str) -> impl Iterator<Item = &str> {
    let words = script.split(['\n', ';', '|', '&']).flat_map(|command| {
        let (invocation, redirected) = command.split_once('>').unwrap_or((command, ""));
        let mut words = invocation.split('<').next().unwrap_or_default().split_whitespace();
        let may_write = words.next().is_some_and(|tool| !READERS.contains(&tool));
        redirected.split(['>', ' ', '\t']).chain(words.filter(move |_| may_write))
    });
    words.filter_map(|word| word.trim_matches(['"', '\'', '\\', ')']).rsplit(['/', '=']).next())
}
