//! A block as the one value that its provider validates, and where each part of it was written.

use std::collections::BTreeMap;

use tfhint_config::{Content, Location, generated_type};
use tfhint_providers::Nesting;
use tfhint_syntax::{Attribute, Block, Body, Expr, ExprKind};
use tfhint_values::{Type, Value};

use super::pass::ValidateWalk;
use crate::walk::layout::{BlockLayout, Layout};
use crate::walk::nested::MAX_GENERATED_BLOCKS;

/// A block, whether written out or generated.
pub(super) struct Place<'a> {
    pub(super) header: Location,
    /// Its label, if blocks of its type make a map.
    pub(super) key: Option<&'a str>,
    pub(super) parts: BTreeMap<&'a str, Part<'a>>,
}

pub(super) enum Part<'a> {
    Argument { attribute: Attribute<'a>, value: Value },
    Blocks { nesting: Nesting, places: Vec<Place<'a>> },
}

/// The blocks of one type in a body.
#[derive(Default)]
struct Siblings<'a> {
    blocks: Vec<(Value, Place<'a>)>,
    is_unknown: bool,
}

impl<'a> ValidateWalk<'_, 'a> {
    /// `None` if the content does not fit the layout, which the validate walk reports.
    pub(super) fn config_value(
        &mut self,
        content: &Content<'a>,
        header: Location,
        layout: Layout<'_>,
    ) -> Option<(Value, Place<'a>)> {
        let (mut values, mut parts) = (BTreeMap::new(), BTreeMap::new());
        let mut siblings: BTreeMap<&str, Siblings<'a>> = BTreeMap::new();
        for &attribute in &content.attributes {
            let name = attribute.name().text();
            if let Some(argument) = layout.argument(name) {
                let value = self.typed_argument(attribute, argument.constraint)?;
                parts.insert(name, Part::Argument { attribute, value: value.clone() });
                values.insert(name, value);
            } else {
                self.add_json_blocks(
                    attribute.value(),
                    layout.block(name)?,
                    siblings.entry(name).or_default(),
                )?;
            }
        }
        for &block in &content.blocks {
            let name = generated_type(block);
            let (layout, siblings) = (layout.block(name)?, siblings.entry(name).or_default());
            if block.is("dynamic") {
                self.add_generated_blocks(block, layout, siblings)?;
            } else {
                let (value, place) =
                    self.config_value(&Content::of(block.body()), block.into(), layout.content)?;
                siblings.blocks.push((
                    value,
                    Place { key: block.label(0).map(|label| label.text()), ..place },
                ));
            }
        }

        let object = match layout {
            Layout::Block(block) => block.ty().as_object()?,
            Layout::Object(object) => object,
            Layout::Unknown => return None,
        };
        let mut entries = Vec::new();
        for (name, ty) in object.iter() {
            let nested = layout.schema().and_then(|schema| schema.blocks.get(name));
            let value = match (siblings.remove_entry(name), nested) {
                (Some((name, written)), _) => {
                    let nesting =
                        if ty.is_set() { Nesting::Set } else { layout.block(name)?.nesting };
                    let value = written.value(nesting, ty);
                    let places = written.blocks.into_iter().map(|(_, place)| place).collect();
                    parts.insert(name, Part::Blocks { nesting, places });
                    value
                }
                (None, Some(nested)) if nested.nesting == Nesting::Group => {
                    self.config_value(
                        &Content::default(),
                        header.clone(),
                        Layout::Block(&nested.block),
                    )?
                    .0
                }
                (None, Some(nested)) => Siblings::default().value(nested.nesting, ty),
                (None, None) => values.remove(name).unwrap_or_else(|| Value::null(ty.clone())),
            };
            entries.push((name, value));
        }
        Some((Value::object(entries), Place { header, key: None, parts }))
    }

    fn add_json_blocks(
        &mut self,
        value: Expr<'a>,
        layout: BlockLayout<'_>,
        siblings: &mut Siblings<'a>,
    ) -> Option<()> {
        match value.kind() {
            ExprKind::Null => {}
            ExprKind::Tuple(mut items) => {
                items.try_for_each(|item| self.add_json_blocks(item, layout, siblings))?
            }
            ExprKind::Object(labelled) if layout.nesting == Nesting::Map => {
                for item in labelled {
                    let (value, place) = self.json_block(item.value(), layout)?;
                    siblings.blocks.push((value, Place { key: item.key_text(), ..place }));
                }
            }
            _ => siblings.blocks.push(self.json_block(value, layout)?),
        }
        Some(())
    }

    fn json_block(
        &mut self,
        object: Expr<'a>,
        layout: BlockLayout<'_>,
    ) -> Option<(Value, Place<'a>)> {
        self.config_value(
            &Content::of(Body::from_json_object(object)?),
            object.into(),
            layout.content,
        )
    }

    fn add_generated_blocks(
        &mut self,
        block: Block<'a>,
        layout: BlockLayout<'_>,
        siblings: &mut Siblings<'a>,
    ) -> Option<()> {
        let collection = self.argument(block.body().attribute("for_each")?);
        let content = Content::of(block.body().blocks().find(|inner| inner.is("content"))?.body());
        self.budget.generated_blocks += collection.elements().len();
        if collection.known_length().is_none()
            || !collection.is_known()
            || self.budget.generated_blocks > MAX_GENERATED_BLOCKS
        {
            siblings.is_unknown = true;
            return Some(());
        }
        for (key, value) in collection.iterate() {
            let iterator =
                Value::object([("key", key), ("value", value.clone())]).marked(collection.marks());
            self.frame.iterators.push((block, iterator));
            let generated = self.config_value(&content, block.into(), layout.content);
            self.frame.iterators.pop();
            siblings.blocks.push(generated?);
        }
        Some(())
    }
}

impl Siblings<'_> {
    /// The value of these blocks, or unknown if tfhint cannot tell it. Providers accept any
    /// unknown.
    fn value(&self, nesting: Nesting, ty: &Type) -> Value {
        let mut values = self.blocks.iter().map(|(value, _)| value.clone());
        let together = match nesting {
            Nesting::Single | Nesting::Group => Some(values.next().unwrap_or(Value::NULL)),
            Nesting::List | Nesting::Set => Some(Value::tuple(values)),
            Nesting::Map => {
                let keys = self.blocks.iter().map(|(_, place)| place.key);
                keys.zip(values)
                    .map(|(key, value)| Some((key?, value)))
                    .collect::<Option<Vec<_>>>()
                    .map(Value::object)
            }
        };
        let converted =
            together.filter(|_| !self.is_unknown).and_then(|value| value.convert(ty).ok());
        converted.unwrap_or_else(|| Value::unknown(ty.clone()))
    }
}
