//! Nested blocks, written out or made by `dynamic`, against their schema.

use rustc_hash::FxHashMap;
use tfhint_config::names::{DEPRECATED, INVALID_BLOCK, TYPE_MISMATCH, UNKNOWN_ARGUMENT};
use tfhint_config::{Content, Location, generated_type};
use tfhint_providers::Nesting;
use tfhint_syntax::{Attribute, Block, Body, Expr, ExprKind};
use tfhint_values::{Type, TypeKind, Value};

use super::approximate::UNKNOWN_TO_US;
use super::body::{BodyContext, Depth};
use super::layout::{BlockLayout, Layout};
use super::repetition::any_element;
use super::{Pass, Traced, Walk};
use crate::configured::{Configured, Part};

/// Nested `dynamic` blocks multiply. Past this many blocks in a module, collections count as unknown.
pub(crate) const MAX_GENERATED_BLOCKS: usize = 100_000;

/// The blocks of one type seen so far in a body.
#[derive(Default)]
struct Tally<'a> {
    count: usize,
    /// Whether a `dynamic` block may add any number.
    is_open: bool,
    /// The first block that is one too many, and how many are allowed.
    excess: Option<(Location, usize)>,
    keys: FxHashMap<String, Location>,
    /// What each block sets, if the walk keeps values.
    values: Vec<Configured<'a>>,
    /// The unknown `for_each` that makes the number of blocks unknown.
    unknown: Option<Value>,
}

impl<'w, 'a, P: Pass<'w, 'a>> Walk<'w, 'a, P> {
    /// `json_blocks` are the JSON properties that the schema shows to be blocks. Returns what the
    /// blocks of each type set, if the walk keeps values.
    pub(crate) fn nested_blocks(
        &mut self,
        content: &Content<'a>,
        json_blocks: &[Attribute<'a>],
        cx: BodyContext<'_>,
    ) -> Vec<(&'a str, Part<'a>)> {
        let mut tallies: FxHashMap<&str, Tally<'a>> = FxHashMap::default();
        for &block in &content.blocks {
            if cx.depth > Depth::References {
                let errors = self.module.dynamic_errors.iter().filter(|(at, _)| *at == block);
                self.findings.0.extend(errors.map(|(_, error)| error.clone()));
            }
            let name = generated_type(block);
            // An attribute can be written as blocks, but not both ways at once.
            let is_also_argument = || {
                !matches!(cx.layout, Layout::Unknown)
                    && cx.layout.argument(name).is_some()
                    && content.attribute(name).is_some()
            };
            let Some(layout) = cx.layout.block(name).filter(|_| !is_also_argument()) else {
                if cx.depth > Depth::References
                    && !matches!(name, "lifecycle" | "locals" | "dynamic")
                {
                    self.unknown_block(block, cx);
                }
                continue;
            };
            let tally = tallies.entry(name).or_default();
            if block.is("dynamic") {
                self.dynamic(block, layout, tally, cx);
            } else if self.has_right_labels(block, layout, tally) {
                self.one_block(name, &block.into(), block.body(), layout, tally, cx);
            }
        }
        for &property in json_blocks {
            let name = property.name().text();
            let Some(layout) = cx.layout.block(name) else { continue };
            self.resolve(property);
            let labels = usize::from(layout.nesting == Nesting::Map);
            self.json_blocks(
                name,
                property.value(),
                labels,
                layout,
                tallies.entry(name).or_default(),
                cx,
            );
        }
        for (name, tally) in &tallies {
            if let Some((at, max)) = tally.excess.clone().filter(|_| !tally.is_open) {
                let amount = if max == 1 {
                    format!("one `{name}` block")
                } else {
                    format!("{max} `{name}` blocks")
                };
                self.findings.error(
                    INVALID_BLOCK,
                    at,
                    format!("`{}` takes at most {amount}", cx.name),
                );
            }
        }
        let required = cx
            .layout
            .schema()
            .filter(|_| cx.depth > Depth::References)
            .into_iter()
            .flat_map(|schema| &schema.blocks);
        for (name, nested) in required.filter(|(_, nested)| nested.min_items > 0) {
            let is_short = |tally: &Tally<'a>| tally.count < nested.min_items && !tally.is_open;
            if tallies.get(&**name).is_none_or(is_short)
                && content.attribute(name).is_none_or(|found| found.file().is_json())
            {
                let amount = if nested.min_items == 1 {
                    format!("one `{name}` block")
                } else {
                    format!("{} `{name}` blocks", nested.min_items)
                };
                self.findings.error(
                    INVALID_BLOCK,
                    cx.header.clone(),
                    format!("`{}` needs at least {amount}", cx.name),
                );
            }
        }
        let value = |tally: Tally<'a>| Part::Blocks {
            unknown: tally.is_open.then(|| tally.unknown.unwrap_or(UNKNOWN_TO_US.clone())),
            each: tally.values,
        };
        tallies
            .into_iter()
            .filter(|_| self.keeps_values)
            .map(|(name, tally)| (name, value(tally)))
            .collect()
    }

