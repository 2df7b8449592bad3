//! Answers a hover about what is under the cursor, in Markdown or as plain text.

use petri_ide::insight;
use petri_syntax::TextSize;
use pulldown_cmark::{Event, Parser, Tag, TagEnd};
use tower_lsp::lsp_types::{Hover, HoverContents, MarkupContent, MarkupKind};

use crate::view::View;

pub(crate) fn hover(view: &View, at: TextSize) -> Option<Hover> {
    let hover = insight::hover(&view.snapshot, at)?;
    let content = if view.client.markdown_hovers {
        MarkupContent { kind: MarkupKind::Markdown, value: hover.markdown }
    } else {
        MarkupContent { kind: MarkupKind::PlainText, value: plain_text(&hover.markdown) }
    };
    Some(Hover { contents: HoverContents::Markup(content), range: Some(view.lines.range(hover.range)) })
}

/// A hover has only paragraphs, lists, emphasis and code spans.
fn plain_text(markdown: &str) -> String {
    let mut text = String::new();
    for event in Parser::new(markdown) {
        match event {
            Event::Text(words) | Event::Code(words) => text += &words,
            Event::Start(Tag::Item) => text += "- ",
            Event::End(TagEnd::Paragraph) => text += "\n\n",
            Event::SoftBreak | Event::HardBreak | Event::End(TagEnd::Item | TagEnd::List(_)) => text.push('\n'),
            _ => {}
        }
    }
    text.trim_end().to_owned()
}
