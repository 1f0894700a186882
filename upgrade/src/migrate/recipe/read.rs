//! Reads a recipe file.

use tfhint_providers::Section;
use tfhint_syntax::{Block, Body, Expr, ExprKind, File, Node, is_identifier};

use super::{Adoption, Change, Conversion, Operation, Over, Recipe, Split, Subject, When};

/// The offset of what is wrong, and a sentence about it.
pub(super) type Mistake = (u32, String);

const OPERATIONS: &str = "`rename`, `move`, `change`, `redirect`, `to_blocks`, `to_argument`, \
                          `switch`, `default`, `retire`, `todo`, `rename_type` and `split`";

fn mistake<'a, T>(at: impl Into<Node<'a>>, message: impl Into<String>) -> Result<T, Mistake> {
    Err((at.into().span().start, message.into()))
}

pub(super) fn recipe(file: &File) -> Result<Recipe, Mistake> {
    if let Some(error) = file.errors().first() {
        return Err((error.span.start, format!("{}.", error.summary)));
    }
    let mut top = Arguments { body: file.body(), known: Vec::new() };
    let sources = top.required("providers")?;
    let providers: Result<Vec<_>, _> = texts(sources)?.iter().map(|text| text.parse()).collect();
    let Ok(providers) = providers else {
        return mistake(sources, "Write provider sources here, such as `[\"hashicorp/aws\"]`.");
    };
    let major = top.required("major")?;
    let Ok(major) = major.source().parse() else {
        return mistake(major, "`major` must be a whole number.");
    };
    top.refuse_the_rest()?;
    let subjects = file.body().blocks().map(subject).collect::<Result<_, _>>()?;
    Ok(Recipe { providers, major, subjects })
}

fn subject(block: Block<'_>) -> Result<Subject, Mistake> {
    let kinds: Vec<_> = block.labels().map(|label| label.text().to_owned()).collect();
    let (section, kinds) = match (block.keyword().text(), kinds.is_empty()) {
        ("resource", false) => (Section::Resource, kinds),
        ("data", false) => (Section::DataSource, kinds),
        ("provider", true) => (Section::Provider, vec![String::new()]),
        _ => {
            return mistake(
                block,
                "Write `resource \"TYPE\"`, `data \"TYPE\"` or `provider` here.",
            );
        }
    };
    Arguments { body: block.body(), known: Vec::new() }.refuse_the_rest()?;
    Ok(Subject { section, kinds, changes: changes(block, section)? })
}

fn changes(parent: Block<'_>, section: Section) -> Result<Vec<Change>, Mistake> {
    let mut changes = Vec::new();
    for block in parent.body().blocks() {
        let keyword = block.keyword().text();
        let mut paths = block
            .labels()
            .map(|label| path(*label, label.text()))
            .collect::<Result<Vec<_>, _>>()?;
        let makes_resource = matches!(keyword, "rename_type" | "split");
        if makes_resource && (parent.is("split") || section == Section::Provider) {
            return mistake(block, format!("`{keyword}` cannot be used here."));
        }
        match (keyword, paths.is_empty()) {
            ("rename_type" | "todo", true) => paths.push(Vec::new()),
            ("rename_type", false) => return mistake(block, "`rename_type` takes no label."),
            (_, true) => return mistake(block, "Name the argument or block in a label."),
            ("split", _) => paths.truncate(1),
            _ => {}
        }
        if let Some(inner) = block.body().blocks().next().filter(|_| keyword != "split") {
            return mistake(inner, format!("`{keyword}` takes no blocks."));
        }
        for path in paths {
            let mut arguments = Arguments { body: block.body(), known: Vec::new() };
            let operation = operation(block, section, &path, &mut arguments)?;
            let why = match operation {
                Operation::Retire | Operation::Todo(_) => Some(arguments.required("why")?),
                _ => arguments.optional("why"),
            };
            let why = why.map(text).transpose()?.unwrap_or_default();
            changes.push(Change {
                path,
                operation,
                why: why.split_whitespace().collect::<Vec<_>>().join(" "),
                if_set: arguments.names("if_set")?,
                unless_set: arguments.names("unless_set")?,
            });
            arguments.refuse_the_rest()?;
        }
    }
    Ok(changes)
}

