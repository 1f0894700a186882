//! Reads a block of a settings file, and then reports the names that no code asked for.

use tfhint_config::{Diagnostic, Findings, Location, Severity};
use tfhint_syntax::{Block, Body, Expr, ExprKind, Name};
use tfhint_values::closest;

pub(crate) struct Reader<'a, 'n> {
    body: Body<'a>,
    notes: &'n mut Notes,
    arguments: Vec<&'static str>,
    blocks: Vec<&'static str>,
    /// Whether the file belongs to another tool, so that an unknown name is not a mistake.
    is_foreign: bool,
}

impl<'a, 'n> Reader<'a, 'n> {
    pub(crate) fn read<T>(
        body: Body<'a>,
        notes: &'n mut Notes,
        is_foreign: bool,
        read: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let mut reader =
            Self { body, notes, arguments: Vec::new(), blocks: Vec::new(), is_foreign };
        let result = read(&mut reader);
        reader.report_the_rest();
        result
    }

    pub(crate) fn inside<T>(
        &mut self,
        block: Block<'a>,
        read: impl FnOnce(&mut Reader<'a, '_>) -> T,
    ) -> T {
        Reader::read(block.body(), self.notes, self.is_foreign, read)
    }

    pub(crate) fn mistake(
        &mut self,
        at: impl Into<Location>,
        summary: impl Into<String>,
    ) -> &mut Diagnostic {
        self.notes.mistake(at, summary)
    }

    pub(crate) fn pass_over(&mut self, what: String) {
        self.notes.passed_over.push(what);
    }

    pub(crate) fn value(&mut self, name: &'static str) -> Option<Expr<'a>> {
        self.arguments.push(name);
        self.body.attribute(name).map(|attribute| attribute.value())
    }

    pub(crate) fn flag(&mut self, name: &'static str) -> Option<bool> {
        let value = self.value(name)?;
        match value.kind() {
            ExprKind::Bool(flag) => Some(flag),
            ExprKind::String(text @ ("true" | "false")) => Some(text == "true"),
            _ => {
                self.mistake(value, format!("`{name}` must be `true` or `false`"));
                None
            }
        }
    }

    /// A string setting, with its expression for error messages.
    pub(crate) fn text(&mut self, name: &'static str) -> Option<(&'a str, Expr<'a>)> {
        let value = self.value(name)?;
        self.string(value)
    }

    pub(crate) fn string(&mut self, value: Expr<'a>) -> Option<(&'a str, Expr<'a>)> {
        if value.as_string().is_none() {
            self.mistake(value, "This setting must be a quoted string without interpolation");
        }
        Some((value.as_string()?, value))
    }

    pub(crate) fn texts(&mut self, name: &'static str) -> Option<Vec<(&'a str, Expr<'a>)>> {
        let value = self.value(name)?;
        if value.as_tuple().is_none() {
            self.mistake(value, format!("`{name}` must be a list"))
                .detail(format!("Write `{name} = [\"…\"]`."));
        }
        Some(value.as_tuple()?.filter_map(|item| self.string(item)).collect())
    }

    pub(crate) fn one_of<T: Copy>(
        &mut self,
        name: &'static str,
        choices: &[(&str, T)],
    ) -> Option<T> {
        let (text, at) = self.text(name)?;
        let chosen = choices.iter().find(|(word, _)| *word == text);
        if chosen.is_none() {
            self.not_among(
                text,
                at,
                name,
                &choices.iter().map(|(word, _)| *word).collect::<Vec<_>>(),
            );
        }
        chosen.map(|&(_, value)| value)
    }

    pub(crate) fn not_among(&mut self, text: &str, at: Expr<'a>, noun: &str, choices: &[&str]) {
        self.mistake(at, format!("There is no {noun} `{text}`"))
            .detail(format!("The choices are `{}`.", choices.join("`, `")))
            .suggest(closest(text, choices.iter().copied()));
    }

    /// The blocks of one type. Any with another number of labels is reported and left out.
    pub(crate) fn blocks(&mut self, keyword: &'static str, labels: usize) -> Vec<Block<'a>> {
        self.blocks.push(keyword);
        let of_type = self.body.blocks().filter(|block| block.is(keyword));
        let (sound, others): (Vec<_>, Vec<_>) =
            of_type.partition(|block| block.labels().count() == labels);
        for block in others {
            let form = if labels == 0 { "{ … }" } else { "\"NAME\" { … }" };
            self.mistake(block, format!("This block must be written `{keyword} {form}`"));
        }
        sound
    }

    fn report_the_rest(&mut self) {
        for name in self.body.attributes().map(|attribute| attribute.name()) {
            self.report_unless_known(name, false);
        }
        for block in self.body.blocks() {
            self.report_unless_known(block.keyword(), true);
        }
    }

    fn report_unless_known(&mut self, name: Name<'a>, is_block: bool) {
        let text = name.text();
        let (alike, others) = if is_block {
            (&self.blocks, &self.arguments)
        } else {
            (&self.arguments, &self.blocks)
        };
        if alike.contains(&text) {
            return;
        }
        if self.is_foreign {
            return self.pass_over(format!("`{text}`"));
        }
        let known = [&self.arguments[..], &self.blocks].concat();
        match (others.contains(&text), is_block) {
            (true, true) => self.mistake(name, format!("`{text}` is an argument, so it needs `=`")),
            (true, false) => self.mistake(name, format!("`{text}` is a block, so it takes no `=`")),
            (false, _) => self
                .mistake(name, format!("There is no setting `{text}` here"))
                .detail(format!("The settings allowed here are `{}`.", known.join("`, `")))
                .suggest(closest(text, known)),
        };
    }
}

const INVALID_SETTING: &str = "invalid-setting";

/// Collects the mistakes and the unsupported settings of one file.
#[derive(Default)]
pub(crate) struct Notes {
    pub(crate) mistakes: Findings,
    pub(crate) passed_over: Vec<String>,
}

impl Notes {
    pub(crate) fn mistake(
        &mut self,
        at: impl Into<Location>,
        summary: impl Into<String>,
    ) -> &mut Diagnostic {
        self.mistakes.add(Diagnostic::new(Severity::Error, INVALID_SETTING, at, summary))
    }
}