    fn has_right_labels(
        &mut self,
        block: Block<'a>,
        layout: BlockLayout<'_>,
        tally: &mut Tally<'a>,
    ) -> bool {
        let (name, wanted) = (block.keyword().text(), usize::from(layout.nesting == Nesting::Map));
        if matches!(layout.content, Layout::Unknown) || block.file().is_json() {
            return true;
        }
        if block.labels().count() != wanted {
            let amount = if wanted == 1 { "one label, its key" } else { "no label" };
            self.findings.error(INVALID_BLOCK, block, format!("A `{name}` block takes {amount}"));
            tally.is_open = true;
            return false;
        }
        if let Some(first) =
            block.label(0).and_then(|key| tally.keys.insert(key.text().to_owned(), block.into()))
        {
            self.findings
                .error(INVALID_BLOCK, block, format!("Two `{name}` blocks have the same label"))
                .related(first, "the first is here");
        }
        true
    }

    fn one_block(
        &mut self,
        name: &str,
        header: &Location,
        body: Body<'a>,
        layout: BlockLayout<'_>,
        tally: &mut Tally<'a>,
        cx: BodyContext<'_>,
    ) {
        // Terraform stops decoding the blocks of a type at the first one that is unknown.
        let depth = match (tally.is_open && !self.infers(), cx.depth) {
            (true, Depth::Names) => return,
            (true, _) => Depth::References,
            (false, depth) => depth,
        };
        tally.is_open |= cx.depth == Depth::Names;
        tally.count += 1;
        if let Some(max) =
            layout.max.filter(|&max| tally.count == max + 1 && depth == Depth::Values)
        {
            tally.excess.get_or_insert((header.clone(), max));
        }
        if let Some(schema) = layout.content.schema().filter(|schema| schema.deprecated) {
            let summary = format!("The block `{name}` of `{}` is deprecated", cx.name);
            self.findings
                .warning(DEPRECATED, header.clone(), summary)
                .detail(&schema.deprecation_message);
        }
        let value = self.body(
            &Content::of(body),
            BodyContext { name, header, layout: layout.content, depth, is_overridden: false, ..cx },
        );
        tally.values.extend(self.keeps_values.then_some(value));
    }

    fn json_blocks(
        &mut self,
        name: &str,
        value: Expr<'a>,
        labels: usize,
        layout: BlockLayout<'_>,
        tally: &mut Tally<'a>,
        cx: BodyContext<'_>,
    ) {
        match (value.kind(), Body::from_json_object(value)) {
            (ExprKind::Null, _) => {}
            (ExprKind::Tuple(items), _) => {
                items.for_each(|item| self.json_blocks(name, item, labels, layout, tally, cx))
            }
            (ExprKind::Object(keys), _) if labels > 0 => {
                keys.for_each(|key| self.json_blocks(name, key.value(), 0, layout, tally, cx))
            }
            (_, Some(body)) => self.one_block(name, &value.into(), body, layout, tally, cx),
            (_, None) => {
                tally.is_open = true;
                self.findings.error(
                    INVALID_BLOCK,
                    value,
                    format!("`{name}` is a block, so it needs a JSON object or an array of them"),
                );
            }
        }
    }

