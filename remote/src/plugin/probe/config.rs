//! A probe as a plugin takes it: a whole block in MessagePack, with only the probed nodes set.

use std::io;

use rmp::encode;
use tfhint_providers::Nesting;

use super::outline::{Collection, Kind, Node, Outline};
use super::sample::Sample;
use crate::plugin::wire::UNKNOWN;

/// A schema may ask for any number of blocks.
const MOST_ITEMS: usize = 16;

/// A node and its value. A batch of them is sorted by node.
pub(super) type Setting = (usize, Sample);

pub(super) struct Config<'o> {
    pub(super) outline: &'o Outline<'o>,
    /// Whether each outermost collection also gets an unknown element.
    pub(super) has_unknowns: bool,
}

impl Config<'_> {
    pub(super) fn encode(&self, batch: &[Setting]) -> io::Result<Vec<u8>> {
        let mut output = Vec::new();
        self.object(&self.outline.0[0], batch, &mut output).map(|()| output)
    }

    fn object(&self, node: &Node<'_>, batch: &[Setting], output: &mut Vec<u8>) -> io::Result<()> {
        encode::write_map_len(output, node.children.len() as u32)?;
        for &index in &node.children {
            let child = &self.outline.0[index];
            encode::write_str(output, child.name)?;
            match within(batch, index..child.end) {
                [] => self.unset(child, output)?,
                inside => self.set(child, inside, output)?,
            }
        }
        Ok(())
    }

    fn unset(&self, node: &Node<'_>, output: &mut Vec<u8>) -> io::Result<()> {
        match node.nesting {
            Some(Nesting::List | Nesting::Set) => _ = encode::write_array_len(output, 0)?,
            Some(Nesting::Map) => _ = encode::write_map_len(output, 0)?,
            Some(Nesting::Group) => self.object(node, &[], output)?,
            // Not further down, because the SDK skips a block that holds anything unknown.
            None if node.is_required && node.depth == 1 => output.extend(UNKNOWN),
            Some(Nesting::Single) | None => encode::write_nil(output)?,
        }
        Ok(())
    }

    fn set(&self, node: &Node<'_>, batch: &[Setting], output: &mut Vec<u8>) -> io::Result<()> {
        let is_in_sequence = node.collections.first() == Some(&Collection::Sequence);
        // The SDK does not look into a list that is too short.
        let padding = if is_in_sequence { node.min_items.clamp(1, MOST_ITEMS) - 1 } else { 0 };
        let has_unknown = self.has_unknowns && node.depth == 1 && !node.collections.is_empty();
        let mut others = (padding + usize::from(has_unknown)) as u32;
        for collection in &node.collections {
            let length = 1 + std::mem::take(&mut others);
            match collection {
                Collection::Sequence => _ = encode::write_array_len(output, length)?,
                Collection::Mapping => {
                    encode::write_map_len(output, length)?;
                    encode::write_str(output, "key")?;
                }
            }
        }
        self.element(node, batch, output)?;
        (0..padding).try_for_each(|_| self.object(node, &[], output))?;
        if has_unknown {
            if !is_in_sequence {
                encode::write_str(output, "other")?;
            }
            output.extend(UNKNOWN);
        }
        Ok(())
    }

    fn element(&self, node: &Node<'_>, batch: &[Setting], output: &mut Vec<u8>) -> io::Result<()> {
        let Some((index, sample)) = batch.first().filter(|_| node.kind != Kind::Object) else {
            return self.object(node, batch, output);
        };
        let text = sample.text(*index);
        match (node.kind, text.parse()) {
            (Kind::Flag, _) => encode::write_bool(output, *sample == Sample::Filler(true))?,
            (Kind::Number, Ok(integer)) => _ = encode::write_sint(output, integer)?,
            _ => encode::write_str(output, &text)?,
        }
        Ok(())
    }
}

/// The settings of these nodes.
pub(super) fn within(batch: &[Setting], nodes: std::ops::Range<usize>) -> &[Setting] {
    let position = |node| batch.partition_point(|(index, _)| *index < node);
    &batch[position(nodes.start)..position(nodes.end)]
}
