//! Source text with the expected findings marked in place, as `# want: rule`.

/// Splits text into files. It starts as main.tf, and a line such as `# child/main.tf` starts another.
pub(crate) fn files(text: &str) -> Vec<(&str, String)> {
    let mut files = vec![("main.tf", String::new())];
    for line in text.split_inclusive('\n') {
        let is_name = |name: &&str| {
            !name.contains(' ')
                && (name.contains(".tf")
                    || name.ends_with(".tofu")
                    || name.ends_with(".hcl")
                    || name.ends_with(".json"))
        };
        match (line.trim_end().strip_prefix("# ").filter(is_name), files.last_mut()) {
            (None, Some((_, content))) => content.push_str(line),
            (name, _) => files.extend(name.map(|name| (name, String::new()))),
        }
    }
    files
}

/// The marks in the order and form of [`Workspace::findings`](crate::workspace::Workspace::findings),
/// each with whether `--fix` removes it, which `# want: rule fix` says.
pub(crate) fn marks(text: &str) -> Vec<(String, bool)> {
    let mut files = files(text);
    files.sort();
    let mut marks = Vec::new();
    for (name, content) in files {
        for (index, line) in content.lines().enumerate() {
            for mark in line.split("# want: ").skip(1) {
                let mut words = mark.split_whitespace();
                let rule = words.next().expect("a rule name");
                marks.push((format!("{name}:{} {rule}", index + 1), words.next() == Some("fix")));
            }
        }
    }
    marks
}

pub(crate) struct Case {
    pub(crate) name: String,
    pub(crate) flags: String,
    pub(crate) text: String,
}

/// The cases in the .txt files of a fixture folder. Each starts with a line `=== name flags`.
pub(crate) fn cases(folder: &str) -> Vec<Case> {
    let entries =
        std::fs::read_dir(crate::workspace::repository(folder)).expect("the folder is there");
    let paths = entries
        .map(|entry| entry.expect("an entry").path())
        .filter(|path| path.extension().is_some_and(|ending| ending == "txt"));
    let mut cases = Vec::new();
    for content in paths.map(|path| std::fs::read_to_string(path).expect("a fixture")) {
        for (header, text) in content.split("=== ").skip(1).filter_map(|case| case.split_once('\n'))
        {
            let (name, flags) = header.split_once(' ').unwrap_or((header, ""));
            cases.push(Case {
                name: name.into(),
                flags: flags.into(),
                text: format!("{}\n", text.trim_end()),
            });
        }
    }
    cases
}
