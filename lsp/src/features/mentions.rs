//! The mention of a declaration at a place. Definition, references, hover and rename start from it.

use tfhint_config::usage::{Mention, Target};
use tfhint_syntax::Span;

use crate::workspace::view::View;

impl<'a> View<'_, 'a> {
    pub(crate) fn mention(&self) -> Option<Mention<'a>> {
        let mut mentions =
            self.project.mentions_in(self.project.sources().source(self.file.path())?);
        mentions.retain(|mention| mention.whole.contains(Span::empty(self.offset)));
        // `aws.west` in `provider = aws.west` also parses as a resource, so prefer what is
        // declared.
        let is_declared =
            |target: Target<'a>| self.project.module(target.module).find(target.address).is_some();
        mentions
            .into_iter()
            .min_by_key(|mention| (mention.whole.range().len(), !is_declared(mention.target)))
    }
}