fn operation<'a>(
    block: Block<'a>,
    section: Section,
    own: &[String],
    arguments: &mut Arguments<'a>,
) -> Result<Operation, Mistake> {
    let beside = |name| [&own[..own.len().saturating_sub(1)], &[name]].concat();
    Ok(match block.keyword().text() {
        "rename" => Operation::Move {
            to: beside(arguments.name("to")?),
            conversion: conversion(arguments)?,
        },
        "move" => {
            let to = arguments.required("to")?;
            Operation::Move { to: path(*to, &text(to)?)?, conversion: conversion(arguments)? }
        }
        "change" => match conversion(arguments)? {
            None => return mistake(block, "`change` needs `invert`, `wrap`, `map` or `value`."),
            conversion => Operation::Move { to: own.to_vec(), conversion },
        },
        "redirect" => {
            let to = arguments.optional("to").map(name).transpose()?;
            let to = to.map_or_else(|| own.to_vec(), beside);
            Operation::Redirect { to, read: arguments.formula("read") }
        }
        "to_blocks" => {
            let choices = [
                ("list", Over::List),
                ("map", Over::Map),
                ("optional_string", Over::OptionalString),
                ("value", Over::Value),
            ];
            Operation::ToBlocks {
                to: arguments.name("to")?,
                over: arguments.one_of("over", choices)?,
                content: formulas(arguments.required("content")?)?,
            }
        }
        "to_argument" => {
            let to = arguments.optional("to").map(name).transpose()?;
            let to = to.or_else(|| own.last().cloned()).unwrap_or_default();
            Operation::ToArgument { to, is_list: arguments.flag("list")? }
        }
        "switch" if own.len() > 1 => Operation::Switch,
        "switch" => {
            return mistake(block, "`switch` needs a flag in a block, such as `log.enabled`.");
        }
        "default" => Operation::Default(arguments.formula("value")),
        "retire" => Operation::Retire,
        "todo" => Operation::Todo(match arguments.optional("values") {
            Some(values) => When::OneOf(texts(values)?),
            None => {
                let choices =
                    [("used", When::Used), ("read", When::Read), ("missing", When::Missing)];
                arguments.one_of("when", choices)?
            }
        }),
        "rename_type" => {
            let adoption = match section {
                Section::DataSource => Adoption::Needless,
                _ if arguments.flag("moved")? => Adoption::Moved,
                _ => Adoption::Import(arguments.required("import")?.source().to_owned()),
            };
            Operation::RenameType { to: arguments.name("to")?, adoption }
        }
        "split" if section == Section::Resource && own.len() == 1 => Operation::Split(Split {
            to: arguments.name("to")?,
            taken: block.labels().map(|label| label.text().to_owned()).collect(),
            copied: arguments.names("copy")?,
            arguments: formulas(arguments.required("arguments")?)?,
            import: arguments.required("import")?.source().to_owned(),
            changes: changes(block, section)?,
        }),
        "split" => return mistake(block, "`split` takes what stands directly in a resource."),
        _ => return mistake(block, format!("The operations are {OPERATIONS}.")),
    })
}

fn conversion(arguments: &mut Arguments<'_>) -> Result<Option<Conversion>, Mistake> {
    Ok(if arguments.flag("invert")? {
        Some(Conversion::Invert)
    } else if arguments.flag("wrap")? {
        Some(Conversion::Wrap)
    } else if let Some(map) = arguments.optional("map") {
        Some(Conversion::Map(formulas(map)?))
    } else {
        let value = arguments.formula("value");
        value.map(|value| Conversion::Formula { value, read: arguments.formula("read") })
    })
}

/// The arguments of a block, and the names that were asked for.
struct Arguments<'a> {
    body: Body<'a>,
    known: Vec<&'static str>,
}

impl<'a> Arguments<'a> {
    fn optional(&mut self, name: &'static str) -> Option<Expr<'a>> {
        self.known.push(name);
        self.body.attribute(name).map(|attribute| attribute.value())
    }

    fn required(&mut self, name: &'static str) -> Result<Expr<'a>, Mistake> {
        self.optional(name).map_or_else(|| mistake(self.body, format!("`{name}` is missing.")), Ok)
    }

    fn name(&mut self, argument: &'static str) -> Result<String, Mistake> {
        name(self.required(argument)?)
    }

    fn names(&mut self, argument: &'static str) -> Result<Vec<String>, Mistake> {
        self.optional(argument).map_or(Ok(Vec::new()), texts)
    }

    fn formula(&mut self, name: &'static str) -> Option<String> {
        self.optional(name).map(|value| value.source().to_owned())
    }

    fn flag(&mut self, name: &'static str) -> Result<bool, Mistake> {
        let Some(value) = self.optional(name) else { return Ok(false) };
        match value.kind() {
            ExprKind::Bool(flag) => Ok(flag),
            _ => mistake(value, format!("`{name}` must be `true` or `false`.")),
        }
    }

    /// The first choice is the default.
    fn one_of<T: Clone, const N: usize>(
        &mut self,
        name: &'static str,
        choices: [(&str, T); N],
    ) -> Result<T, Mistake> {
        let Some(value) = self.optional(name) else { return Ok(choices[0].1.clone()) };
        let words = choices.each_ref().map(|(word, _)| *word).join("\", \"");
        let chosen = choices.into_iter().find(|(word, _)| value.as_string() == Some(word));
        let unknown = || mistake(value, format!("`{name}` must be one of \"{words}\"."));
        chosen.map_or_else(unknown, |(_, choice)| Ok(choice))
    }

    fn refuse_the_rest(&self) -> Result<(), Mistake> {
        match self.body.attributes().find(|found| !self.known.contains(&found.name().text())) {
            Some(found) => mistake(found, format!("`{}` has no use here.", found.name().text())),
            None => Ok(()),
        }
    }
}

fn text(value: Expr<'_>) -> Result<String, Mistake> {
    let not_text = || mistake(value, "This must be a string without interpolation.");
    value.as_string().map_or_else(not_text, |text| Ok(text.to_owned()))
}

fn texts(value: Expr<'_>) -> Result<Vec<String>, Mistake> {
    let not_list = || mistake(value, "This must be a list of strings.");
    value.as_tuple().map_or_else(not_list, |items| items.map(text).collect())
}

fn name(value: Expr<'_>) -> Result<String, Mistake> {
    let name = text(value)?;
    if is_identifier(&name) { Ok(name) } else { mistake(value, "This must be a single name.") }
}

fn path(at: Node<'_>, text: &str) -> Result<Vec<String>, Mistake> {
    if !text.split('.').all(is_identifier) {
        return mistake(
            at,
            "Write names with dots between them, such as `cpu_options.core_count`.",
        );
    }
    Ok(text.split('.').map(String::from).collect())
}

fn formulas(value: Expr<'_>) -> Result<Vec<(String, String)>, Mistake> {
    let Some(items) = value.as_object() else { return mistake(value, "This must be an object.") };
    let entry = |item: tfhint_syntax::ObjectItem<'_>| {
        (
            item.key_text().unwrap_or(item.key().source()).to_owned(),
            item.value().source().to_owned(),
        )
    };
    Ok(items.map(entry).collect())
}
