//! What fits after some beginnings of statements, and at each name of the examples.

use expect_test::expect;

use super::*;

fn describe(before: &str) -> String {
    let Context { kinds, keywords, statement_start, index_of } = context(&format!("{before}x"), TextSize::of(before));
    let start = if statement_start { " statement" } else { "" };
    let index = index_of.map(|(name, at)| format!(" index {at} of {name}")).unwrap_or_default();
    format!("{before:?}: {kinds:?} {}{start}{index}", keywords[..keywords.len().min(4)].join(" ")).trim_end().to_owned()
        + "\n"
}

#[test]
fn what_fits() {
    let cases = [
        "pla",
        "place a # pl",
        "place a\ntrans",
        "place ",
        "place a: (C, ",
        "place a: C = 2*",
        "place a = 1 ",
        "place a capacity ",
        "place a capacity 1 s",
        "color C = {a, ",
        "color C = 0..",
        "transition ",
        "transition t(i: ",
        "transition t(i: C, ",
        "transition t(i: C) ",
        "transition t(i: C) where i != ",
        "transition t: ",
        "transition t: a + b -> st",
        "transition t: a\n  # why\n  -> \"two w",
        "transition t: a -> b\n  w",
        "transition t: a -> b when ",
        "transition t: a -> b when c >= ",
        "transition t: a -> b reset ",
        "transition t: (a if i == 1) + ",
        "transition t: (a if ",
        "transition t: \"a b\"[i, (j + ",
        "assert ",
        "assert live(",
        "assert always ",
        "assert never enabled(t[0], ",
        "assert reachable a >= 1 ",
        "assert safe ",
        "place a\nfinal ",
        "place a\nfinal a + ",
        "place a\nfinal when ",
        "place a label ",
    ];
    expect![[r#"
        "pla": []  statement
        "place a # pl": []
        "place a\ntrans": []  statement
        "place ": []
        "place a: (C, ": [Colour]
        "place a: C = 2*": [ColourValue, Constant] all
        "place a = 1 ": [] capacity label
        "place a capacity ": [Constant]
        "place a capacity 1 s": [] strict label
        "color C = {a, ": []
        "color C = 0..": [Constant]
        "transition ": []
        "transition t(i: ": [Colour]
        "transition t(i: C, ": []
        "transition t(i: C) ": [] where
        "transition t(i: C) where i != ": [Variable, ColourValue, Constant] not
        "transition t: ": [Place, Constant]
        "transition t: a + b -> st": [Place, Constant]
        "transition t: a\n  # why\n  -> \"two w": [Place, Constant]
        "transition t: a -> b\n  w": [] when reset label statement
        "transition t: a -> b when ": [Place]
        "transition t: a -> b when c >= ": [Constant, Variable]
        "transition t: a -> b reset ": [Place]
        "transition t: (a if i == 1) + ": [Place, Constant]
        "transition t: (a if ": [Variable, ColourValue, Constant] not
        "transition t: \"a b\"[i, (j + ": [Variable, ColourValue, Constant] all index 1 of a b
        "assert ": [] always never reachable home
        "assert live(": [Transition]
        "assert always ": [Place, Constant] not enabled deadlock forall
        "assert never enabled(t[0], ": [Transition]
        "assert reachable a >= 1 ": [] and or implies avoiding
        "assert safe ": []
        "place a\nfinal ": [Place, Constant] when
        "place a\nfinal a + ": [Place, Constant]
        "place a\nfinal when ": [Place, Constant] not enabled deadlock forall
        "place a label ": []
    "#]]
    .assert_eq(&cases.map(describe).concat());
}

#[test]
fn the_kind_of_each_name_in_the_examples_is_offered() {
    for text in crate::language::tests::examples() {
        let source = crate::language::tests::read_clean(&text).source;
        for at in source.occurrences.iter().filter(|at| at.role != crate::Role::Declaration) {
            let kinds = context(&text, at.range.end()).kinds;
            assert!(kinds.contains(&source.symbol(at.symbol).kind), "{}", &text[..at.range.end().into()]);
        }
    }
}
