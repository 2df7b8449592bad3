//! Tests of reading the `.petri` language and its questions.

use expect_test::{Expect, expect};
use petri_net::testing::{self, NaiveGraph, Shape};
use petri_net::{Formula, Question};

use super::*;
use crate::steps::Pruning;
use crate::{Format, Model, ParsedFile, Role, SymbolKind};

pub(super) fn read(text: &str) -> ParsedFile {
    ParsedFile::read_as(text, Format::Petri, Pruning::FOR_ANALYSIS)
}

#[track_caller]
pub(super) fn read_clean(text: &str) -> ParsedFile {
    let parsed = read(text);
    assert_eq!(parsed.errors, [], "in:\n{text}");
    parsed
}

/// What the text means, as a plain net.
#[track_caller]
fn means(text: &str, expected: Expect) {
    let parsed = read_clean(text);
    let plain = write::write_as(&crate::content::Content::of(&parsed), &|node| parsed.model.names.of(node).to_owned());
    expected.assert_eq(&plain.replace("\n\n", "\n"));
}

fn errors(text: &str) -> String {
    read(text).errors.iter().map(|error| format!("{}: {}\n", &text[error.range], error.message)).collect()
}

/// Those that stand alone.
pub(super) fn examples() -> Vec<String> {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../../examples");
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let texts: Vec<_> = paths.filter(|path| path.extension().is_some_and(|e| e == "petri")).collect();
    assert!(texts.len() >= 9);
    let texts = texts.iter().map(|path| std::fs::read_to_string(path).unwrap());
    texts.filter(|text| used_paths(text).is_empty()).collect()
}

pub(super) fn random_model(seed: u64) -> Model {
    let (net, marking) = testing::random_net(seed, Shape::of(seed));
    Model { names: testing::plain_names(&net), net, marking, ..Model::default() }
}

