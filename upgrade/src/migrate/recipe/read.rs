//! Reads a recipe file.

use tfhint_providers::Section;
use tfhint_syntax::{Block, Body, Expr, ExprKind, File, Node, is_identifier};

use super::{Adoption, Change, Conversion, Operation, Over, Recipe, Split, Subject, When};
use crate::migrate::text::formulas::free_names;

/// The offset of what is wrong, and a sentence about it.
pub(super) type Mistake = (u32, String);

const OPERATIONS: &str = "`rename`, `move`, `change`, `redirect`, `to_blocks`, `to_argument`, \
                          `switch`, `default`, `retire`, `todo`, `rename_type` and `split`";

const META_ARGUMENTS: [&str; 5] = ["count", "depends_on", "for_each", "lifecycle", "provider"];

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
    Ok(Recipe::new(providers, major, subjects))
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
                line: block.file().line_number(block.span().start),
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
        "rename" => moved(block, own, beside(arguments.name("to")?), arguments)?,
        "move" => {
            let to = arguments.required("to")?;
            moved(block, own, path(*to, &text(to)?)?, arguments)?
        }
        "change" => match conversion(arguments)? {
            None => return mistake(block, "`change` needs `invert`, `wrap`, `map` or `value`."),
            conversion => Operation::Move { to: own.to_vec(), conversion },
        },
        "redirect" => {
            let to = arguments.optional("to").map(name).transpose()?;
            let to = to.map_or_else(|| own.to_vec(), beside);
            let read = arguments.formula("read", &["value"])?;
            if to == own && read.is_none() {
                return mistake(block, "`redirect` needs `to` or `read`.");
            }
            Operation::Redirect { to, read }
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
                content: formulas(arguments.required("content")?, &["key", "value"])?,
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
        "default" => Operation::Default(arguments.formula("value", &[])?),
        "retire" => Operation::Retire,
        "todo" => Operation::Todo(match arguments.optional("values") {
            Some(values) => {
                When::OneOf { words: texts(values)?, or_computed: arguments.flag("or_computed")? }
            }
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
                _ => Adoption::Import(formula(arguments.required("import")?, &["self"])?),
            };
            Operation::RenameType { to: arguments.name("to")?, adoption }
        }
        "split" if section == Section::Resource && own.len() == 1 => Operation::Split(Split {
            to: arguments.name("to")?,
            taken: block.labels().map(|label| label.text().to_owned()).collect(),
            copied: arguments.names("copy")?,
            kept: arguments.names("keep")?,
            arguments: formulas(arguments.required("arguments")?, &["self", "value"])?,
            import: formula(arguments.required("import")?, &["self", "value"])?,
            changes: changes(block, section)?,
        }),
        "split" => return mistake(block, "`split` takes what stands directly in a resource."),
        _ => return mistake(block, format!("The operations are {OPERATIONS}.")),
    })
}

fn moved(
    block: Block<'_>,
    own: &[String],
    to: Vec<String>,
    arguments: &mut Arguments<'_>,
) -> Result<Operation, Mistake> {
    if let [name] = &to[..]
        && META_ARGUMENTS.contains(&name.as_str())
    {
        return mistake(block, format!("`{name}` belongs to Terraform, and not to a provider."));
    }
    if to.len() > own.len() && to.starts_with(own) {
        return mistake(
            block,
            "Nothing can move into itself. Use `to_blocks` to make a block of it.",
        );
    }
    Ok(Operation::Move { to, conversion: conversion(arguments)? })
}

fn conversion(arguments: &mut Arguments<'_>) -> Result<Option<Conversion>, Mistake> {
    Ok(if arguments.flag("invert")? {
        Some(Conversion::Invert)
    } else if arguments.flag("wrap")? {
        Some(Conversion::Wrap)
    } else if let Some(map) = arguments.optional("map") {
        Some(Conversion::Map(formulas(map, &[])?))
    } else if let Some(value) = arguments.formula("value", &["value"])? {
        Some(Conversion::Formula { value, read: arguments.formula("read", &["value"])? })
    } else {
        None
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

    fn formula(
        &mut self,
        name: &'static str,
        placeholders: &[&str],
    ) -> Result<Option<String>, Mistake> {
        self.optional(name).map(|value| formula(value, placeholders)).transpose()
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

/// The text of an expression, which may use `placeholders` and what a module declares.
fn formula(value: Expr<'_>, placeholders: &[&str]) -> Result<String, Mistake> {
    let is_known = |name: &str, expr: Expr<'_>| {
        // The type of a resource has an underscore.
        let starts_reference = name.contains('_')
            || matches!(name, "data" | "local" | "module" | "path" | "terraform" | "var");
        placeholders.contains(&name) || starts_reference && expr.postfix().is_some()
    };
    let Some((name, expr)) = free_names(*value).find(|(name, expr)| !is_known(name, *expr)) else {
        return Ok(value.source().to_owned());
    };
    let advice = match placeholders {
        [] => format!("For text, write \"{name}\"."),
        _ => format!("Use `{}`.", placeholders.join("` or `")),
    };
    mistake(expr, format!("`{name}` stands for nothing here. {advice}"))
}

fn formulas(value: Expr<'_>, placeholders: &[&str]) -> Result<Vec<(String, String)>, Mistake> {
    let Some(items) = value.as_object() else { return mistake(value, "This must be an object.") };
    let entry = |item: tfhint_syntax::ObjectItem<'_>| {
        let key = item.key_text().unwrap_or(item.key().source());
        Ok((key.to_owned(), formula(item.value(), placeholders)?))
    };
    items.map(entry).collect()
}
