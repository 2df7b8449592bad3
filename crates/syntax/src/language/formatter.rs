//! Lays a text out anew. Only the blanks between tokens change, so neither the net nor a comment can.
//!
//! The author's line breaks stay, and a module's statements are indented. The bodies of neighbouring transitions line up where their heads are about as long.

use super::lexer::{Kind, Token};
use super::parser;
use crate::text::{count_line_breaks, is_blank, line_ending};

const INDENT: &str = "    ";

/// The most spaces that are added to a head to line it up. A larger value would align longer runs, and leave wide gaps.
const MAX_PADDING: usize = 10;

#[derive(Default)]
struct Line {
    text: String,
    /// Where the body starts, in a line that holds a transition's head and some of its body.
    body: Option<usize>,
    is_continuation: bool,
}

pub(super) fn format(text: &str) -> String {
    let tokens: Vec<Token> = parser::tokens(text, 0.into());
    let mut lines: Vec<Line> = Vec::new();
    let (mut spacing, mut end, mut depth) = (Spacing::new(text), 0, 0usize);
    for (token, is_continuation) in tokens.iter().zip(inside_statements(&tokens)) {
        let gap = if token.kind == Kind::Comment { Gap::Comment } else { spacing.before(*token) };
        depth = depth.saturating_sub((token.kind == Kind::EndModule).into());
        match lines.last_mut() {
            Some(line) if !token.starts_line && !has_own_line(token.kind) => line.add(gap),
            _ => {
                if !lines.is_empty() && count_line_breaks(&text[end..token.range.start().into()]) > 1 {
                    lines.push(Line::default());
                }
                let is_indented = is_continuation && token.kind != Kind::BeginModule;
                lines.push(Line { text: INDENT.repeat(depth + usize::from(is_indented)), body: None, is_continuation });
            }
        }
        depth += usize::from(token.kind == Kind::BeginModule);
        let last = lines.len() - 1;
        lines[last].text.push_str(text[token.range].trim_end_matches(is_blank));
        end = token.range.end().into();
    }
    align(&mut lines);
    let ending = line_ending(text);
    lines.iter().flat_map(|line| [&line.text, ending]).collect()
}

fn has_own_line(kind: Kind) -> bool {
    kind.starts_statement() || kind == Kind::EndModule
}

/// For each token, whether it continues a statement. A comment belongs to the token that follows it.
fn inside_statements(tokens: &[Token]) -> Vec<bool> {
    let (mut flags, mut is_inside) = (vec![false; tokens.len()], false);
    for (token, flag) in tokens.iter().zip(&mut flags).rev() {
        if token.kind != Kind::Comment {
            is_inside = !has_own_line(token.kind);
        }
        *flag = is_inside;
    }
    flags
}

/// Cuts the lines into runs whose heads differ by at most `MAX_PADDING`, and pads each head to the widest of its run.
fn align(mut lines: &mut [Line]) {
    let width = |line: &Line| line.body.map(|body| line.text[..body].chars().count());
    while !lines.is_empty() {
        let (mut least, mut most, mut count) = (usize::MAX, 0, 0);
        for next in lines.iter().map_while(width) {
            if most.max(next) - least.min(next) > MAX_PADDING {
                break;
            }
            (least, most, count) = (least.min(next), most.max(next), count + 1);
        }
        let (run, rest) = lines.split_at_mut(count.max(1));
        for line in run {
            if let Some((body, width)) = line.body.zip(width(line)) {
                line.text.insert_str(body, &" ".repeat(most - width));
            }
        }
        lines = rest;
    }
}

/// What separates a token from the one before it on its line.
enum Gap {
    None,
    Space,
    Body,
    Comment,
}

impl Line {
    fn add(&mut self, gap: Gap) {
        match gap {
            Gap::None => {}
            Gap::Space => self.text.push(' '),
            Gap::Comment => self.text.push_str("  "),
            Gap::Body => {
                self.text.push(' ');
                self.body = if self.is_continuation { None } else { Some(self.text.len()) };
            }
        }
    }
}

/// Follows the tokens of a statement, comments aside.
struct Spacing<'a> {
    text: &'a str,
    statement: Kind,
    /// How many tokens came after the statement's keyword.
    seen: usize,
    previous: Kind,
    previous_text: &'a str,
    previous_is_sign: bool,
    previous_is_implies: bool,
    parentheses: usize,
    brackets: usize,
}

impl<'a> Spacing<'a> {
    fn new(text: &'a str) -> Self {
        let (statement, previous) = (Kind::End, Kind::End);
        Spacing {
            text,
            statement,
            seen: 0,
            previous,
            previous_text: "",
            previous_is_sign: false,
            previous_is_implies: false,
            parentheses: 0,
            brackets: 0,
        }
    }