#[test]
fn plain_statements_in_any_order() {
    means(
        r#"
        transition reset: a + 2*b + a -> () when c > 1 and d == 0 and e == K reset a, "b"
        transition "two words": () -> K*(a + b) reset c when d <= 2
        place a, b = K - 1, c capacity 2*K
        place d capacity 1 strict place e
        const K = L / 2 const L = 7
        "#,
        expect![[r#"
            place a = 2
            place b = 2
            place c capacity 6
            place d capacity 1 strict
            place e
            transition reset: 2*a + 2*b -> () when c >= 2 and e >= 3 and d == 0 and e < 4 reset a, b
            transition two words: () -> 3*a + 3*b when d < 3 reset c
        "#]],
    );
}

#[test]
fn colours_wrap_and_multiply() {
    means(
        "
        color Seat = 1..3 color Side = {l, r} color Both = (Seat, Side)
        place p: Seat = all - 2 + 3-2
        place q: Both = 2*(all, l) + (1, r)
        transition t(i, j: Seat) where j == i + 1: p[i] -> p[j+1] + (i*q[4-i, r+1] if i != 2)
        transition u(b: Both) where b == (3, r): q[b] + p[all] - p[1] -> () reset p
        assert always q[all, l] + 2*p[1] <= q - 1 or enabled(t[all, 1]) and not enabled(t[1, 1])
        ",
        expect![[r#"
            place p[1] = 2
            place p[2]
            place p[3] = 1
            place q[1,l] = 2
            place q[1,r] = 1
            place q[2,l] = 2
            place q[2,r]
            place q[3,l] = 2
            place q[3,r]
            transition t[1,2]: p[1] -> p[3] + q[3,l]
            transition t[2,3]: p[2] -> p[1]
            transition t[3,1]: p[3] -> p[2] + 3*q[1,l]
            transition u[3,r]: p[2] + p[3] + q[3,r] -> () reset p[1], p[2], p[3]
            assert always q[1,l] + q[2,l] + q[3,l] + 2*p[1] - q[1,l] - q[1,r] - q[2,l] - q[2,r] - q[3,l] - q[3,r] <= -1 or enabled(t[3,1]) and not 0 == 1
        "#]],
    );
}

#[test]
fn enumerations_share_names_and_hold_numbers() {
    means(
        "
        color A = {x, y} color B = {y, z} color Coin = {5, 10}
        place a: A = y place b: B = y place c: Coin = 10
        transition t(v: B, w: Coin) where y == v and w > 5: b[v] -> c[w+1] when a == 0
        ",
        expect![[r#"
            place a[x]
            place a[y] = 1
            place b[y] = 1
            place b[z]
            place c[5]
            place c[10] = 1
            transition t[y,10]: b[y] -> c[5] when a[x] == 0 and a[y] == 0
        "#]],
    );
}

#[test]
fn a_broken_statement_has_one_error_that_says_what_was_expected() {
    let text = r#"
        plcae z
        place a b
        place net
        place "open
        place big = 99999999999999999999
        transition t1 a -> a
        transition t2: a ->
        transition t3: -> a
        transition t4: a -> a if 1 == 1
        transition t5: a -> a when a = 1
        transition t6(i): a -> a
        transition t7: a, a -> a
        color C = 3
        assert deadlockfree
        assert always (a >= 1
        place fine = 1
        transition good: fine -> a
    "#;
    expect![[r#"
        plcae: expected `place`, found `plcae`
        b: expected `,`, `:`, `=`, `capacity`, `label` or the next statement, found `b`
        net: expected a name for the place, found the keyword `net`; as a name it needs double quotes
        "open: this name lacks its closing `"`
        99999999999999999999: this number is too large: the limit is 9223372036854775807
        a: expected `:`, found `a`
        ->: expected a place or `()` after `->`
        ->: expected a place or `()`, found `->`
        if: expected `+`, `when`, `reset`, `label` or the next statement, found `if`; a condition stands in parentheses: `(p if i == 0)`
        =: expected `==`, found `=`
        ): expected `:` and a colour, found `)`
        ,: expected `+` or `->`, found `,`
        3: expected `..` after `3`
        deadlockfree: expected `deadlock_free`, found `deadlockfree`
        1: expected `)` after `1`
    "#]].assert_eq(&errors(text));
    let model = read(text).model;
    assert_eq!(model.net.inputs(model.names.find_transition("good").unwrap()).len(), 1);
}

#[test]
fn type_errors_name_both_colours() {
    let text = "
        color Seat = 0..2
        color Bank = {near, far}
        color Empty = 3..2
        const A = B
        const B = A + 1
        place p: Seat = near
        place q: (Seat, Bank) = 1
        place r = all
        place s: Nothing = all
        place full = 3 capacity 2
        place p
        transition t1(b: Bank): p[b] -> ()
        transition t2(i: Seat, b: Bank) where i == b: () -> ()
        transition t3(i: Seat): p -> ()
        transition t4(i: Seat): r[i] -> ()
        transition t5(i: Seat): p[3] -> s[i]
        transition t6(b: Bank): b*r -> ()
        transition t7: r*2 -> ()
        transition t8: t7 -> nowhere
        transition t9(i: Seat): (i - 1)*r -> ()
        transition t10: () -> () when r != 1
        transition t11(i: Seat, i: Seat): () -> ()
        assert always r
        assert never t1
        assert always r*r <= 1
    ";
    expect![[r#"
        3..2: this range is empty: 2 is less than 3
        A: `A` is defined in terms of itself
        near: expected a value of colour `Seat`, but `near` is of colour `Bank`
        1: `q` is of colour `(Seat, Bank)`: expected 2 values, found 1
        all: expected a number, as the place has no colour, found `all`
        Nothing: there is no colour `Nothing`
        full: `full` starts with 3 tokens, above its capacity of 2
        p: there is already a place `p`
        b: expected a value of colour `Seat`, but `b` is of colour `Bank`
        b: expected a value of colour `Seat`, but `b` is of colour `Bank`
        p: `p` is of colour `Seat`: expected an index, such as `p[all]`
        r: `r` has no colour, so it takes no index
        3: 3 is no value of `Seat`, which runs from `0` to `2`
        b: expected a number, but `b` is of colour `Bank`
        r*2: the weight comes first: `2*r`
        t7: `t7` is a transition, not a place
        nowhere: there is no place `nowhere`
        t9: an arc of `t9[0]` has no value: a count is negative, a number is too large, or it divides by zero
        r != 1: no arc tests for `!=`: write one transition with `<` and one with `>`
        i: there is already a variable `i`
        r: expected a formula such as `r >= 1`, found `r`
        r*r: a place can only be multiplied, and only by a number
    "#]]
    .assert_eq(&errors(text));
}

#[test]
fn limits_are_named() {
    let deep = format!("place p\nassert always {}p >= 0{}", "(".repeat(100_000), ")".repeat(100_000));
    let negations = format!("place p\nassert always {}p >= 0", "not ".repeat(100_000));
    let wide = "color C = 0..999999\nplace p: (C, C, C) = all";
    let huge = "color C = 0..999999999\ntransition t(a, b, c, d, e: C): () -> ()";
    expect![[r#"
        (: this is nested more than 100 deep, which is the limit
        not: this is nested more than 100 deep, which is the limit
        p: with `p` the net unfolds to too many nodes: the limit is 2000000
        t: `t` is too large: the limit is 60 variables and 2^128 bindings
    "#]]
    .assert_eq(&[&deep, &negations, wide, huge].map(errors).concat());
}

#[test]
fn long_chains_do_not_recurse() {
    let constants: String = (0..20_000).map(|i| format!("const c{i} = c{} + 1\n", i + 1)).collect();
    let sum = vec!["p[i]"; 20_000].join(" + ");
    let shift = " + 1 - i".repeat(10_000);
    let text = format!(
        "{constants}const c20000 = 0 color C = 0..1 place p: C = c0*0 transition t(i: C): {sum} -> p[i{shift}]"
    );
    assert_eq!(read_clean(&text).model.marking.total(), 20_000);
}

#[test]
fn every_name_is_an_occurrence() {
    let text = "const N = 2\ncolor C = {a, b}\n# Holds\n# things.\nplace p: C = N*a\n\
                transition t(x: C) where x != b: p[x] -> () when p[b] < N\nassert always p[a] <= N or enabled(t)";
    let source = read_clean(text).source;
    let names: Vec<&str> = source.occurrences.iter().map(|occurrence| &text[occurrence.range]).collect();
    assert_eq!(names.join(" "), "N C a b p C N a t x C x b p x p b N p a N t");
    assert!(source.occurrences.iter().all(|at| source.symbol(at.symbol).name == text[at.range]));
    assert_eq!(source.occurrences.iter().filter(|at| matches!(at.role, Role::Arc { .. })).count(), 2);
    let place = source.symbols.iter().find(|symbol| symbol.kind == SymbolKind::Place).unwrap();
    assert_eq!((place.doc.as_deref(), &place.parameters[..]), (Some("Holds\nthings."), &["C".to_owned()][..]));
}

#[test]
fn an_instance_may_not_share_its_name_with_a_node() {
    expect![[r#"
        "p[1]": there is already a node `p[1]`
    "#]]
    .assert_eq(&errors("color C = 0..1 place p: C place \"p[1]\""));
}

#[test]
fn written_nets_read_back_with_odd_names() {
    let odd = [
        "place",
        "a b",
        "",
        "x\"\\\n\u{7}",
        "1",
        "p[0]",
        "ñandú",
        "all",
        "reset",
        "deadlock",
        "enabled",
        "#",
        "strict",
    ];
    for seed in 0..300 {
        let mut model = random_model(seed);
        let names = |count| odd.iter().cycle().skip(seed as usize).take(count).map(|&name| name.to_owned()).collect();
        (model.names.places, model.names.transitions) =
            (names(model.net.place_count()), names(model.net.transition_count()));
        let formula = testing::random_formula(&mut fastrand::Rng::with_seed(seed), &model.net, 3);
        let assertion = crate::Assertion { question: Question::Always(formula.clone()), range: Default::default() };
        let again =
            read_clean(&write::write(&crate::content::Content { assertions: vec![assertion], ..(&model).into() }));
        assert_eq!(*again.model, model);
        let Question::Always(read) = &again.assertions[0].question else { panic!() };
        for marking in NaiveGraph::explore(&model.net, &model.marking, 50).map_or(vec![], |graph| graph.markings) {
            assert_eq!(read.holds(&model.net, &marking), formula.holds(&model.net, &marking));
        }
    }
}

#[test]
fn questions_are_printed_as_they_are_read() {
    let parsed = read_clean("color C = {a, \"b c\"} place p: C place q transition t(x: C): p[x] -> q");
    for text in [
        "free_choice",
        "bounded(p)",
        "live(t[\"b c\"])",
        "home p[a] - 2*q >= 1",
        "reachable not (deadlock or enabled(t)) and p == 0 avoiding q > 3 or enabled(t[a])",
    ] {
        assert_eq!(parsed.print_question(&parsed.parse_question(text).unwrap()), text);
    }
}

#[test]
fn questions_about_other_formats() {
    let parsed = crate::ParsedFile::read("pl {fork[0]} (1)\ntr {take it} {fork[0]} -> holding\n", crate::Format::Tina);
    let ask = |text| parsed.parse_question(text).map_err(|error| format!("{}: {}", &text[error.range], error.message));
    assert_eq!(
        ask("never enabled(\"take it\")"),
        Ok(Question::Never(Formula::Enabled(vec![petri_net::TransitionId(0)])))
    );
    assert_eq!(ask("bounded(fork[0])"), Ok(Question::PlacesBounded(vec![petri_net::PlaceId(0)])));
    let errors = ["", "always holdng >= 1", "safe and live", "reachable holding >=", "deadlock-fre"];
    expect![[r#"
        : expected a question such as `bounded`, `live`, `deadlock_free`, `always …` or `reachable …`
        holdng: there is no place `holdng`; did you mean `holding`?
        and: expected the end of the question, found `and`
        >=: expected a number or a name after `>=`
        deadlock-fre: expected `deadlock_free`, found `deadlock-fre`
    "#]]
    .assert_eq(&errors.map(|text| ask(text).unwrap_err() + "\n").concat());
}

#[test]
fn no_mutation_of_an_example_panics() {
    let rng = &mut fastrand::Rng::with_seed(1);
    for text in examples() {
        read_clean(&text);
        let words: Vec<&str> = lexer::Lexer::new(&text, 0.into()).map(|token| &text[token.range]).collect();
        for _ in 0..150 {
            let mut mutant = words.clone();
            for _ in 0..rng.usize(1..4) {
                let at = rng.usize(..mutant.len());
                mutant[at] = if rng.bool() { words[rng.usize(..words.len())] } else { "" };
            }
            let mutant = mutant.join(if rng.bool() { "\n" } else { "\r" });
            let parsed = read(&mutant);
            assert!(
                parsed.errors.iter().all(|error| mutant.get(std::ops::Range::<usize>::from(error.range)).is_some())
            );
            if parsed.errors.is_empty() {
                assert!(
                    parsed.source.colours.meanings.values().all(|meaning| *meaning != crate::meaning::Meaning::Broken)
                );
                assert_eq!(
                    parsed.assertions.len(),
                    mutant.lines().flat_map(|l| l.split('\r')).filter(|&l| l == "assert").count()
                );
            }
            assert!(parsed.source.occurrences.is_sorted_by(|a, b| a.range.end() <= b.range.start()));
        }
    }
}

#[test]
fn one_letter_is_not_taken_for_a_slip_of_another() {
    use crate::spelling::nearest;
    assert_eq!([nearest("s", ["a"]), nearest("s", ["S"]), nearest("p3", ["p1"])], [None, Some("S"), Some("p1")]);
}

#[test]
fn labels_and_proper_ends() {
    means(
        "const N = 2\ncolor C = {x, y}\nplace a, b label \"A \\\"pair\\\"\", c: C = all label \"Crate\"\nplace final, label\n\
         transition t: a -> b reset label label \"\"\ntransition u(i: C): c[i] ->\nfinal\nlabel \"Use\"\n\
         final N*final + c[all] + c[x]\nfinal ()\nfinal when c == 0 and not enabled(t)\n",
        expect![[r#"
            place a label "A \"pair\""
            place b label "A \"pair\""
            place c[x] = 1 label "Crate[x]"
            place c[y] = 1 label "Crate[y]"
            place final
            place label
            transition t: a -> b reset label label ""
            transition u[x]: c[x] -> final label "Use[x]"
            transition u[y]: c[y] -> final label "Use[y]"
            final 2*c[x] + c[y] + 2*final
            final ()
            final when c[x] + c[y] == 0 and not enabled(t)
        "#]],
    );
}

#[test]
fn a_broken_end_or_label_says_what_is_wrong() {
    let text = "color C = 0..1\nplace a\nplace c: C\nplace b label b\nfinal c\nfinal a + 1\nfinal a - 2*a\nfinal z\nfinal a == 1\n\
                transition t: a -> a label \"x\" when a > 0\nfinal 0.5*a\ntransition u a\nfinal when a\n";
    expect![[r#"
        b: expected a text in double quotes, found `b`
        c: `c` has colours: say which, as in `c[all]`
        a + 1: expected a sum of places such as `done + 2*tool`, found `a + 1`
        a - 2*a: `a` cannot hold -1 tokens
        z: there is no place `z`
        ==: expected `+` or the next statement, found `==`
        when: expected the next statement, as the label comes last, found `when`
        0.5: expected a whole number, found `0.5`
        a: expected `:`, found `a`
        a: expected a formula such as `a >= 1`, found `a`
    "#]]
    .assert_eq(&errors(text));
}

#[test]
fn a_label_names_its_node_only_in_a_question_from_outside() {
    let text = "place a label \"one\"\nplace b, c label \"two\"\n";
    let parsed = read_clean(text);
    assert_eq!(parsed.parse_question("never one > 0"), parsed.parse_question("never a > 0"));
    let error = parsed.parse_question("never two > 0").unwrap_err();
    assert_eq!(error.message, "2 nodes are labelled `two`: name one of `b`, `c`");
    assert_eq!(errors(&format!("{text}assert never one > 0")), "one: there is no place `one`\n");
}

#[test]
fn the_keys_of_a_report_are_questions() {
    let parsed = read_clean("place a");
    assert_eq!(parsed.parse_question("deadlock-free"), Ok(Question::DeadlockFree));
    assert_eq!(parsed.parse_question("extended-free-choice"), parsed.parse_question("extended_free_choice"));
}

#[test]
fn unfolding_and_folding_keep_labels_and_ends() {
    let text = "color Index = 0..1\n\nplace p: Index = all label \"Part\"\nplace q: Index\n\
                transition t(i: Index): p[i] -> q[i] label \"\"\nfinal q[0] + q[1]\nfinal when p[1] == 0\n";
    let unfolded = read_clean(text).unfold(text).unwrap();
    let folded = read_clean(&unfolded).fold(&unfolded, &[]).unwrap();
    for other in [unfolded, folded] {
        let (other, own) = (read_clean(&other), read_clean(text));
        assert_eq!((&other.model, other.final_formulas()), (&own.model, own.final_formulas()));
        assert_eq!(crate::content::Content::of(&other).silent.len(), 2);
    }
    let differing = "place p0 label \"left\"\nplace p1 label \"right\"\n";
    assert!(read_clean(differing).fold(differing, &[]).unwrap().contains("# p[0]: left\n# p[1]: right\nplace p:"));
}

#[test]
fn an_edit_keeps_a_label_last_and_with_its_place() {
    use crate::testing::expect::{edited, set_tokens};
    let text = "place a, b label \"x\"\ntransition t: a -> b label \"y\"\n";
    let marked = edited(Format::Petri, text, set_tokens("a", 1)).unwrap();
    assert!(marked.starts_with("place a = 1 label \"x\"\nplace b label \"x\"\n"), "{marked}");
    let arcs = vec![crate::NewArc { kind: ArcKind::Inhibitor, other: petri_net::TransitionId(0), weight: 1 }];
    let guard = |_: &_| vec![crate::NetEdit::AddPlace { name: "g".into(), tokens: 0, arcs: arcs.clone() }];
    assert!(edited(Format::Petri, text, guard).unwrap().ends_with("a -> b when g == 0 label \"y\"\n"));
}