    fn dynamic(
        &mut self,
        block: Block<'a>,
        layout: BlockLayout<'_>,
        tally: &mut Tally<'a>,
        cx: BodyContext<'_>,
    ) {
        let (Some(for_each), Some(content)) = (
            block.body().attribute("for_each"),
            block.body().blocks().find(|inner| inner.is("content")),
        ) else {
            tally.is_open = true;
            return;
        };
        let labels = block.body().attribute("labels");
        if let Some(labels) = labels.filter(|_| {
            layout.nesting != Nesting::Map && !matches!(layout.content, Layout::Unknown)
        }) {
            self.findings.error(
                UNKNOWN_ARGUMENT,
                labels.name(),
                format!("A `{}` block takes no label", generated_type(block)),
            );
        }
        let Some(collection) = self.dynamic_collection(for_each) else {
            tally.is_open = true;
            return;
        };
        let iterator = |key: Value, value: Value| {
            Value::object([("key", key), ("value", value)]).marked(collection.marks())
        };
        self.budget.generated_blocks += collection.elements().len();
        let is_known =
            collection.is_known() && self.budget.generated_blocks <= MAX_GENERATED_BLOCKS;
        let (iterators, depth) = match (is_known, self.infers()) {
            (true, _) => (
                collection.iterate().map(|(key, value)| iterator(key, value.clone())).collect(),
                cx.depth,
            ),
            (false, true) => {
                (vec![iterator(any_key(&collection), any_element(&collection))], cx.depth)
            }
            (false, false) => {
                (vec![iterator(Value::DYNAMIC, Value::DYNAMIC)], cx.depth.min(Depth::Names))
            }
        };
        tally.is_open |= !is_known && self.infers();
        let earlier = tally.values.len();
        for iterator in iterators {
            self.frame.iterators.push((block, iterator));
            if let Some(labels) = labels.filter(|_| depth == Depth::Values) {
                self.argument(labels);
            }
            self.one_block(
                generated_type(block),
                &content.into(),
                content.body(),
                layout,
                tally,
                BodyContext { depth, ..cx },
            );
            self.frame.iterators.pop();
        }
        tally.values[earlier..].iter_mut().for_each(|block| block.is_hypothetical |= !is_known);
        tally.is_open |= !is_known;
        if !collection.is_known() {
            tally.unknown = Some(Value::DYNAMIC.marked(collection.marks().own()));
        }
    }

    fn dynamic_collection(&mut self, for_each: Attribute<'a>) -> Option<Value> {
        let collection = self.argument(for_each);
        let problem = match collection.ty() {
            _ if collection.is_null() => "null".to_owned(),
            ty if ty.is_primitive() => ty.with_article(),
            _ => return Some(collection),
        };
        self.findings
            .error(
                TYPE_MISMATCH,
                for_each.value(),
                format!("A `dynamic` block cannot loop over {problem}"),
            )
            .detail(
                "Its `for_each` takes a list, a set or a map. For one block or none, \
                 write `value[*]` or `condition ? [1] : []`.",
            );
        self.explain_last(for_each.value(), Traced::Any);
        None
    }
}

/// An unknown value that stands for every key of a collection.
fn any_key(collection: &Value) -> Value {
    match collection.ty().kind() {
        TypeKind::List(_) | TypeKind::Tuple(_) => Value::unknown(Type::NUMBER),
        TypeKind::Map(_) | TypeKind::Object(_) => Value::unknown(Type::STRING),
        _ => any_element(collection),
    }
}