    fn before(&mut self, token: Token) -> Gap {
        let gap = self.gap(token.kind);
        let is_question_word = self.statement == Kind::Assert && self.seen == 1 || self.previous_is_implies;
        self.previous_is_implies =
            &self.text[token.range] == "implies" && self.previous.ends_operand() && !is_question_word;
        self.previous_is_sign = token.kind == Kind::Minus && (!self.previous.ends_operand() || is_question_word);
        (self.previous, self.previous_text) = (token.kind, &self.text[token.range]);
        self.seen += 1;
        match token.kind {
            kind if kind.starts_statement() => (self.statement, self.seen) = (kind, 0),
            Kind::OpenParen => self.parentheses += 1,
            Kind::CloseParen => self.parentheses = self.parentheses.saturating_sub(1),
            Kind::OpenBracket => self.brackets += 1,
            Kind::CloseBracket => self.brackets = self.brackets.saturating_sub(1),
            _ => {}
        }
        gap
    }

    fn gap(&self, next: Kind) -> Gap {
        let is_tight = |kind| match kind {
            Kind::Star | Kind::Dot | Kind::Dots => true,
            Kind::Plus | Kind::Minus | Kind::Slash | Kind::Percent => {
                self.brackets > 0 || self.statement == Kind::Color
            }
            _ => false,
        };
        let is_call = match self.statement {
            Kind::Transition | Kind::Module => self.seen == 1,
            Kind::Instance => self.previous.is_name() && !self.previous_is_implies,
            Kind::Assert | Kind::Final => matches!(self.previous_text, "enabled" | "live" | "bounded"),
            _ => false,
        };
        match (self.previous, next) {
            (Kind::Colon, _) if self.statement == Kind::Transition && self.parentheses == 0 => Gap::Body,
            (Kind::Comma | Kind::Assign, _) => Gap::Space,
            (_, Kind::Comma | Kind::Colon | Kind::OpenBracket) => Gap::None,
            (_, Kind::OpenParen) if is_call => Gap::None,
            (previous, _) if previous.opens() || next.closes() || self.previous_is_sign => Gap::None,
            (previous, _) if is_tight(previous) || is_tight(next) => Gap::None,
            _ => Gap::Space,
        }
    }
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use super::*;
    use crate::language::lexer::Lexer;
    use crate::language::tests::{examples, read_clean};

    #[test]
    fn layout() {
        let text = "\n\n  # Top.  \nconst N=2 color C = -1 .. N - 1   # both ends\ncolor D={ x,y }\n\n\n\
            place p : ( C,D )=2 * ( all,x ) capacity(N)strict place q\n\
            transition t( i : C )where i!=-1:p[ i + 1 , x ]+( q if i%2==0 )\n # why\n->( ) reset q\n\
            transition u:q->q\ntransition longer :()->q when q<1\n\
            assert always -q<=0 and not( enabled ( t [ 0 ] ) )assert live (u)\n # End.";
        read_clean(text);
        expect![[r#"
            # Top.
            const N = 2
            color C = -1..N-1  # both ends
            color D = {x, y}

            place p: (C, D) = 2*(all, x) capacity (N) strict
            place q
            transition t(i: C) where i != -1: p[i+1, x] + (q if i % 2 == 0)
                # why
                -> () reset q
            transition u:      q -> q
            transition longer: () -> q when q < 1
            assert always -q <= 0 and not (enabled(t[0]))
            assert live(u)
            # End.
        "#]]
        .assert_eq(&format(text));
    }

    #[test]
    fn keeps_line_endings_and_empty_texts() {
        assert_eq!(format("place  a\r\n\r\n\r\nplace b"), "place a\r\n\r\nplace b\r\n");
        assert_eq!(format(" \n"), "");
    }

    #[test]
    fn is_stable_and_changes_only_blanks() {
        let rng = &mut fastrand::Rng::with_seed(2);
        let words =
            |text: &str| Lexer::new(text, 0.into()).map(|t| text[t.range].trim_end().to_owned()).collect::<Vec<_>>();
        for example in examples() {
            assert_eq!(format(&example), example);
            for _ in 0..20 {
                let gaps = [" ", " ", "\t", "\u{a0}", "\n", "\n\n\n ", " # note\n"];
                let mut gap = |word: &String| if word.starts_with('#') { "\n" } else { gaps[rng.usize(..gaps.len())] };
                let messy: String = words(&example).iter().map(|word| format!("{word}{}", gap(word))).collect();
                let tidy = format(&messy);
                assert_eq!(format(&tidy), tidy);
                assert_eq!(words(&tidy), words(&messy));
                assert_eq!(read_clean(&tidy).model, read_clean(&example).model);
            }
        }
    }

    #[test]
    fn final_is_laid_out_as_a_statement_only_where_it_is_one() {
        let text = "place final,a label\"x\"\ntransition t:a->\nfinal\n  final  2 * final\nfinal( )\nfinal when-a<0";
        read_clean(text);
        expect![[r#"
            place final, a label "x"
            transition t: a ->
                final
            final 2*final
            final ()
            final when -a < 0
        "#]]
        .assert_eq(&format(text));
    }
}
