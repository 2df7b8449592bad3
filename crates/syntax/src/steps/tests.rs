//! Holds the updated trees to fresh ones, and the short cut for plain statements to the full parsers.

use std::cell::Cell;

use fastrand::Rng;

use super::*;

const PETRI: [&str; 28] = [
    "place a, b = 2, \"c d\"\n",
    "place e = 0\n",
    "place a\n",
    "place f = N capacity 9 # full\n",
    "place g: C = all\n",
    "const N = 3\n",
    "color C = 0..2\n",
    "transition t: a + 2*b -> \"c d\"\n",
    "transition u: () -> a when b >= 2 and e < 3 and a == 0 reset b, e\n",
    "transition v: e + e\n  -> 0*a reset a when e >= 0 # late\n",
    "transition w: N*a -> g\n",
    "transition x(i: C): g[i] -> g[i+1] + a\n",
    "transition y: a -> missing place z\n",
    "transition t: b -> a when b < 0, a == 1\n",
    "transition r: a -> b reset g\n",
    "assert always a + b <= 9\n",
    "place h = 1 label \"the h\", i, final label \"\"\n",
    "transition s: a -> b\n  label \"\"\n",
    "transition q: g -> b label \"a\"\n",
    "final a + 2*b\n",
    "final when\nfinal > 0\n",
    "net n\n",
    "module M(p: place,\nq:\nplace) {\n    place own\ntransition t: p -> own\n}\n",
    "module Open {\n",
    "}\n",
    "instance m = M(a, b)\n",
    "# note\n",
    "\n",
];

const TINA: [&str; 17] = [
    "pl a (2)\n",
    "pl b : {the label} (1K) t -> u?-2\n",
    "PL c (9223372036854775807) pl c (1)\n",
    "tr t a*2 b?1 -> {c d} # late\n",
    "tr u : go a** b\n  -> a\n",
    "tr v [1,2] a!1 -> b\n",
    "tr w {two\nlines} -> {open\n",
    "  tr x -> {a\\}}\n",
    "TR y a ->\n",
    "nt n 1 {The\n",
    "net of a lift}\n",
    "# petri: final a + 2*b\n",
    "pr t > u\n",
    "lb a other\n",
    "net file-1.net\n",
    "# note\n",
    "\n",
];

const FORMATS: [(Format, &[&str]); 2] = [(Format::Petri, &PETRI), (Format::Tina, &TINA)];

/// Types, deletes or pastes something at any offset.
fn edit(rng: &mut Rng, text: &mut String, lines: &[&str]) {
    const KEYS: [&str; 14] = ["", "", "\n", "\r", " ", "é", "{", "}", "\"", "#", "(", "a", "tr ", "place "];
    let mut start = text.floor_char_boundary(rng.usize(..=text.len()));
    if text.len() < 400 && rng.usize(..3) > 0 {
        start = text[..start].rfind('\n').map_or(0, |line_break| line_break + 1);
        return text.insert_str(start, lines[rng.usize(..lines.len())]);
    }
    let end = text.floor_char_boundary(start + [0, 0, 1, 3, 60][rng.usize(..5)]);
    text.replace_range(start..end, KEYS[rng.usize(..KEYS.len())]);
}

fn for_each_edit(mut visit: impl FnMut(Format, &str)) {
    for (format, lines) in FORMATS {
        for seed in 0..60 {
            let (rng, mut text) = (&mut Rng::with_seed(seed), String::new());
            for _ in 0..50 {
                edit(rng, &mut text, lines);
                visit(format, &text);
            }
        }
    }
}

/// All but the numbers of the names, which depend on the earlier texts.
fn contents(statements: &Statements) -> impl PartialEq + std::fmt::Debug {
    let item = |item: &Item| (item.role, statements.name_of(item), item.count);
    let list = statements.iter().map(|(kind, range, items)| (kind, range, items.iter().map(item).collect::<Vec<_>>()));
    (list.collect::<Vec<_>>(), &statements.comments)
}

#[test]
fn an_updated_tree_is_the_fresh_one() {
    let mut earlier = None;
    for_each_edit(|format, text| {
        let updated = Tree::new(text.into(), Some(format), earlier.as_ref(), UNCANCELLED);
        let fresh = Tree::new(text.into(), Some(format), None, UNCANCELLED);
        assert_eq!(contents(&updated.statements), contents(&fresh.statements), "{text:?} after {earlier:?}");
        earlier = Some(updated);
    });
}

#[test]
fn a_plain_statement_means_what_the_full_parser_makes_of_it() {
    let mut plain = 0;
    for_each_edit(|format, text| {
        let mut tree = Tree::of_format(text.into(), format);
        let quick = ParsedFile { coloured: None, ..tree.read(Pruning::Never) };
        let mut others = Statements::default();
        others.comments.clone_from(&tree.statements.comments);
        for (kind, range, _) in tree.statements.iter() {
            plain += usize::from(kind != StatementKind::Other);
            others.push(StatementKind::Other, range, &[]);
        }
        tree.statements = others;
        assert_eq!(quick, ParsedFile { coloured: None, ..tree.read(Pruning::Never) }, "{text}");
    });
    assert!(plain > 10_000, "only {plain} statements were plain");
}

#[test]
fn an_edit_of_one_line_parses_only_its_neighbours() {
    for line in ["tr tN a -> b\n", "transition tN: a -> b\n"] {
        let text: String = (0..1000).map(|number| line.replace('N', &number.to_string())).collect();
        let (earlier, parsed) = (Tree::new(text.as_str().into(), None, None, UNCANCELLED), Cell::new(0));
        // The readers pass one checkpoint for each statement.
        Tree::new(text.replace("t500", "t500x").into(), None, Some(&earlier), &|| parsed.set(parsed.get() + 1));
        assert_eq!(parsed.get(), 2);
    }
}
