//! The text of a module that was not understood, such as a half-typed block. It has no tree to
//! follow, so whatever it mentions may go into a secret.

use tfhint_config::language::Address;
use tfhint_config::{Declaration, Module, ModuleTree};
use tfhint_syntax::{File, Span};

use super::lines::words;
use super::names::is_credential;

/// The blocks whose arguments only a provider or another module can call sensitive.
const JUDGED_ELSEWHERE: [&str; 5] = ["resource", "data", "provider", "module", "action"];

/// What lies between two sound blocks.
pub(super) struct Damage<'p, 'a> {
    pub(super) module: &'p Module<'a>,
    words: Vec<&'a str>,
    has_syntax_error: bool,
}

pub(super) fn in_tree<'p, 'a>(tree: &'p ModuleTree<'a>) -> Vec<Damage<'p, 'a>> {
    let mut all = Vec::new();
    for module in tree.modules().iter().filter(|module| !module.is_complete()) {
        // A file for Terraform 0.11 is not half-typed, and its tree has its references.
        let files = module.folder.configuration().map(|source| &*source.file);
        for file in files.filter(|file| !file.is_legacy()) {
            for text in between_sound_blocks(module, file) {
                let code = text.lines().filter(|line| !is_comment(line));
                let words: Vec<_> = code.flat_map(words).map(|(_, word)| word).collect();
                if !words.is_empty() {
                    all.push(Damage { module, words, has_syntax_error: !file.errors().is_empty() });
                }
            }
        }
    }
    all
}

fn is_comment(line: &str) -> bool {
    ["#", "//"].iter().any(|mark| line.trim_start().starts_with(mark))
}

fn between_sound_blocks<'a>(module: &Module<'a>, file: &'a File) -> Vec<&'a str> {
    let blocks = module.sound_declarations().flat_map(|it| it.overrides.iter().chain([&it.block]));
    let own = blocks.filter(|block| block.file().path() == file.path());
    let mut sound: Vec<_> = own.map(|block| block.span()).collect();
    sound.sort();
    let (mut from, mut texts) = (0, Vec::new());
    for span in sound.into_iter().map(Span::range) {
        texts.extend(file.text().get(from..span.start));
        from = from.max(span.end);
    }
    texts.extend(file.text().get(from..));
    texts
}

impl<'p, 'a> Damage<'p, 'a> {
    /// Whether the text could make a secret, even if the rest of its module has none.
    pub(super) fn may_make_secret(&self) -> bool {
        self.has_flag()
            || self.words.iter().any(|word| {
                is_credential(word) || self.has_syntax_error && JUDGED_ELSEWHERE.contains(word)
            })
    }

    fn has_flag(&self) -> bool {
        self.words.iter().enumerate().any(|(position, word)| {
            matches!(*word, "sensitive" | "ephemeral")
                && self.words.get(position + 1) != Some(&"false")
        })
    }

    /// The variables, local values and outputs that the text may read, or may declare secret.
    pub(super) fn mentions(
        &self,
        tree: &'p ModuleTree<'a>,
    ) -> Vec<(&'p Module<'a>, &'p Declaration<'a>)> {
        let (module, has_flag, mut found) = (self.module, self.has_flag(), Vec::new());
        for (position, pair) in self.words.windows(2).enumerate() {
            let address = match *pair {
                ["var", name] => Address::Variable(name),
                ["variable", name] if has_flag => Address::Variable(name),
                ["local", name] => Address::Local(name),
                ["module", name] => Address::Module(name),
                _ => continue,
            };
            let Some(declaration) = module.find(address) else { continue };
            if !matches!(address, Address::Module(_)) {
                found.push((module, declaration));
            } else if let Some(child) = tree.callee(module, declaration) {
                let named = self.words.get(position + 2);
                match named.and_then(|name| child.find(Address::Output(name))) {
                    Some(output) => found.push((child, output)),
                    None => found.extend(child.all("output").map(|output| (child, output))),
                }
            }
        }
        found
    }
}
