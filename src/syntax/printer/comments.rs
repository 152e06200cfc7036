//! Puts comments back into the printed program.

use super::Printer;
use crate::syntax::comments::{Comment, Gap};

impl<'a> Printer<'a> {
    /// The comments in a gap. A profile has none.
    pub(super) fn comments(&self, gap: Gap) -> &'a [Comment] {
        if self.counts.is_some() { &[] } else { self.ast.comments.at(gap) }
    }

    fn text(&self, comment: &Comment) -> &'a [u8] {
        let rest = self.ast.sources.text_from(comment.pos);
        let line = &rest[..memchr::memchr(b'\n', rest).unwrap_or(rest.len())];
        &line[..line.iter().rposition(|&byte| byte != b'\r').map_or(0, |last| last + 1)]
    }

    /// Whether a comment follows an opening brace or a label's colon.
    pub(super) fn follows_opening(&self, comment: &Comment) -> bool {
        comment.trailing && matches!(self.ast.sources.text_before(comment.pos).trim_ascii_end(), [.., b'{' | b':'])
    }

    /// How many blank lines the source has between two comments, if nothing else is between them.
    fn blank_lines(&self, first: &Comment, second: &Comment) -> Option<usize> {
        let distance =
            second.pos.offset.checked_sub(first.pos.offset).filter(|_| first.pos.source == second.pos.source)?;
        let between = self.ast.sources.text_from(first.pos).get(self.text(first).len()..distance as usize)?;
        between.trim_ascii().is_empty().then(|| memchr::memchr_iter(b'\n', between).count() - 1)
    }

    pub(super) fn append_to_last_line(&mut self, comment: &Comment, tabs: usize) {
        self.out.pop();
        self.write("\t".repeat(tabs));
        self.write(self.text(comment));
        self.write("\n");
    }

    /// Prints each comment on a line of its own. If `spaced`, a blank line divides a comment that followed
    /// code from the lines of comment below it.
    pub(super) fn comment_lines(&mut self, comments: &[Comment], spaced: bool) {
        for (index, comment) in comments.iter().enumerate() {
            self.line_of_comment(index.checked_sub(1).map(|previous| &comments[previous]), comment, spaced);
        }
    }

    fn line_of_comment(&mut self, previous: Option<&Comment>, comment: &Comment, spaced: bool) {
        if let Some(previous) = previous
            && let Some(blank_lines) = self.blank_lines(previous, comment)
        {
            (0..if previous.trailing { usize::from(spaced) } else { blank_lines }).for_each(|_| self.line(None, ""));
        }
        self.start_line(None);
        self.write(self.text(comment));
        self.write("\n");
    }

    /// Prints the comments after a statement: the first on its line, if it followed code.
    pub(super) fn comments_after_line(&mut self, comments: &[Comment], tabs: usize) {
        match comments {
            [first, rest @ ..] if first.trailing => {
                self.append_to_last_line(first, tabs);
                self.comment_lines(rest, false);
            }
            _ => self.comment_lines(comments, false),
        }
    }

    /// Prints the comments between the heading of a `switch` and its first label.
    pub(super) fn comments_after_switch(&mut self, comments: &[Comment]) {
        let [first, rest @ ..] = comments else { return };
        self.append_to_last_line(first, 1);
        let blank_lines = rest.first().and_then(|second| self.blank_lines(first, second));
        if blank_lines.is_some_and(|count| count > 0 || first.trailing && !self.follows_opening(first)) {
            self.line(None, "");
        }
        self.comment_lines(rest, true);
    }

    /// Prints the comments between two rules or functions. A blank line comes first, unless there is only
    /// one and it followed code.
    pub(super) fn paragraph(&mut self, above: &[Comment], in_heading: &[Comment]) {
        let Some(first) = above.first().or(in_heading.first()) else { return };
        self.loosen_spacing();
        if !first.trailing || above.len() + in_heading.len() > 1 {
            self.separate();
        }
        self.comment_lines(above, true);
        self.comment_lines(in_heading, false);
    }

    /// Notes that the blank lines just printed, and those to come, depend on where a comment once was.
    pub(super) fn loosen_spacing(&mut self) {
        let last_text = self.out.iter().rposition(|&byte| byte != b'\n');
        self.loose_spacing.extend(last_text.map(|last| last + 2));
    }

    /// The printed program, or its source if that differs only in loose spacing, which formatting a
    /// second time would otherwise change.
    pub(super) fn settled(self) -> Vec<u8> {
        let Some(source) = self.ast.sources.only_text() else { return self.out };
        let (mut rest, mut start) = (source, 0);
        for &end in self.loose_spacing.iter().chain(&[self.out.len()]) {
            let piece = if start > 0 { after_blank_lines(&self.out[start..end]) } else { &self.out[..end] };
            let Some(after) = rest.strip_prefix(piece) else { return self.out };
            (rest, start) = (if end < self.out.len() { after_blank_lines(after) } else { after }, end);
        }
        if rest.is_empty() { source.to_vec() } else { self.out }
    }

    /// Prints the comments in the middle of a statement, which goes on after `padding` on a new line.
    pub(super) fn break_line(&mut self, gap: Gap, lead: &str, padding: &str) {
        let comments = self.comments(gap);
        if comments.is_empty() {
            return;
        }
        self.write(lead);
        for comment in comments {
            self.write(self.text(comment));
            self.write("\n");
            self.indented(|printer| printer.start_line(None));
            self.write(padding);
        }
    }
}

fn after_blank_lines(text: &[u8]) -> &[u8] {
    &text[text.iter().take_while(|&&byte| byte == b'\n').count()..]
}
